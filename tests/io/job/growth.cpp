// Growth from a job's text, with the cracks meshed anew at each step.

#include <numbers>

#include "engine/solver.hpp"
#include "tests/io/job/scripted.hpp"

namespace betti::testing {
namespace {

std::string penny_at(const std::string& centre, const std::string& normal = "[0, 0, 1]") {
  return R"({"ellipse": {"radii": [1, 1], "centre": )" + centre + R"(, "normal": )" + normal + "}}";
}

io::Job fatigue_job(const std::string& cracks, const std::string& keys, const Folder& folder) {
  return io::Job::from_text(R"({"domain": "exterior", "accuracy": 0.05, "cracks": [)" + cracks +
                                "], " + steel + ", " + keys + "}",
                            folder.path(""));
}

engine::Results grown(const std::string& cracks, const std::string& keys,
                      const Folder& folder = {}) {
  return engine::Solver(2).solve(fatigue_job(cracks, keys, folder).problem());
}

const std::string pull = R"("remote_stress": [0, 0, 1, 0, 0, 0])";
const std::string from_files = R"("cases": [{"name": "pull", )" + pull + R"(}],
    "growth": {"table": "rates.csv", "history": "loads.csv", "until": {"extension": 0.4}})";

TEST_CASE("a history and a table of rates, as spreadsheets save them, give the life of a penny") {
  const Folder folder;
  folder.write("rates.csv", "dK,R,dadN\n0.1,0,1e-6\n10,0,1\n");
  folder.write("loads.csv", "\xEF\xBB\xBF\"pull\",,\r\n0,,\r\n2\r\n\"1\"\r\n 2.0E+00\r\n,,\r\n");
  const engine::Results results = grown(penny_at("[0, 0, 0]"), pull + ", " + from_files, folder);
  const engine::GrowthResult growth = results.growth.value_or(engine::GrowthResult());
  // A block has the ranges 2 and 1, and K is 2 sqrt(a / pi) times the stress.
  const double blocks = 2e3 * std::pow(std::numbers::pi, 1.5) * (1 - 1 / std::sqrt(1.4)) / (8 * 9);
  CHECK(std::abs(growth.life() / (2 * blocks) - 1) < std::min(growth.error, 0.02));
  CHECK((growth.cycles_per_block == 2 && results.cases.size() == 1));
  CHECK(growth.steps.back().length == doctest::Approx(2.8).epsilon(0.005));
  REQUIRE(results.warnings.size() == 1);
  CHECK(results.warnings[0].find("growth.table") != std::string::npos);
}

TEST_CASE("a wrong law, history or table is refused with its cause") {
  const auto check_files = [](const std::string& rates, const std::string& loads,
                              std::initializer_list<std::string> words) {
    const Folder folder;
    folder.write("rates.csv", "dK,R,dadN\n1,0,1\n" + rates);
    folder.write("loads.csv", loads);
    check_refusal([&] { fatigue_job(penny_at("[0, 0, 0]"), from_files, folder).problem(); }, words);
  };
  check_files("2,0,8", "pull\n0\n1,5\n", {"loads.csv, line 3", "decimal point"});
  check_files("2,0,8", "pull;push\n0;1\n", {"loads.csv, line 2", "Commas"});
  check_files("2,0,8", "time,pull\n0,0\n1,1\n", {"growth.history", "\"time\""});
  check_files("2,0,8", "pull\n1\n1\n", {"growth.history", "no cycle"});
  check_files("2,0,0.5", "pull\n0\n1\n", {"growth.table", "must rise"});
  check_job_refusal(R"("growth": {"ratio": 0})", {"growth", "one law"});
  check_job_refusal(R"("growth": {"paris": {"C": 1, "m": 3}, "history": {"a": [0, 1]}})",
                    {"growth.history", "\"cases\""});
}

TEST_CASE("a slanted penny turns across the load, unless it is planar") {
  const std::string slanted = penny_at("[0, 0, 0]", "[1, 0, 1]");
  const std::string keys =
      pull + R"(, "growth": {"paris": {"C": 1, "m": 3}, "until": {"extension": 0.4})";
  const auto steps_of = [&](const std::string& more) {
    return grown(slanted, keys + more).growth.value_or(engine::GrowthResult()).steps;
  };
  const std::vector<engine::GrowthStep> steps = steps_of("}");
  // K2 / K1 is 2 / (2 - nu) on the slope.
  const double mixture = 2 / 1.75;
  const double kink = 2 * std::atan(2 * mixture / (1 + std::sqrt(1 + 8 * mixture * mixture)));
  CHECK(steps.at(0).kink_degrees == doctest::Approx(kink * 180 / std::numbers::pi).epsilon(0.01));
  CHECK(steps.back().kink_degrees < 15);
  const engine::FrontPoint tip = std::ranges::max(
      steps.back().cracks[0].front, {}, [](const engine::FrontPoint& at) { return at.point.x; });
  CHECK(std::abs(tip.normal.z) > 0.95);
  CHECK(steps_of(R"(, "planar": true})").back().kink_degrees > 50);
}

TEST_CASE("two pennies in one plane become one crack") {
  const engine::Results results =
      grown(penny_at("[0, 0, 0]") + ", " + penny_at("[2.4, 0, 0]", "[0, 0, -1]"),
            pull + R"(, "growth": {"paris": {"C": 1, "m": 3}, "until": {"extension": 0.3}})");
  const engine::GrowthResult growth = results.growth.value_or(engine::GrowthResult());
  CHECK(growth.stopped_by == "extension");
  REQUIRE(results.cracks.size() == 1);
  CHECK(results.cracks[0].closed == std::vector{true});
  CHECK((growth.steps.back().length > 4.4 && growth.steps.back().length < 5));
}

TEST_CASE("a crack in a plane of symmetry has the K of the whole") {
  const auto intensity = [](double height, const std::string& keys) {
    io::Job job = io::Job::from_text(
        R"({"mesh": {"order": 2}, "cracks": [)" + penny_at("[3, 3, 0]") + "], " + steel +
        R"(, "boundary": [{"on": {"plane": {"z": 3}}, "pressure": -1}, )" + keys + "]}");
    const geometry::Mesh block =
        support::moved(support::box({6, 6, height}, {3, 3, 2}), {0, 0, 3 - height});
    job.set_mesh(meshing::mesh_from_arrays(block, std::vector(block.triangles.size(), 1)));
    return engine::Solver(2).solve(job.problem()).cracks.at(0).front.at(0).intensity[0];
  };
  CHECK(intensity(3, R"({"on": {"plane": {"z": 0}}, "sliding": true})") ==
        doctest::Approx(intensity(6, R"({"on": {"plane": {"z": -3}}, "pressure": -1})"))
            .epsilon(0.01));
}

TEST_CASE("a corner crack in the bore of a lug grows on a mesh that follows the bore") {
  const Folder folder;
  const engine::Problem problem = job_on_script(folder, R"(
      Box(1) = {-80, -20, 0, 80, 40, 10}; Cylinder(2) = {0, 0, 0, 0, 0, 10, 20};
      Cylinder(3) = {0, 0, 0, 0, 0, 10, 10}; BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2}; Delete;};
      BooleanDifference{Volume{4}; Delete;}{Volume{3}; Delete;})",
                                                R"(
      "boundary": [{"on": {"plane": {"x": -80}}, "displacement": [0, 0, 0]},
                   {"on": {"face_at": [6, -8, 5]}, "bearing": [12000, 0, 0]}],
      "cracks": [{"ellipse": {"centre": [0, 10, 10], "normal": [1, 0, 0], "radii": [1.27, 1.27]}}],
      "growth": {"paris": {"C": 3e-12, "m": 3}, "until": {"extension": 0.2}})")
                                      .problem();
  const engine::Results results = engine::Solver(2).solve(problem);
  CHECK(results.growth.value_or(engine::GrowthResult()).stopped_by == "extension");
  CHECK(results.volume.value_or(0) ==
        doctest::Approx(32000 + 1000 * std::numbers::pi).epsilon(1e-3));
}

}  // namespace
}  // namespace betti::testing
