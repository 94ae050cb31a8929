#include "io/report/report_charts.hpp"

#include <fmt/format.h>

#include "io/results/figures.hpp"
#include "io/results/grids.hpp"
#include "io/results/point_fields.hpp"

namespace betti::io {
namespace {

constexpr std::size_t most_charts = 8;

std::vector<Series> empty_series(std::initializer_list<const char*> labels) {
  std::vector<Series> series;
  for (const char* label : labels) {
    series.push_back({label, static_cast<int>(series.size())});
  }
  return series;
}

/// The fronts follow each other along the axis, with a break between them.
Plot crack_chart(const engine::CrackResult& crack, std::size_t index) {
  Plot plot{fmt::format("Crack {}", index),
            {"length along the front"},
            {"stress intensity factor"},
            empty_series({"K1, opening", "K2, sliding", "K3, tearing"})};
  double start = 0;
  const engine::FrontPoint* previous = nullptr;
  for (const engine::FrontPoint& at : crack.front) {
    const bool new_front = previous != nullptr && previous->front != at.front;
    start += new_front ? previous->arc_length : 0;
    for (int mode = 0; mode < 3; ++mode) {
      if (new_front) {
        plot.series[mode].points.push_back({NAN, NAN});
      }
      plot.series[mode].points.push_back({start + at.arc_length, at.intensity[mode]});
    }
    previous = &at;
  }
  return plot;
}

}  // namespace

Plot convergence_chart(const engine::SolveReport& solve) {
  Series residual{"residual"};
  // The history may or may not start with the residual before the first iteration.
  const auto count = std::ssize(solve.residual_history);
  double iteration = count > solve.iterations ? 0 : 1;
  for (const double value : solve.residual_history) {
    residual.points.push_back({iteration++, value});
  }
  const double tolerance = solve.plan.used.tolerance;
  const Series goal{"tolerance", 5, Stroke::dashed, {{0, tolerance}, {iteration - 1, tolerance}}};
  return {"", {"iteration", false, true}, {"relative residual", true}, {residual, goal}};
}

std::vector<Plot> pass_charts(const Run& run) {
  const std::vector<engine::Pass>& passes = run.results.passes;
  if (passes.size() < 2) {
    return {};
  }
  const Axis unknowns{"unknowns", true};
  Plot errors{"Estimated errors",
              unknowns,
              {"relative error", true},
              empty_series({"von Mises", "displacement", "strain energy", "probes", "K"})};
  Series peak{"regular peak"};
  Series goal{"accuracy", -1, Stroke::dashed};
  for (const engine::Pass& pass : passes) {
    const auto size = static_cast<double>(pass.unknowns);
    const engine::Estimate& estimate = pass.estimate;
    const std::array shares{estimate.von_mises, estimate.displacement, estimate.strain_energy,
                            pass.probes_error, estimate.intensity.value_or(0)};
    for (std::size_t i = 0; i < shares.size(); ++i) {
      if (shares[i] > 0) {
        errors.series[i].points.push_back({size, shares[i]});
      }
    }
    peak.points.push_back({size, pass.von_mises_regular});
    goal.points.push_back({size, run.problem.accuracy.value_or(NAN)});
  }
  std::erase_if(errors.series, [](const Series& series) { return series.points.empty(); });
  errors.series.push_back(goal);
  if (!has_surface_stress(run.results)) {
    return {errors};
  }
  return {errors, {"Peak stress", unknowns, {"von Mises stress"}, {peak}}};
}

std::vector<Plot> growth_charts(const engine::Results& results) {
  if (!results.growth || results.growth->steps.size() < 2) {
    return {};
  }
  Series size{"greatest advance"};
  Series length{"length", 1};
  Series depth{"depth", 2};
  Series range{"greatest range of K", 1};
  for (const engine::GrowthStep& step : results.growth->steps) {
    size.points.push_back({step.cycles, step.extension});
    length.points.push_back({step.cycles, step.length});
    depth.points.push_back({step.cycles, step.depth});
    range.points.push_back({step.extension, step.max_range});
  }
  return {{"Size against cycles", {"cycles"}, {"size"}, {length, depth, size}},
          {"K against size", {"extension"}, {"range of K"}, {range}}};
}

std::vector<Plot> crack_charts(const engine::Results& results) {
  std::vector<Plot> plots;
  for (std::size_t i = 0; i < std::min(results.cracks.size(), most_charts); ++i) {
    plots.push_back(crack_chart(results.cracks[i], i));
  }
  return plots;
}

std::vector<Plot> line_charts(const Run& run) {
  std::vector<Plot> plots;
  for (const engine::GridResult& line : run.results.grids) {
    if (!is_line(line.grid) || plots.size() >= most_charts) {
      continue;
    }
    const Axis along{"distance from the start"};
    Plot stress{line.grid.name + ": stress",
                along,
                {"stress"},
                empty_series({"σxx", "σyy", "σzz", "von Mises"})};
    Plot displacement{line.grid.name + ": displacement",
                      along,
                      {"displacement"},
                      empty_series({"ux", "uy", "uz"})};
    const PointFields fields = grid_fields(line);
    for (std::size_t i = 0; i < fields.points.size(); ++i) {
      const double distance = norm(fields.points[i] - fields.points[0]);
      for (int axis = 0; axis < 3; ++axis) {
        stress.series[axis].points.push_back({distance, fields.stress[i][axis]});
        displacement.series[axis].points.push_back({distance, fields.displacement[i][axis]});
      }
      stress.series[3].points.push_back({distance, fields.von_mises[i]});
    }
    if (run.problem.has_stress) {
      plots.push_back(std::move(stress));
      plots.push_back(std::move(displacement));
    }
    for (auto& [name, values, components] : further_fields(run.problem, line.points)) {
      if (components == 1 && name != "tension") {
        std::ranges::replace(name, '_', ' ');
        Series series{name};
        for (std::size_t i = 0; i < values.size(); ++i) {
          series.points.push_back({norm(fields.points[i] - fields.points[0]), values[i]});
        }
        plots.push_back({line.grid.name + ": " + name, along, {name}, {series}});
      }
    }
  }
  return plots;
}

}  // namespace betti::io
