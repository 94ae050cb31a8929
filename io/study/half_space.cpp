// A unit pressure on a unit square of ground, with each treatment of the mesh's rim.

#include <fmt/format.h>

#include <algorithm>

#include "geometry/refine.hpp"
#include "io/results/plot.hpp"
#include "io/study/boussinesq.hpp"
#include "io/study/meshes.hpp"
#include "io/study/studies.hpp"
#include "io/study/table.hpp"

namespace betti::io {
namespace {

using engine::Method;
using engine::Rim;
using geometry::Vec3;

constexpr kernels::Material soil{1.3627e8, 1.3627e8};
constexpr std::array<double, 4> stations{2, 5, 8, 10};

struct Treatment {
  const char* name;
  Method method;
  Rim rim;
};

constexpr std::array<Treatment, 6> treatments{{
    {"collocation none", Method::collocation, Rim::none},
    {"collocation Gauss", Method::collocation, Rim::line_integrals_gauss},
    {"collocation Paget", Method::collocation, Rim::line_integrals},
    {"collocation extended", Method::collocation, Rim::extended},
    {"Galerkin lines", Method::galerkin, Rim::line_integrals},
    {"Galerkin extended", Method::galerkin, Rim::extended},
}};

engine::Problem ground_problem(const geometry::Mesh& mesh, Method method, Rim rim) {
  engine::Problem problem;
  problem.mesh = mesh;
  problem.materials[0].elastic = soil;
  problem.domain = engine::Domain::half_space;
  problem.outward = {0, 0, -1};
  problem.rim = rim;
  problem.solver.method = method;
  return problem;
}

engine::Condition square_load(const geometry::Mesh& mesh) {
  engine::Condition load;
  load.label = "the load";
  load.triangles =
      triangles_at(mesh, [](const Vec3& p) { return std::abs(p.x) < 0.5 && std::abs(p.y) < 0.5; });
  load.traction[2] = [](const engine::Site&) { return 1.0; };
  return load;
}

/// Every treatment's displacement at the nodes on y = 0, from left to right.
Table profile_table(const geometry::Mesh& mesh, char mesh_name, const StudyBench& bench) {
  std::vector<int> line;
  for (int node = 0; node < mesh.node_count(); ++node) {
    if (mesh.nodes[node].y == 0) {
      line.push_back(node);
    }
  }
  std::ranges::sort(line, {}, [&](int node) { return mesh.nodes[node].x; });

  Table table{"treatment", {}};
  for (const char* key : {"x", "u1", "u3", "exact_u1", "exact_u3", "point_load_u1", "point_load_u3",
                          "ratio_u1", "ratio_u3"}) {
    table.columns.push_back({key, "", ""});
  }
  for (const Treatment& treatment : treatments) {
    engine::Problem problem = ground_problem(mesh, treatment.method, treatment.rim);
    problem.conditions = {square_load(mesh)};
    problem.solver.estimates = false;
    const engine::Results results =
        bench.solve(problem, fmt::format("mesh {}, {}", mesh_name, treatment.name));
    for (const int node : line) {
      const double x = mesh.nodes[node].x;
      const Vec3& u = results.displacement[node];
      const GroundMotion exact = under_square_load(soil, x);
      const GroundMotion point = under_point_load(soil, x == 0 ? NAN : x);
      table.rows.push_back(
          {treatment.name,
           {x, u.x, u.z, exact.horizontal, exact.vertical, point.horizontal, point.vertical,
            x == 0 ? NAN : u.x / exact.horizontal, u.z / exact.vertical}});
    }
  }
  return table;
}

std::string ratio_text(const Table& profiles, char mesh_name, int triangles) {
  Table table{"treatment", {}};
  for (const Treatment& treatment : treatments) {
    table.rows.push_back({treatment.name, {}});
  }
  for (const std::string component : {"u3", "u1"}) {
    for (const double x : stations) {
      table.columns.push_back({"", fmt::format("{}({:g})", component, x), "{:.3f}"});
      for (Table::Row& row : table.rows) {
        const auto points = profiles.points(row.name, "x", "ratio_" + component);
        row.numbers.push_back((*std::ranges::find(points, x, [](auto& p) { return p[0]; }))[1]);
      }
    }
  }
  return fmt::format("Mesh {}, {} triangles\n\n{}\n", mesh_name, triangles, table.text());
}

/// With `reference`, that column is drawn too.
std::string profile_plot(const Table& profiles, const std::string& title, const std::string& key,
                         const std::string& axis, const std::string& reference = "") {
  Plot plot{title, {"x, m"}, {axis}};
  for (const Treatment& treatment : treatments) {
    plot.series.push_back({treatment.name, static_cast<int>(plot.series.size()), Stroke::solid,
                           profiles.points(treatment.name, "x", key)});
  }
  if (!reference.empty()) {
    plot.series.push_back(
        {"Boussinesq", -1, Stroke::dashed, profiles.points(treatments[0].name, "x", reference)});
  }
  return svg_plot(plot);
}

/// |D c| for the constant displacements c, over |D v| for v = c x / 10.
Table kernel_table(const StudyBench& bench) {
  const geometry::Mesh mesh = sheet_mesh(10);
  Table table{"D",
              {{"c_along_x", "c along x", "{:.1e}"},
               {"c_along_y", "c along y", "{:.1e}"},
               {"c_along_z", "c along z", "{:.1e}"}}};
  for (const Rim rim : {Rim::none, Rim::line_integrals}) {
    // `apply` gives Galerkin's matrices anyway, and a Galerkin job without line terms is refused.
    engine::Problem problem = ground_problem(mesh, Method::collocation, rim);
    problem.solver.operator_kind = engine::OperatorKind::dense;
    engine::Solver solver(bench.threads);
    solver.prepare_operators(problem);
    const auto response = [&](const Vec3& c, bool constant) {
      std::vector<Vec3> input;
      for (const Vec3& node : mesh.nodes) {
        input.push_back(constant ? c : node.x / 10 * c);
      }
      double size = 0;
      for (const Vec3& force : solver.apply(engine::BoundaryOperator::hypersingular, input,
                                            {{}, {}, bench.control.cancelled})) {
        size = std::hypot(size, norm(force));
      }
      return size;
    };
    table.rows.push_back({rim == Rim::none ? "without line integrals" : "with line integrals", {}});
    for (int axis = 0; axis < 3; ++axis) {
      const Vec3 c = geometry::unit_vector(axis);
      table.rows.back().numbers.push_back(response(c, true) / response(c, false));
    }
  }
  return table;
}

}  // namespace

StudyOutput half_space_study(const StudyBench& bench) {
  StudyOutput output{
      "Half-space under a square load. Displacement at x on y = 0, over Boussinesq's solution for\n"
      "that load; u3 is vertical, u1 horizontal, and the rim is at x = 10.\n\n",
      {}};
  for (int level = 0; level <= bench.max_level; ++level) {
    const char name = "AB"[level];
    const geometry::Mesh mesh = level == 0 ? sheet_mesh(40) : geometry::refined(sheet_mesh(40));
    const Table profiles = profile_table(mesh, name, bench);
    output.text += ratio_text(profiles, name, mesh.triangle_count());
    const std::string title = fmt::format("Half-space, mesh {}", name);
    const std::string stem = fmt::format("half-space-{}", name);
    output.files.insert(
        output.files.end(),
        {{stem + "-horizontal.svg", profile_plot(profiles, title, "u1", "u1, m", "exact_u1")},
         {stem + "-vertical.svg", profile_plot(profiles, title, "u3", "u3, m", "exact_u3")},
         {stem + "-rim.svg", profile_plot(profiles, title, "ratio_u3", "u3 over Boussinesq's")},
         {stem + ".csv", profiles.csv()}});
  }
  const Table kernel = kernel_table(bench);
  output.text +=
      "Galerkin has no row 'none': without line integrals, a constant displacement c is in the\n"
      "kernel of D, and the system is singular. |D c| over |D (c x / 10)|, on 200 triangles:\n\n" +
      kernel.text();
  output.files.push_back({"half-space-kernel.csv", kernel.csv()});
  return output;
}

}  // namespace betti::io
