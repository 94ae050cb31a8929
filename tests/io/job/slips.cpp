#include "engine/analysis/slips.hpp"

#include "engine/setup/build_model.hpp"
#include "engine/solver.hpp"
#include "tests/io/job/scripted.hpp"

namespace betti::testing {
namespace {

/// Whether one warning of the job has all these words.
bool warns(io::Job job, std::initializer_list<std::string> words) {
  return std::ranges::any_of(
      engine::Solver(1).solve(job.problem()).warnings, [&](const std::string& text) {
        return std::ranges::all_of(
            words, [&](const std::string& word) { return text.find(word) != std::string::npos; });
      });
}

io::Job clamped_with(const std::string& condition, const std::string& keys = {}) {
  return job_with(
      R"("boundary": [{"on": "root", "displacement": [0, 0, 0]}, {"on": {"plane": {"x": 2}}, )" +
      condition + "}]" + keys);
}

}  // namespace

TEST_CASE("a load that its support takes is named") {
  CHECK(warns(clamped_with(R"("sliding": true, "pressure": 1)"),
              {"load of boundary[1]", "takes it"}));
  CHECK(warns(clamped_with(R"("sliding": true, "force": [1, 0, 0])"), {"takes it"}));
  CHECK(warns(clamped_with(R"("displacement": [0, null, null], "pressure": 1)"), {"takes it"}));
  CHECK(warns(
      clamped_with(R"("pressure": 1)",
                   R"(, "cases": [{"name": "a", "boundary": [{"on": "root", "pressure": 1}]}])"),
      {"load of cases[0].boundary[0]", "boundary[0] holds"}));
  CHECK(!warns(clamped_with(R"("sliding": true, "force": [0, 1, 0])"), {"takes it"}));
  CHECK(!warns(clamped_with(R"("displacement": [null, 0, null], "pressure": 1)"), {"takes it"}));
}

TEST_CASE("a displacement larger than the part asks for the units, unless it is given") {
  // The bar shortens by p L / E = p / 100, and is 2.45 across.
  CHECK(warns(clamped_with(R"("pressure": 300)"), {"units", "young"}));
  CHECK(!warns(clamped_with(R"("pressure": 200)"), {"units"}));
  CHECK(!warns(clamped_with(R"("displacement": [30, 0, 0])"), {"units"}));
}

TEST_CASE("a heated material without expansion is named, unless it gives 0") {
  const Folder folder;
  const auto heated = [&](const std::string& keys) {
    return job_on_script(
        folder, "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1};",
        R"("mesh": {"size": 1}, "material": {"expansion": 1e-5}, "temperature_change": 9,
           "materials": [{"in": {"solids": [2]}, "young": 70, "poisson": 0.3)" +
            keys + "}]");
  };
  CHECK(warns(heated(""), {"materials[0] has no \"expansion\""}));
  CHECK(!warns(heated(R"(, "expansion": 0)"), {"expansion"}));
}

TEST_CASE("a dry crack in a face under pressure is named, unless it gives 0") {
  const auto cracked = [](const std::string& x, const std::string& keys) {
    return clamped_with(R"("pressure": 1)", R"(, "cracks": [{"ellipse":
        {"normal": [0, 0, 1], "radii": [0.2, 0.2], "centre": [)" +
                                                x + "]}" + keys + "}]");
  };
  const auto slips_of = [](io::Job job) {
    const engine::Problem problem = job.problem();
    const engine::Model model = engine::build_model(problem);
    std::vector<std::string> warnings;
    warn_of_slips(problem, model, loadings_of(problem, model, warnings).front(), warnings);
    return warnings;
  };
  CHECK(slips_of(cracked("2, 0.5, 0.4", ""))
            .at(0)
            .starts_with(R"(cracks[0] has no "pressure", but opens into a face that boundary[1])"));
  CHECK(slips_of(cracked("2, 0.5, 0.4", R"(, "pressure": 0)")).empty());
  CHECK(slips_of(cracked("1, 0, 0.4", "")).empty());
}

}  // namespace betti::testing
