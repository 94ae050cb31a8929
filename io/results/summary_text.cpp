#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "engine/analysis/envelope.hpp"
#include "engine/fields/stress_measures.hpp"
#include "io/results/encoding.hpp"
#include "io/results/figures.hpp"
#include "io/results/names.hpp"
#include "io/results/summary.hpp"
#include "io/results/text_rows.hpp"

namespace betti::io {
namespace {

std::string label_rows(const JobRecord& job) {
  std::vector<std::string> units{job.units.length, job.units.force, job.units.stress()};
  std::erase(units, "");
  return (job.title.empty() ? "" : plain_text(job.title) + "\n") +
         (units.empty() ? "" : row("units", plain_text(fmt::format("{}", fmt::join(units, ", ")))));
}

std::string solve_rows(const Run& run) {
  const engine::SolveReport& solve = run.results.solve;
  const engine::SolverOptions& used = solve.plan.used;
  const std::size_t passes = run.results.passes.size();
  std::string text =
      label_rows(run.facts.job) +
      row("mesh",
          fmt::format("{} {}triangles, {} unknowns{}", with_commas(run.results.element_count),
                      run.results.order == 2 ? "quadratic " : "", with_commas(solve.plan.unknowns),
                      passes > 1 ? fmt::format(", after {} passes", passes) : ""));
  text += rows(run.facts.repairs.size(),
               [&](std::size_t i) { return row("repaired", plain_text(run.facts.repairs[i])); });
  text += row("solver", fmt::format("{}, {}, {}, {} thread{}", name_of(used.method),
                                    name_of(used.operator_kind), solve.vector_target,
                                    run.facts.threads, run.facts.threads == 1 ? "" : "s"));
  return text +
         row(solve.converged ? "converged" : "NOT CONVERGED",
             fmt::format("{} iterations, residual {:.1e}, {:.2f} s, {:.0f} MB", solve.iterations,
                         solve.residual, run.facts.total_seconds + run.facts.writing_seconds,
                         peak_memory_mb()));
}

std::string crack_row(const engine::CrackResult& crack, std::size_t index) {
  std::string text = "opening " + short_number(crack.max_opening);
  for (int mode = 0; mode < 3; ++mode) {
    const Range range = intensity_range(crack, mode);
    text +=
        fmt::format(", K{} {} to {}", mode + 1, short_number(range.low), short_number(range.high));
  }
  return row(fmt::format("crack {}", index), text);
}

std::string regular_peak_text(const engine::Results& results) {
  return peak_text(results, results.max_von_mises_regular,
                   give_or_take(results.estimate.von_mises));
}

std::string displacement_text(const engine::Results& results) {
  return peak_text(results, results.max_displacement, give_or_take(results.estimate.displacement));
}

std::string peak_rows(const engine::Results& results) {
  std::string text;
  if (has_surface_stress(results)) {
    text += row("max von Mises", regular_peak_text(results) + " on the surface");
  }
  if (const auto& inside = results.max_von_mises_inside) {
    const std::string line = row(
        "max von Mises", peak_text(results, *inside, give_or_take(results.von_mises_inside_error)) +
                             " below the surface");
    text = inside->value > results.max_von_mises_regular.value ? line + text : text + line;
  }
  if (results.max_von_mises_is_singular) {
    text += row("singular peak", peak_text(results, results.max_von_mises, "") +
                                     ", which grows with every finer mesh");
  }
  return text + row("max displacement", displacement_text(results));
}

std::string verdict_rows(const Run& run) {
  const engine::Results& results = run.results;
  const std::optional<engine::Verdict> verdict = verdict_on(results);
  if (!verdict) {
    return "";
  }
  const bool has_zones = has_singular_zones(run.results);
  std::string text =
      row("verdict", fmt::format("{}{}{}", name_of(*verdict),
                                 verdict == engine::Verdict::undecided
                                     ? ": within the error of the limit, or without an estimate"
                                     : "",
                                 has_zones && verdict == engine::Verdict::passes
                                     ? ", outside the singular zones"
                                     : ""));
  if (const std::optional<std::size_t> index = governing_cases(results).utilisation) {
    const engine::Results& worst = run.cases()[*index].results;
    const engine::Usage usage = worst.utilisation.value_or(engine::Usage{});
    text += row("utilisation",
                peak_text(worst, usage.peak, give_or_take(usage.error)) +
                    (results.cases.empty() ? "" : ", in the case " + plain_text(worst.name)));
  }
  if (const std::optional<std::size_t> index = governing_cases(results).strength) {
    const engine::Results& worst = run.cases()[*index].results;
    const engine::Usage usage = worst.strength.value_or(engine::Usage{});
    text +=
        row("strength factor",
            peak_text(worst, {1 / usage.peak.value, usage.peak.point}, give_or_take(usage.error)) +
                (results.cases.empty() ? "" : ", in " + plain_text(worst.name)));
  }
  if (const auto& fatigue = results.fatigue) {
    text += row("fatigue", "safety factor " +
                               peak_text(results, {1 / fatigue->peak.value, fatigue->peak.point},
                                         give_or_take(fatigue->error)));
  }
  return text;
}

/// Force and moment are rounded beside each other.
std::string resultant_text(const engine::Resultant& resultant, const geometry::Box& model) {
  const double arm = std::sqrt(resultant.area);
  const double force = std::max(norm(resultant.force), norm(resultant.moment) / model.diagonal());
  return fmt::format("{}, moment {} about {}{}",
                     short_vector(rounded_beside(resultant.force, force)),
                     short_vector(rounded_beside(resultant.moment, force * arm)),
                     place(resultant.centre, model), give_or_take(resultant.error));
}

std::string line_row(const engine::GridResult& line) {
  const std::string label = "line " + plain_text(line.grid.name);
  if (const std::optional<engine::Linearised>& parts = line.linearised) {
    const engine::Linearised::Figures& figures = parts->von_mises;
    return row(
        label,
        fmt::format("von Mises: membrane {}, with bending {} and {}{}",
                    short_number(figures.membrane), short_number(figures.membrane_plus_bending[0]),
                    short_number(figures.membrane_plus_bending[1]), give_or_take(parts->error)));
  }
  return std::isnan(line.error) ? "" : row(label, "von Mises" + give_or_take(line.error));
}

std::string case_row(const Run& run) {
  const engine::Results& results = run.results;
  const std::string stress =
      has_surface_stress(results) ? "von Mises " + regular_peak_text(results) + ", " : "";
  if (!run.problem.has_stress) {
    return row(run.kind() + " " + plain_text(results.name), temperature_text(results));
  }
  return row((run.is_combination() ? "comb." : run.kind()) + " " + plain_text(results.name),
             stress + "displacement " + short_number(results.max_displacement.value));
}

/// The greatest of each figure, with the case that has it; then a row for each case.
std::string envelope_rows(const Run& run, const engine::GoverningCases& governing) {
  const engine::Results& results = run.results;
  std::string text;
  const auto add = [&](std::string_view label, std::optional<std::size_t> index,
                       const auto& text_of) {
    if (index && run.problem.has_stress) {
      const engine::Results& worst = results.cases[*index];
      text += row(label, fmt::format("{}, in the {} {}", text_of(worst), run.kind(),
                                     plain_text(worst.name)));
    }
  };
  add("max von Mises", governing.von_mises_regular, regular_peak_text);
  add("max displacement", governing.displacement, displacement_text);
  add("max K1", governing.intensity, [](const engine::Results& worst) {
    const engine::FrontPoint& at = *most_open_point(worst);
    return peak_text(worst, {at.intensity[0], at.point}, give_or_take(at.error[0]));
  });
  return text + rows(results.cases.size(), [&](std::size_t i) { return case_row(run.cases()[i]); });
}

std::string probe_text(const engine::PointResult& probe) {
  if (const auto& k = probe.intensity) {
    return "K " + short_vector({(*k)[0], (*k)[1], (*k)[2]});
  }
  if (!probe.field) {
    return "outside the solid";
  }
  return fmt::format("displacement {}, von Mises {}{}", short_vector(probe.field->displacement),
                     short_number(engine::von_mises(probe.field->stress)),
                     probe.von_mises_error ? give_or_take(*probe.von_mises_error) : "");
}

std::string growth_row(const engine::GrowthResult& growth) {
  const engine::GrowthStep& last = growth.steps.back();
  return row(
      "growth",
      fmt::format(
          "{}{} cycles{}, extension {}, length {}, depth {}, at step {}; {}",
          short_number(growth.life()), growth.life() > 0 ? give_or_take(growth.error) : "",
          growth.cycles_per_block > 1
              ? fmt::format(" ({} blocks)", short_number(growth.life() / growth.cycles_per_block))
              : "",
          short_number(last.extension), short_number(last.length), short_number(last.depth),
          growth.steps.size() - 1,
          growth.stopped_by.empty() ? "unfinished" : "stopped by " + growth.stopped_by));
}

/// Forces are rounded beside the largest load, so that a pure torque shows none. Moments are shown
/// for supports, and for loads if the job gives one.
std::string boundary_rows(const Run& run) {
  const std::vector<std::size_t> boundary = run.boundary();
  const geometry::Box box = run.results.mesh.bounds();
  const double reach = norm(box.centre()) + box.diagonal() / 2;
  double largest = 0;
  bool has_moment = false;
  for (const std::size_t index : boundary) {
    const engine::ConditionResult& result = run.results.conditions[index];
    largest = std::max({largest, norm(result.force), norm(result.moment) / reach});
    has_moment = has_moment || run.condition(index).moment;
  }
  return rows(boundary.size(), [&](std::size_t i) {
    const engine::ConditionResult& result = run.results.conditions[boundary[i]];
    const bool is_support = kind_of(run.condition(boundary[i])) == SurfaceKind::support;
    const std::string moment =
        has_moment || is_support
            ? ", moment " + short_vector(rounded_beside(result.moment, largest * reach)) +
                  " about the origin"
            : "";
    const std::string& name = run.condition(boundary[i]).name;
    return row(name.empty() ? fmt::format("boundary {}", i) : plain_text(name),
               fmt::format("{}: {}{}{}", condition_words(run.condition(boundary[i])),
                           short_vector(rounded_beside(result.force, largest)), moment,
                           is_support ? give_or_take(result.error) : "")) +
           rows(result.faces.size(), [&](std::size_t k) {
             const engine::FaceForce& face = result.faces[k];
             return row(
                 fmt::format("  face {}",
                             fmt::join(std::span(face.numbers)
                                           .first(std::min<std::size_t>(face.numbers.size(), 3)),
                                       ", ")),
                 resultant_text(face, box));
           });
  });
}

std::string answer_rows(const Run& run) {
  const engine::Results& results = run.results;
  if (!run.problem.has_stress) {
    return feature_rows(run) + rows(results.probes.size(), [&](std::size_t i) {
             return row(fmt::format("probe {}", i), results.probes[i].field
                                                        ? probe_details_text(run, i).substr(2)
                                                        : "outside the solid");
           });
  }
  std::string text = peak_rows(results) + feature_rows(run);
  text += boundary_rows(run);
  if (results.imbalance) {
    text += row("imbalance",
                fmt::format("force {:.2f}%, moment {:.2f}%", 100 * results.imbalance->force,
                            100 * results.imbalance->moment));
  }
  text += rows(results.probes.size(), [&](std::size_t i) {
    return row(fmt::format("probe {}", i),
               probe_text(results.probes[i]) + probe_details_text(run, i));
  });
  text += rows(results.joints.size(), [&](std::size_t i) {
    const engine::JointResult& joint = results.joints[i];
    return row(fmt::format("joint {}", i),
               fmt::format("on {}, from {}: {}{}", run.material_name(joint.parts[0]),
                           run.material_name(joint.parts[1]), short_vector(joint.force),
                           give_or_take(joint.error)));
  });
  for (const engine::GridResult& grid : results.grids) {
    text += line_row(grid);
  }
  text += rows(results.sections.size(), [&](std::size_t i) {
    return row("section " + plain_text(run.problem.sections[i].name),
               resultant_text(results.sections[i], results.mesh.bounds()));
  });
  text +=
      rows(results.cracks.size(), [&](std::size_t i) { return crack_row(results.cracks[i], i); });
  if (std::isnan(results.estimate.displacement)) {
    text += row("errors", "not estimated");
  } else if (results.estimate.intensity) {
    text += row("error of K", give_or_take(*results.estimate.intensity).substr(1));
  }
  if (results.growth && !results.growth->steps.empty()) {
    text += growth_row(*results.growth);
  }
  if (results.error) {
    text += row("error", fmt::format("displacement {:.3e}, traction {:.3e}",
                                     results.error->displacement, results.error->traction));
  }
  return text;
}

}  // namespace

std::string summary_text(const Run& run) {
  if (!run.results.solve.converged) {
    return solve_rows(run);
  }
  if (run.results.cases.empty()) {
    return solve_rows(run) + verdict_rows(run) + answer_rows(run);
  }
  const engine::GoverningCases governing = governing_cases(run.results);
  const Run leading = run.cases()[governing.leading()];
  return solve_rows(run) + verdict_rows(run) + envelope_rows(run, governing) + "In the " +
         run.kind() + " " + plain_text(leading.results.name) + ":\n" + answer_rows(leading);
}

}  // namespace betti::io
