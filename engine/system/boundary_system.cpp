#include "engine/system/boundary_system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "engine/ranks/efforts.hpp"
#include "engine/system/case_state.hpp"
#include "engine/system/equations.hpp"
#include "engine/system/iterations.hpp"
#include "engine/system/plan.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {

class BoundarySystem::Parts {
 public:
  Parts(const Surface& surface, const SolverOptions& options, double strictness, const Team& team)
      : grid_(surface),
        map_(grid_),
        layout_(make_layout(grid_, options, map_.use(), strictness, team)),
        plan_(make_plan(layout_, options, map_.size(), team)),
        shells_(tabulate_shells(layout_)),
        free_modes_(layout_, map_, shells_) {}

  [[nodiscard]] const SystemPlan& plan() const { return plan_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const Accuracy& accuracy() const { return layout_.accuracy; }

  std::vector<SolveReport> solve(std::span<BoundaryValues> values, const SolverOptions& options,
                                 const Control& control, const CloseMoments* known = nullptr) {
    const EffortMeter effort(layout_.ranks());
    double iteration_bytes = 0;
    // The ranks assemble together, so all start again if one has lost its part.
    if (layout_.ranks().sum(equations_ ? 0 : 1) > 0) {
      equations_.reset();
    }
    std::vector<SolveReport> reports(values.size(), start_report(options));
    std::vector<CaseState> cases;
    for (std::size_t k = 0; k < values.size(); ++k) {
      cases.emplace_back(layout_, map_, values[k]);
      free_modes_.check_balance(cases[k].x, values[k].name, reports[k].warnings);
    }
    std::vector<ItemVector> rows(cases.size());
    const int rounds = plan_.unknowns == 0 ? 0 : 1 + free_modes_.nesting_depth();
    for (int round = 0; round < rounds && std::ranges::all_of(reports, &SolveReport::converged);
         ++round) {
      const Stopwatch assembly;
      rows = layers_of(cases, known, control);
      const double assembly_seconds = assembly.seconds();
      for (SolveReport& report : reports) {
        report.plan.memory_mb = plan_.memory_mb;
      }
      const Stopwatch solution;
      iteration_bytes -= effort.bytes_sent();
      const krylov::Matrix steps = solve_cases(
          *equations_, loads_of(cases, rows),
          starts_of(cases, round == 0 ? values : std::span<BoundaryValues>()), reports, control);
      iteration_bytes += effort.bytes_sent();
      for (int k = 0; k < std::ssize(cases); ++k) {
        SolveReport& report = reports[k];
        take_step(equations_->values_of(krylov::column_of(steps, k)), cases[k], rows[k], control);
        report.assembly_seconds += assembly_seconds;
        report.solve_seconds += solution.seconds();
        report.storage_mb =
            layout_.ranks().sum(static_cast<double>(equations_->bytes())) / (1024 * 1024);
        control.say(fmt::format("{} unknowns, {} iterations, residual {:.1e}", plan_.unknowns,
                                report.iterations, report.residual));
      }
    }
    for (std::size_t k = 0; k < cases.size(); ++k) {
      if (equations_ && layout_.is_symmetric()) {
        reports[k].operator_error = equations_->error_energy(cases[k].x) / cases[k].work(rows[k]);
      }
      if (free_modes_.has_soft_motions()) {
        free_modes_.settle(cases[k].springs_less_loads(), cases[k].x);
      }
      free_modes_.remove_mean_motions(cases[k].x);
      cases[k].write(rows[k], values[k]);
    }
    if (layout_.is_divided()) {
      control.say(effort.compared(iteration_bytes));
    }
    return reports;
  }

  std::vector<OpenCase> prepare(std::span<const BoundaryValues> values, const Control& control) {
    if (free_modes_.nesting_depth() > 0) {
      throw geometry::InputError(
          "contact and bolts are not supported beside a loose body in a cavity of its own "
          "material.");
    }
    std::vector<CaseState> cases;
    for (const BoundaryValues& each : values) {
      cases.emplace_back(layout_, map_, each);
    }
    const std::vector<ItemVector> rows = layers_of(cases, nullptr, control);
    std::vector<OpenCase> open;
    for (std::size_t k = 0; k < cases.size(); ++k) {
      ItemVector residual = rows[k];
      cases[k].add_mass_terms(residual);
      cases[k].add_spring_forces(residual);
      const krylov::Vector given = on_nodes(-1) * as_vector(cases[k].x);
      krylov::Vector felt = given;
      for (Eigen::Index node = 0; const Vec3& background : values[k].background) {
        felt.segment<3>(3 * node++) += to_eigen(background);
      }
      open.push_back({cases[k], rows[k], equations_->load_of(residual), given, felt,
                      on_nodes(1) * as_vector(residual)});
    }
    return open;
  }

  OpenSystem opened(const SolverOptions& options, const Control& control) {
    const auto on_iterations = [this, &control](int iterations) {
      factor_for(*equations_, plan_, iterations, control);
    };
    on_iterations(0);
    return {equations_->system(control), on_nodes(-1) * equations_->value_matrix(),
            free_modes_.nodal_motions(), grid_.modulus * grid_.length,
            start_report(options),       on_iterations};
  }

  double finish(OpenCase open, const krylov::Vector& unknowns, const krylov::Vector& motion,
                BoundaryValues& values, const Control& control) {
    take_step(equations_->values_of(krylov::column_of(unknowns, 0)), open.state, open.rows,
              control);
    const double error = equations_->error_energy(open.state.x) / open.state.work(open.rows);
    open.state.write(open.rows, values);
    for (Eigen::Index node = 0; Vec3 & displacement : values.displacement) {
      displacement += from_eigen(motion.segment<3>(3 * node++));
    }
    return error;
  }

 private:
  static Eigen::Map<const krylov::Vector> as_vector(const ItemVector& values) {
    return {values.data(), std::ssize(values)};
  }

  // From items to nodes, times a power of the gain: -1 for displacements, and 1 for forces.
  [[nodiscard]] SparseMatrix on_nodes(int power) const {
    std::vector<Eigen::Triplet<double>> entries;
    for (int item = 0; item < layout_.size(); ++item) {
      for (int c = 0; c < 3 && layout_.items[item].is_node; ++c) {
        entries.emplace_back(3 * layout_.items[item].function + c, 3 * item + c,
                             std::pow(layout_.gain_of(item), power));
      }
    }
    SparseMatrix matrix(Eigen::Index{3} * grid_.mesh().node_count(),
                        Eigen::Index{3} * layout_.size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  }

  [[nodiscard]] SolveReport start_report(const SolverOptions& options) const {
    SolveReport report;
    report.converged = true;
    report.vector_target = kernels::vector_target();
    report.plan = plan_;
    SolverOptions& used = report.plan.used;
    used.tolerance = options.tolerance;
    used.max_iterations = options.max_iterations;
    used.krylov = choose_krylov(options);
    const int sufficient = layout_.accuracy.sufficient_order;
    if (layout_.has_far_field() && used.fmm_order < sufficient) {
      report.warnings.push_back(fmt::format(
          "the FMM order {} is too low for this mesh and a tolerance of {:g}: the results may be "
          "less accurate than either allows; use order {}, or leave the order to Betti",
          used.fmm_order, options.tolerance, sufficient));
    }
    if (layout_.has_far_field() && layout_.accuracy.out_of_reach && !layout_.is_symmetric()) {
      report.warnings.emplace_back(
          "the part is so thin that, if it bends, the FMM may be off by more than half a per cent; "
          R"(compare with "operator": "dense" on a mesh that allows it)");
    }
    return report;
  }

  // Their products with the layers, on the active and the reacting items. The first call assembles.
  std::vector<ItemVector> layers_of(std::span<const CaseState> cases, const CloseMoments* known,
                                    const Control& control) {
    std::vector<ItemVector> products;
    if (!equations_) {
      std::vector<ItemVector> given(cases.size());
      std::ranges::transform(cases, given.begin(), &CaseState::x);
      equations_.emplace(layout_, map_, shells_, free_modes_, plan_.used, given, products, known,
                         control);
      for (std::size_t k = 0; k < cases.size(); ++k) {
        cases[k].add_residual(products[k]);
      }
      return products;
    }
    ItemMask rows = layout_.active;
    if (layout_.method == Method::galerkin) {
      std::ranges::transform(rows, layout_.reacting, rows.begin(), std::bit_or());
    }
    for (const CaseState& load_case : cases) {
      const bool is_zero = load_case.has_residual() && count_of(support_of(load_case.x)) == 0;
      products.push_back(is_zero ? layout_.zeros()
                                 : equations_->layers(rows, load_case.x, control));
      load_case.add_residual(products.back());
    }
    return products;
  }

  // The right-hand sides, from the layers' products with the cases' values.
  [[nodiscard]] krylov::Matrix loads_of(std::span<const CaseState> cases,
                                        std::span<const ItemVector> rows) const {
    krylov::Matrix loads(equations_->own_size(), cases.size());
    for (int k = 0; k < std::ssize(cases); ++k) {
      ItemVector residual = rows[k];
      if (layout_.method == Method::galerkin) {
        cases[k].add_mass_terms(residual);
        cases[k].add_spring_forces(residual);
        free_modes_.balance(residual);
      }
      loads.col(k) = equations_->load_of(residual);
    }
    return loads;
  }

  // Where the iterations start. It has no columns if that is at zero.
  [[nodiscard]] krylov::Matrix starts_of(std::span<const CaseState> cases,
                                         std::span<const BoundaryValues> values) const {
    const bool has_guesses = !values.empty() && !values[0].guess.empty() && !layout_.is_divided();
    krylov::Matrix starts(equations_->own_size(), has_guesses ? cases.size() : 0);
    for (int k = 0; k < starts.cols(); ++k) {
      starts.col(k) = equations_->nearest_to(cases[k].step_to_guess(values[k]));
    }
    return starts;
  }

  // `rows` comes as the layers' product with the case's values, and leaves with the reactions.
  void take_step(const ItemVector& step, CaseState& load_case, ItemVector& rows,
                 const Control& control) {
    const bool galerkin = layout_.method == Method::galerkin;
    std::ranges::transform(load_case.x, step, load_case.x.begin(), std::plus());
    if (galerkin && count_of(layout_.reacting) > 0) {
      std::ranges::transform(rows, equations_->layers(layout_.reacting, step, control),
                             rows.begin(), std::plus());
      load_case.add_mass_terms(rows);
    } else if (!galerkin) {
      rows.clear();
    }
    if (const ItemMask cavity_rows = free_modes_.cavity_rows(); !cavity_rows.empty()) {
      ItemVector residual = equations_->layers(cavity_rows, load_case.x, control);
      add_mass_on_tractions(layout_, 0.5, load_case.x, residual);
      load_case.add_residual(residual);
      free_modes_.move_cavities(residual, load_case.x);
    }
  }

  Discretisation grid_;
  UnknownMap map_;
  Layout layout_;
  SystemPlan plan_;
  std::vector<ShellFacts> shells_;
  FreeModes free_modes_;
  std::optional<Equations> equations_;
};

BoundarySystem::BoundarySystem(const Surface& surface, const SolverOptions& options,
                               const Team& team)
    : surface_(surface), team_(team), options_(options) {
  // So large a mesh is sure to be divided, and the other ranks need not wait for this one's layout.
  constexpr int large_mesh = 20'000;
  const auto lay_out = [&] { parts_ = std::make_unique<Parts>(surface, options, 1, team); };
  if (team.ranks().size() > 1 && surface.mesh.triangle_count() > large_mesh) {
    const auto lead = [&](const Control& /*watched*/) {
      team.ranks().broadcast(SolveRequest::message_of(surface, {options}, options, {}));
      lay_out();
    };
    team.together(lead, {});
  } else {
    lay_out();
  }
  require_fit(parts_->layout(), parts_->plan(), options, team);
}

BoundarySystem::BoundarySystem(const Surface& surface, const AssemblyChoice& assembly,
                               const Team& team)
    : surface_(surface),
      team_(team),
      options_(assembly.options),
      strictness_(assembly.strictness),
      parts_(std::make_unique<Parts>(surface, options_, strictness_, team)) {}

BoundarySystem::~BoundarySystem() = default;

AssemblyChoice BoundarySystem::assembly() const {
  AssemblyChoice choice{options_, strictness_};
  choice.options.operator_kind = parts_->plan().used.operator_kind;
  choice.options.near_field = parts_->plan().used.near_field;
  return choice;
}

std::vector<OpenCase> BoundarySystem::prepare(std::span<const BoundaryValues> cases,
                                              const Control& control) {
  return parts_->prepare(cases, control);
}

OpenSystem BoundarySystem::opened(const SolverOptions& options, const Control& control) {
  return parts_->opened(options, control);
}

double BoundarySystem::finish(OpenCase open, const krylov::Vector& unknowns,
                              const krylov::Vector& motion, BoundaryValues& values,
                              const Control& control) {
  return parts_->finish(std::move(open), unknowns, motion, values, control);
}

const SystemPlan& BoundarySystem::plan() const { return parts_->plan(); }

void BoundarySystem::assist(std::span<BoundaryValues> cases, const SolverOptions& options,
                            const Control& control) {
  parts_->solve(cases, options, control);
}

std::vector<SolveReport> BoundarySystem::solve_once(std::span<BoundaryValues> cases,
                                                    const SolverOptions& options,
                                                    const Control& control,
                                                    const CloseMoments* known) {
  if (!parts_->layout().is_divided()) {
    return parts_->solve(cases, options, control, known);
  }
  std::vector<SolveReport> reports;
  const auto lead = [&](const Control& watched) {
    team_.ranks().broadcast(SolveRequest::message_of(surface_, assembly(), options, cases));
    reports = parts_->solve(cases, options, watched);
  };
  team_.together(lead, control);
  return reports;
}

std::vector<SolveReport> BoundarySystem::solve(std::span<BoundaryValues> cases,
                                               const SolverOptions& options, const Control& control,
                                               const CloseMoments* known) {
  // Estimates up to this pass. They are more often too high than too low.
  const double allowed =
      options_.accuracy > 0 ? 0.4 * options_.accuracy : (surface_.mesh.order() == 1 ? 1e-2 : 4e-3);
  constexpr int most_attempts = 3;
  const std::vector<BoundaryValues> given(cases.begin(), cases.end());
  std::vector<SolveReport> reports;
  double former_error = HUGE_VAL;
  for (int attempt = 1;; ++attempt) {
    reports = solve_once(cases, options, control, known);
    const double error =
        std::ranges::max_element(reports, {}, &SolveReport::operator_error)->operator_error;
    if (error <= allowed || 2 * error > former_error || attempt == most_attempts ||
        options_.fmm_order > 0 || !std::ranges::all_of(reports, &SolveReport::converged)) {
      break;
    }
    const double strictness = strictness_ * std::clamp(4 * error / allowed, 6.0, 300.0);
    auto finer = std::make_unique<Parts>(surface_, options_, strictness, team_);
    if (!finer->plan().fits || finer->accuracy() == parts_->accuracy()) {
      break;
    }
    control.say(fmt::format("the operator's error is about {:.2g}%: assembling it more finely",
                            100 * error));
    former_error = error;
    strictness_ = strictness;
    parts_ = std::move(finer);
    for (std::size_t k = 0; k < cases.size(); ++k) {
      BoundaryValues solved = std::exchange(cases[k], given[k]);
      cases[k].guess = std::move(solved.displacement);
      std::ranges::copy(solved.traction, std::back_inserter(cases[k].guess));
    }
  }
  for (SolveReport& report : reports) {
    if (report.converged && report.operator_error > 2.5 * allowed) {
      report.warnings.push_back(fmt::format(
          "The part is so thin that the error of integration and of the FMM, about {:.0f}% by a "
          "check on rigid motions, shows in the results. {}",
          std::clamp(100 * report.operator_error, 1.0, 100.0),
          report.plan.used.operator_kind == OperatorKind::dense
              ? "Use smaller elements on its thin walls."
              : R"(Leave "fmm" to Betti, or use "operator": "dense" on a mesh that allows it.)"));
    }
  }
  return reports;
}

}  // namespace betti::engine
