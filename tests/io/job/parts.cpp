// Valid parts that are hard to mesh or to solve.
#include <numbers>
#include <regex>

#include "engine/solver.hpp"
#include "tests/io/job/scripted.hpp"

namespace betti::testing {
namespace {

/// A job on the STEP file of a script, which has no mesh size.
io::Job job_on_step(const Folder& folder, const std::string& script, const std::string& keys) {
  job_on_script(folder, script + R"(Save "a.step"; Delete All;
      SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};)",
                R"("mesh": {"size": 1})")
      .mesh();
  io::Job job = job_on_script(folder, "", keys);
  job.merge(R"({"mesh": {"file": "a.step"}})");
  return job;
}

const std::string minus_second = "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}";

engine::Results solve_part(io::Job job) { return engine::Solver(1).solve(job.problem()); }

}  // namespace

TEST_CASE("a pore and a slender bore are meshed, with a size and without") {
  const Folder folder;
  constexpr double pi = std::numbers::pi;
  io::Job pore = job_on_step(
      folder, "Box(1) = {0, 0, 0, 100, 40, 40}; Sphere(2) = {50, 20, 20, 1};" + minus_second, "");
  CHECK(area_of(pore.mesh().mesh, pore.select(R"({"faces": [7]})")) ==
        doctest::Approx(4 * pi).epsilon(0.02));
  for (const std::string keys : {R"("mesh": {"size": 3})", ""}) {
    io::Job shaft = job_on_step(
        folder,
        "Cylinder(1) = {0, 0, 0, 60, 0, 0, 10}; Cylinder(2) = {30, 0, -20, 0, 0, 40, 1};" +
            minus_second,
        keys);
    CHECK(volume_of(shaft.mesh()) == doctest::Approx(5980 * pi).epsilon(0.02));
  }
}

TEST_CASE("a part is meshed whatever its unit is") {
  const Folder folder;
  for (const double unit : {1e-4, 1e6}) {
    io::Job job =
        job_on_script(folder,
                      fmt::format("u = {}; Box(1) = {{0, -2 * u, 0, 10 * u, 4 * u, u}};"
                                  "Cylinder(2) = {{5 * u, 0, -u, 0, 0, 3 * u, 0.15 * u}};",
                                  unit) +
                          minus_second,
                      R"("accuracy": 0.02)");
    CHECK(volume_of(job.mesh()) / std::pow(unit, 3) ==
          doctest::Approx(40 - 0.0225 * std::numbers::pi).epsilon(1e-4));
  }
}

TEST_CASE("axes, points and datum planes do not change a part's mesh") {
  const Folder folder;
  const std::string bar = "Box(1) = {0, 0, 0, 20, 10, 4};";
  io::Job plain = job_on_step(folder, bar, "");
  const int count = plain.mesh().mesh.triangle_count();
  io::Job job = job_on_step(folder, bar + R"(Point(90) = {-900, 5, 2}; Point(91) = {900, 5, 2};
      Line(90) = {90, 91}; Point(92) = {0, 700, 0}; Rectangle(90) = {-50, -50, 2, 100, 100};)",
                            "");
  CHECK(job.mesh().mesh.triangle_count() == count);
  CHECK(mentions(job.repairs(), "datum planes"));
}

TEST_CASE("a sliver face across a bar in tension has the bar's stress at once") {
  const Folder folder;
  const engine::Results results = solve_part(job_on_script(
      folder, R"(Box(1) = {0, 0, 0, 30, 20, 10}; Rectangle(20) = {15, 0, 10, 1e-4, 20};
      BooleanFragments{Volume{1}; Delete;}{Surface{20}; Delete;})",
      R"("accuracy": 0.02, "boundary": [{"on": {"plane": {"x": 0}}, "traction": [-1, 0, 0]},
                                        {"on": {"plane": {"x": 30}}, "traction": [1, 0, 0]}])"));
  CHECK(results.passes.size() == 1);
  CHECK(results.max_von_mises_regular.value == doctest::Approx(1).scale(0).epsilon(0.01));
}

