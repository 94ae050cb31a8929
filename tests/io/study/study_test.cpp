#include "io/study/study.hpp"

#include <doctest/doctest.h>

#include "geometry/input_error.hpp"
#include "geometry/topology.hpp"
#include "io/study/boussinesq.hpp"
#include "io/study/meshes.hpp"
#include "io/study/table.hpp"
#include "quadrature/gauss.hpp"
#include "tests/support/scratch_folder.hpp"

namespace betti::io {
namespace {

using doctest::Approx;
using CsvRow = std::map<std::string, std::string>;

std::vector<CsvRow> parse_csv(const std::string& text) {
  std::vector<std::string> keys;
  std::vector<CsvRow> rows;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    const bool is_head = keys.empty();
    CsvRow row;
    for (std::string cell; std::getline(cells, cell, ',');) {
      if (is_head) {
        keys.push_back(cell);
      } else {
        row[keys.at(row.size())] = cell;
      }
    }
    if (!is_head) {
      rows.push_back(row);
    }
  }
  return rows;
}

double figure(const CsvRow& row, const std::string& key) { return std::stod(row.at(key)); }

double total_area(const geometry::Mesh& mesh) {
  double sum = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    sum += geometry::area(mesh.corners(t));
  }
  return sum;
}

TEST_CASE("the meshes have the paper's shapes and sizes") {
  CHECK(cuboid_mesh().triangle_count() == 40);
  CHECK(total_area(cuboid_mesh()) == Approx(10));
  CHECK(geometry::topology_of(cuboid_mesh()).closed == std::vector{true});
  CHECK(fichera_mesh().triangle_count() == 192);
  CHECK(total_area(fichera_mesh()) == Approx(6));
  CHECK(geometry::topology_of(fichera_mesh()).closed == std::vector{true});
  CHECK(std::ranges::count(fichera_mesh().nodes, geometry::Vec3{0.5, 0.5, 0.5}) == 0);
  CHECK(sheet_mesh(40).triangle_count() == 3200);
  CHECK(sheet_mesh(40).node_count() == 41 * 41);
  CHECK(total_area(sheet_mesh(40)) == Approx(400));
}

TEST_CASE("the square load's closed form is the integral of the point load's") {
  const kernels::Material material{1.3, 0.7};
  const auto rule = quadrature::gauss_legendre(20);
  for (const double x : {-3.0, 1.0, 10.0}) {
    GroundMotion sum{0, 0};
    for (const quadrature::LinePoint& p : rule) {
      for (const quadrature::LinePoint& q : rule) {
        const double along = x - (p.position - 0.5);
        const double r = std::hypot(along, q.position - 0.5);
        sum.horizontal +=
            p.weight * q.weight * under_point_load(material, r).horizontal * along / r;
        sum.vertical += p.weight * q.weight * under_point_load(material, r).vertical;
      }
    }
    CHECK(under_square_load(material, x).horizontal / sum.horizontal == Approx(1).epsilon(1e-10));
    CHECK(under_square_load(material, x).vertical / sum.vertical == Approx(1).epsilon(1e-10));
  }
  // The centre of a flexible square settles by 1.1222 p B (1 - nu^2) / E.
  CHECK(under_square_load(kernels::Material::from_young(1, 0.25), 0).vertical ==
        Approx(0.9375 * 1.1222));
  CHECK(std::isfinite(under_square_load(material, 0.5).vertical));
}

TEST_CASE("a table marks the figures that do not exist") {
  const Table table{
      "who", {{"a", "first", "{:.1f}"}, {"b", "", ""}}, {{"p", {1.25, 2}}, {"long", {NAN, 0.5}}}};
  CHECK(table.text() == "who   first\np       1.2\nlong      -\n");
  CHECK(table.csv() == "who,a,b\np,1.25,2\nlong,,0.5\n");
}

