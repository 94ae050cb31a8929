// The cuboid and the Fichera cube: a Kelvin field on finer and finer meshes, by each FMM variant.

#include <fmt/format.h>

#include <algorithm>

#include "geometry/refine.hpp"
#include "io/results/names.hpp"
#include "io/results/plot.hpp"
#include "io/study/meshes.hpp"
#include "io/study/paper.hpp"
#include "io/study/studies.hpp"
#include "io/study/table.hpp"

namespace betti::io {
namespace {

using engine::OperatorKind;
using geometry::Vec3;

struct ConvergenceStudy {
  std::string name;
  std::string title;
  geometry::Mesh mesh;
  Vec3 source;
  bool (*is_held)(const Vec3& centroid);
  engine::SolverOptions options;
  PaperStudy paper;
};

engine::Problem kelvin_problem(const ConvergenceStudy& study, const geometry::Mesh& mesh) {
  engine::Problem problem;
  problem.mesh = mesh;
  problem.materials[0].elastic = {0.2778, 0.4167};
  problem.exact = engine::KelvinField{study.source, {0, 0, 1}};
  problem.solver = study.options;
  problem.conditions.resize(2);
  engine::Condition& loaded = problem.conditions[0];
  loaded.label = "the loaded faces";
  loaded.triangles = triangles_at(mesh, std::not_fn(study.is_held));
  loaded.exact_traction = true;
  engine::Condition& held = problem.conditions[1];
  held.label = "the held faces";
  held.triangles = triangles_at(mesh, study.is_held);
  held.exact_displacement = true;
  return problem;
}

Table convergence_table(bool paper_has_costs) {
  const std::string beside_costs = paper_has_costs ? "paper" : "";
  return {"operator",
          {{"level", "level", "{:.0f}"},
           {"triangles", "", ""},
           {"unknowns", "unknowns", "{:.0f}"},
           {"paper_unknowns", "", ""},
           {"error_u", "error u", "{:.3e}"},
           {"paper_error_u", "paper", "{:.2e}"},
           {"order_u", "order", "{:.2f}"},
           {"error_t", "error t", "{:.3e}"},
           {"paper_error_t", "paper", "{:.2e}"},
           {"order_t", "order", "{:.2f}"},
           {"storage_mb", "MB", "{:.1f}"},
           {"paper_storage_mb", beside_costs, "{:g}"},
           {"setup_seconds", "set-up s", "{:.2f}"},
           {"paper_setup_seconds", beside_costs, "{:g}"},
           {"fmm_order", "", ""},
           {"fmm_levels", "", ""},
           {"iterations", "", ""}}};
}

/// Solves every level with one variant, and adds its rows.
void add_variant(Table& table, const ConvergenceStudy& study, const StudyBench& bench,
                 OperatorKind kind, const PaperFigures& paper) {
  const std::string name(name_of(kind));
  geometry::Mesh mesh = study.mesh;
  engine::ErrorNorms coarser{NAN, NAN};
  for (int level = 0; level <= bench.max_level; ++level) {
    mesh = level == 0 ? mesh : geometry::refined(mesh);
    engine::Problem problem = kelvin_problem(study, mesh);
    problem.solver.operator_kind = kind;
    problem.solver.estimates = false;
    const engine::Results results =
        bench.solve(problem, fmt::format("{} level {}, {}", study.name, level, name));
    const engine::SolveReport& solve = results.solve;
    const engine::ErrorNorms error = results.error.value();
    const auto printed = [&](const std::vector<double>& figures) {
      return figures.empty() ? NAN : figures[level];
    };
    table.rows.push_back(
        {name,
         {1.0 * level, 1.0 * mesh.triangle_count(), static_cast<double>(solve.plan.unknowns),
          printed(paper.unknowns), error.displacement, printed(paper.displacement_error),
          std::log2(coarser.displacement / error.displacement), error.traction,
          printed(paper.traction_error), std::log2(coarser.traction / error.traction),
          solve.storage_mb, printed(paper.storage_mb), solve.assembly_seconds,
          printed(paper.setup_seconds), 1.0 * solve.plan.used.fmm_order,
          1.0 * solve.plan.used.fmm_levels, 1.0 * solve.iterations}});
    coarser = error;
  }
}

/// The column `key` over the unknowns, for each variant, with the paper's as rings.
std::string plot_over_unknowns(const Table& table, const std::string& title, const std::string& key,
                               const std::string& axis) {
  Plot plot{title, {"unknowns", true}, {axis, true}};
  for (const std::string source : {"", "paper_"}) {
    int colour = 0;
    for (const OperatorKind kind :
         {OperatorKind::fmm, OperatorKind::fmm_lines, OperatorKind::fmm_regularized}) {
      const std::string name(name_of(kind));
      Series series{source.empty() ? name : name + ", paper", colour++,
                    source.empty() ? Stroke::solid : Stroke::rings,
                    table.points(name, source + "unknowns", source + key)};
      if (!series.points.empty()) {
        plot.series.push_back(std::move(series));
      }
    }
  }
  return svg_plot(plot);
}

StudyOutput run_convergence(const ConvergenceStudy& study, const StudyBench& bench) {
  Table table = convergence_table(!study.paper.fmm.storage_mb.empty());
  add_variant(table, study, bench, OperatorKind::fmm, study.paper.fmm);
  add_variant(table, study, bench, OperatorKind::fmm_lines, study.paper.lines());
  add_variant(table, study, bench, OperatorKind::fmm_regularized, study.paper.regularized);

  StudyOutput output{
      study.title + ". Errors are relative, in L2 over the surface.\n\n" + table.text(), {}};
  const auto add_plot = [&](const char* file, const char* key, const char* axis) {
    output.files.push_back({fmt::format("{}-{}.svg", study.name, file),
                            plot_over_unknowns(table, study.title, key, axis)});
  };
  add_plot("displacement", "error_u", "error in displacement");
  add_plot("traction", "error_t", "error in traction");
  add_plot("storage", "storage_mb", "storage, MB");
  add_plot("setup", "setup_seconds", "set-up, s (the paper's on its own machine)");
  output.files.push_back({study.name + ".csv", table.csv()});
  return output;
}

}  // namespace

StudyOutput cuboid_study(const StudyBench& bench) {
  engine::SolverOptions options;
  options.method = engine::Method::collocation;
  options.traction_sampling = engine::TractionSampling::centroid;
  return run_convergence({"cuboid",
                          "Cuboid, by collocation",
                          cuboid_mesh(),
                          {3, 0.5, 0.5},
                          [](const Vec3& p) { return p.x == 0; },
                          options,
                          paper_cuboid()},
                         bench);
}

StudyOutput fichera_study(const StudyBench& bench) {
  return run_convergence({"fichera",
                          "Fichera cube, by Galerkin",
                          fichera_mesh(),
                          {0.75, -0.15, 0.1},
                          [](const Vec3& p) { return p.x != 0.5; },
                          {},
                          paper_fichera()},
                         bench);
}

}  // namespace betti::io
