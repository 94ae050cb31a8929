// Chromium opens the pages, and the scripts of this folder use them as a reader would.

#include <doctest/doctest.h>

#include "engine/solver.hpp"
#include "io/report/picker.hpp"
#include "io/report/report.hpp"
#include "tests/io/job/jobs.hpp"
#include "tests/io/results/sample.hpp"

namespace betti::io {
namespace {

std::string script(const std::string& name) {
  std::ostringstream text;
  text << std::ifstream(BETTI_TEST_FOLDER "/" + name).rdbuf();
  return text.str();
}

/// "all hold", or the claims that do not.
std::string verdict_on(const std::string& page, const std::string& checks) {
  const support::ScratchFolder folder;
  folder.write("page.html", page + "<script>" + script("reader.js") + script(checks) + "</script>");
  // Chromium has no sandbox as root. No host name resolves, so the page has to work offline.
  const std::string dom = output_of(
      "timeout 120 chromium --headless --no-sandbox --disable-gpu --user-data-dir=profile "
      "--disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' "
      "--window-size=1280,900 --dump-dom \"file://$PWD/page.html\"",
      folder);
  const std::string tag = "<pre id=\"verdict\">";
  const std::size_t start = dom.find(tag);
  REQUIRE_MESSAGE(start != std::string::npos, dom.substr(0, 2000));
  return dom.substr(start + tag.size(), dom.find("</pre>", start) - start - tag.size());
}

const std::string hostile_name = "</title></script><img src=x id=intruder> & {{data}} \xE4";

TEST_CASE("the report shows fields, and its view can be turned, cut and read") {
  Sample sample(4);
  sample.add_grids_and_crack();
  sample.facts.name = sample.problem.conditions[0].label = hostile_name;
  sample.results.grids[0].grid.name = hostile_name;
  sample.results.warnings = {"<!--<script>" + hostile_name};
  CHECK(verdict_on(report_html(sample.run()), "report_checks.js") == "all hold");
}

TEST_CASE("the report shows load cases, their envelope, regions, hot spots and passes") {
  Sample sample(4);
  sample.add_passes();
  sample.add_region_and_cases();
  sample.results.cases[0].max_displacement.value = 9;
  sample.problem.accuracy = 0.01;
  CHECK(verdict_on(report_html(sample.run()), "cases_checks.js") == "all hold");
}

TEST_CASE("the report of a design check stands alone, and opens on the peak") {
  // The load bends the box most on the side that the usual view hides.
  Job job = testing::job_with(R"json("title": "Lever", "units": {"length": "mm", "force": "N"},
      "mesh": {"order": 2}, "cylindrical": {"axis": [1, 0, 0]},
      "boundary": [{"name": "wall", "on": "root", "sliding": true}],
      "cases": [{"name": "rest"}, {"name": "bend", "boundary": [
          {"name": "hand", "on": {"plane": {"x": 2}}, "pressure": "-10 * y * (2 - z)"}]}],
      "combinations": [{"name": "design", "factors": {"bend": 1.5}}],
      "fatigue": {"between": ["rest", "bend"], "endurance": 50, "ultimate": 100},
      "sections": [{"name": "middle", "plane": {"x": 1}}],
      "lines": [{"name": "across", "wall_at": [1, 0, 0.5]}])json");
  job.set("/material/allowable", "20");
  const engine::Problem problem = job.problem();
  const engine::Results results = engine::Solver().solve(problem);
  RunFacts facts{"box", "1.2.3", {}, {}};
  facts.job = job.record();
  facts.job.inputs = {input_file("folder/a.json", "abc")};
  CHECK(verdict_on(report_html({problem, results, facts}), "design_checks.js") == "all hold");
}

TEST_CASE("the report opens a crack and draws its growth") {
  // The box holds a disc of radius 0.25 at z = 0.5, whose jump is the sample's displacement.
  const geometry::Mesh box = support::box({2, 1, 1}, {4, 2, 2});
  Sample sample(support::joined(box, support::moved(support::disc(0.25, 4), {1, 0.5, 0.5})));
  std::fill(sample.results.on_crack.begin() + box.triangle_count(), sample.results.on_crack.end(),
            1);
  sample.add_growth();
  CHECK(verdict_on(report_html(sample.run()), "growth_checks.js") == "all hold");
}

TEST_CASE("the picker gives the selector of a clicked face, and draws supports and loads") {
  Job job = testing::job_with(R"("boundary": [
      {"on": "root", "displacement": [0, 0, 0]}, {"on": {"plane": {"z": 0}}, "sliding": true},
      {"on": {"plane": {"y": 1}}, "spring": {"normal": 1}}], "cases": [
      {"name": "press", "boundary": [{"on": {"plane": {"z": 1}}, "pressure": 3}]},
      {"name": "lever", "boundary": [{"on": {"plane": {"x": 2}}, "force": [0, 0, 5],
                                      "moment": [7, 0, 0], "at": [2.2, 0.5, 0.5]}]}])");
  CHECK(verdict_on(picker_html(inspect(job), hostile_name), "picker_checks.js") == "all hold");
}

TEST_CASE("the picker lists solids, hides them, and knows a cylinder of a script") {
  const support::ScratchFolder folder;
  folder.write("a.geo", R"(SetFactory("OpenCASCADE");
      Box(1) = {-2, -2, 0, 4, 4, 1}; Cylinder(2) = {0, 0, 1, 0, 0, 2, 1.5};)");
  const Inspection found = inspect(folder.path() + "/a.geo", {BETTI_MESH_PROGRAM}, {}, true);
  CHECK(verdict_on(picker_html(found, ""), "solids_checks.js") == "all hold");
}

}  // namespace
}  // namespace betti::io