TEST_CASE("a bad request is refused before any solve") {
  const support::ScratchFolder folder;
  folder.write("file", "");
  const engine::Control no_solves{{}, [](std::string_view line) { FAIL(std::string(line)); }, {}};
  for (const StudyRequest& request : std::vector<StudyRequest>{{"sphere", "", 0},
                                                               {"cuboid", "", -1},
                                                               {"fichera", "", 5},
                                                               {"cuboid", folder / "file", 0}}) {
    CHECK_THROWS_AS(run_study(request, no_solves), geometry::InputError);
  }
  CHECK_THROWS_AS(run_study({"cuboid", folder.path(), 1}, {{}, {}, [] { return true; }}),
                  engine::Cancelled);
  CHECK(folder.contents().size() == 1);
}

TEST_CASE("the cuboid study gives the paper's unknowns and errors with each variant") {
  const support::ScratchFolder folder;
  const std::string text = run_study({"cuboid", folder.path(), 2});
  CHECK(text.find("5.07e-02") != std::string::npos);
  const std::vector<CsvRow> rows = parse_csv(folder.read("cuboid.csv"));
  REQUIRE(rows.size() == 9);
  CHECK(rows[3].at("operator") + " " + rows[6].at("operator") == "fmm_lines fmm_regularized");
  for (const CsvRow& row : rows) {
    CHECK(row.at("unknowns") == row.at("paper_unknowns"));
    for (const std::string key : {"error_u", "error_t"}) {
      CHECK(std::abs(figure(row, key) / figure(row, "paper_" + key) - 1) < 0.01);
    }
  }
  CHECK(folder.read("cuboid-displacement.svg").find("fmm_lines, paper") != std::string::npos);
}

TEST_CASE("the Fichera study converges at order 2 in u and 1 in t") {
  const support::ScratchFolder folder;
  run_study({"fichera", folder.path(), 1});
  const std::vector<CsvRow> rows = parse_csv(folder.read("fichera.csv"));
  REQUIRE(rows.size() == 6);
  for (const int row : {1, 3, 5}) {
    CHECK(std::abs(figure(rows[row], "order_u") - 2) < 0.25);
    CHECK(std::abs(figure(rows[row], "order_t") - 1) < 0.15);
  }
}

TEST_CASE("quadratic elements beat linear ones on the same nodes, and the estimates cover both") {
  const support::ScratchFolder folder;
  run_study({"orders", folder.path(), 1});
  const std::vector<CsvRow> rows = parse_csv(folder.read("orders.csv"));
  REQUIRE(rows.size() == 8);
  const auto figure = [&](int row, const std::string& key) { return std::stod(rows[row].at(key)); };
  for (int row = 0; row < 8; ++row) {
    CAPTURE(row);
    CHECK(figure(row, "displacement_error") < figure(row, "displacement_estimate"));
    CHECK(figure(row, "stress_error") < figure(row, "stress_estimate"));
  }
  CHECK(figure(3, "displacement_error") < figure(1, "displacement_error") / 5);
  CHECK(figure(7, "displacement_error") < figure(5, "displacement_error") / 20);
}

TEST_CASE("the half-space study tells the treatments of the rim apart") {
  const support::ScratchFolder folder;
  run_study({"half-space", folder.path(), 0});
  // Settlement over Boussinesq's, from a separate dense implementation or, if extended, exactly.
  const std::map<std::string, std::pair<std::string, double>> expected{
      {"collocation none", {"10", 0.945}},  {"collocation Gauss", {"10", 0.468}},
      {"collocation Paget", {"10", 0.797}}, {"collocation extended", {"10", 1}},
      {"Galerkin lines", {"5", 0.696}},     {"Galerkin extended", {"10", 1}}};
  int found = 0;
  for (const CsvRow& row : parse_csv(folder.read("half-space-A.csv"))) {
    const std::pair<std::string, double>& station = expected.at(row.at("treatment"));
    if (row.at("x") == station.first) {
      ++found;
      CHECK_MESSAGE(std::abs(figure(row, "ratio_u3") - station.second) < 0.01, row.at("treatment"));
    }
  }
  CHECK(found == 6);
  const std::vector<CsvRow> kernel = parse_csv(folder.read("half-space-kernel.csv"));
  for (const char* key : {"c_along_x", "c_along_y", "c_along_z"}) {
    CHECK(figure(kernel.at(0), key) < 1e-5);
    CHECK(figure(kernel.at(1), key) > 0.1);
  }
}

}  // namespace
}  // namespace betti::io