TEST_CASE("a slit converges with the FMM, to the state of an even pressure") {
  const Folder folder;
  const engine::Results results = solve_part(job_on_script(
      folder, "Box(1) = {0, 0, 0, 24, 6, 4}; Box(2) = {4, -1, 2, 30, 30, 0.04};" + minus_second,
      R"("mesh": {"size": 1}, "solver": {"operator": "fmm", "estimate": false},
         "boundary": [{"on": "*", "pressure": 1}],
         "cases": [{"name": "even"}, {"name": "pried", "boundary": [
             {"on": {"plane": {"z": 0}}, "force": [0, 0, -1]},
             {"on": {"plane": {"z": 4}}, "force": [0, 0, 1]}]}])"));
  REQUIRE(results.solve.converged);
  CHECK(results.cases[1].solve.iterations <= 60);
  // p^2 V / (2 K)
  CHECK(results.cases[0].strain_energy.value() ==
        doctest::Approx(0.75 * (576 - 4.8) / 200).epsilon(1e-3));
}

TEST_CASE("a bolt in a clearance hole is no crossing, and a pin on a line is refused as that") {
  const Folder folder;
  const std::string plate =
      "Box(1) = {-20, -20, 0, 40, 40, 10}; Cylinder(2) = {0, 0, 0, 0, 0, 10, 8};" + minus_second;
  io::Job bolted = job_on_script(folder, plate + R"(Cylinder(3) = {0, 0, 0, 0, 0, 10, 7.8};
      Cylinder(4) = {0, 0, 10, 0, 0, 5, 12}; Rotate{{0, 0, 1}, {0, 0, 0}, 0.3}{Volume{3};}
      BooleanUnion(5) = {Volume{3}; Delete;}{Volume{4}; Delete;};)",
                                 R"("mesh": {"size": 10},
      "materials": [{"in": {"solids": [5]}, "young": 100, "poisson": 0.3}])");
  CHECK(engine::build_model(bolted.problem()).body_count() == 2);
  io::Job pinned =
      job_on_script(folder, plate + "Cylinder(3) = {Cos(0.3), Sin(0.3), -5, 0, 0, 20, 7};",
                    R"("accuracy": 0.02)");
  check_refusal([&] { pinned.mesh(); }, {"along a line", "no force"});
}

TEST_CASE("a bearing on half a bore needs a plane of symmetry, which takes its side force") {
  const Folder folder;
  const std::string half =
      "Box(1) = {-20, 0, 0, 40, 20, 5}; Cylinder(2) = {0, 0, 0, 0, 0, 5, 8};" + minus_second;
  const std::string start = R"("mesh": {"size": 8, "order": 2},
      "boundary": [{"on": {"face_at": [4.8, 6.4, 2]}, "bearing": [10, 0, 0]})";
  io::Job job =
      job_on_script(folder, half, start + R"(, {"on": {"plane": {"y": 0}}, "sliding": true}])");
  const engine::Motion resultant = resultant_of_load(job, 0);
  CHECK(resultant[0] == doctest::Approx(10));
  CHECK(resultant[1] == doctest::Approx(20 / std::numbers::pi));
  io::Job alone = job_on_script(folder, half, start + "]");
  check_refusal([&] { resultant_of_load(alone, 0); }, {"do not cover"});
}

TEST_CASE("the bodies of one STEP part all have its name") {
  const Folder folder;
  job_on_step(folder, "For k In {1:3}\n Box(k) = {2 * k, 0, 0, 1, 1, 1};\n EndFor\n", "");
  std::string text = std::regex_replace(bytes_of(folder.path("a.step")),
                                        std::regex("'Open CASCADE STEP translator[^']*\\.([123])'"),
                                        R"('\X2\00E4\X0\$1')");
  // The third body moves into the second part, and the third part leaves the assembly.
  std::vector<std::string> bodies;
  const std::regex body("(#\\d+) = MANIFOLD_SOLID_BREP");
  for (auto match = std::sregex_iterator(text.begin(), text.end(), body);
       match != std::sregex_iterator(); ++match) {
    bodies.push_back((*match)[1]);
  }
  REQUIRE(bodies.size() == 3);
  text = replaced(text, "," + bodies[2] + ")", ")");
  text = replaced(text, "," + bodies[1] + ")", "," + bodies[1] + "," + bodies[2] + ")");
  const io::TaggedMesh parts = read_path(folder.write("b.step", text), 1);
  REQUIRE(parts.solids.size() == 3);
  CHECK(parts.solids[1].names.at(0).name == "ä2");
  CHECK(parts.solids[2].names.at(0).name == "ä2");
}

TEST_CASE("touching solids keep the sizes that a script gives their curves") {
  const Folder folder;
  io::Job job = job_on_script(folder, R"(Box(1) = {0, 0, 0, 1, 1, 1};
      Box(2) = {1, 0.25, 0.25, 1, 0.5, 0.5}; Transfinite Curve{1} = 41;)",
                              "");
  CHECK(std::ranges::count_if(job.mesh().mesh.nodes, [](const geometry::Vec3& node) {
          return node.x == 0 && node.y == 0;
        }) == 41);
}

TEST_CASE("a job past a limit is refused by name") {
  const auto repeated = [](const std::string& item, int count) {
    std::string list = fmt::format(fmt::runtime(item), 0);
    for (int k = 1; k < count; ++k) {
      list += ',' + fmt::format(fmt::runtime(item), k);
    }
    return '[' + list + ']';
  };
  const std::string one_case = R"({{"name": "c{}"}})";
  check_job_refusal(R"("cases": )" + repeated(one_case, 1001), {"cases", "limit of 1000"});
  check_job_refusal(R"("cracks": )" + repeated("{}", 1001), {"cracks", "limit of 1000"});
  check_job_refusal(
      R"("domain": "half_space", "half_space": {"layers": )" + repeated("{}", 51) + "}",
      {"layers", "limit of 50"});
  check_job_refusal(R"("cracks": [{"ellipse": {"centre": [1, 0.5, 0.5], "normal": [1, 0, 0],
                                               "radii": [1e-11, 1e-11]}}])",
                    {"cracks[0]", "at least"});
  const std::string little = R"("solver": {"memory_limit_mb": 100}, )";
  check_job_refusal(little + R"("mesh": {"refine": 7})", {"memory_limit_mb"});
  check_job_refusal(little + R"("mesh": {"sizes": [{"on": "*", "size": 0.005}]})",
                    {"memory_limit_mb"});
  check_refusal(
      [&] {
        solve_part(
            job_with(little + R"("mesh": {"refine": 2}, "cases": )" + repeated(one_case, 500)));
      },
      {"500 load cases", "memory_limit_mb"});
}

TEST_CASE("a polygon that follows a circle costs no more than the circle, and has Sneddon's K") {
  std::string corners;
  for (int k = 0; k < 500; ++k) {
    const double angle = 2 * std::numbers::pi * k / 500;
    corners += fmt::format("{}[{}, {}, 0]", k == 0 ? "" : ",", std::cos(angle), std::sin(angle));
  }
  const engine::Results results = solve_part(io::Job::from_text(
      "{" + steel + R"(, "domain": "exterior", "cracks": [{"pressure": 1, "polygon": [)" + corners +
      "]}]}"));
  CHECK(results.solve.plan.unknowns < 2000);
  for (const engine::FrontPoint& point : results.cracks.at(0).front) {
    CHECK(point.intensity[0] ==
          doctest::Approx(2 / std::sqrt(std::numbers::pi)).scale(0).epsilon(0.02));
  }
}

}  // namespace betti::testing
