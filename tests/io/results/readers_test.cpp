// Other programs open the files: Gmsh, Python's XML and CSV readers, and Chromium.

#include <doctest/doctest.h>

#include "io/output/result_files.hpp"
#include "io/report/report.hpp"
#include "tests/io/results/sample.hpp"
#include "tests/support/scratch_folder.hpp"

namespace betti::io {
namespace {

/// What the command prints, or its errors if it fails.
std::string output_of(const std::string& command, const support::ScratchFolder& folder) {
  const std::string line = "cd '" + folder.path() + "' && " + command + " >printed 2>errors";
  return folder.read(std::system(line.c_str()) == 0 ? "printed" : "errors");
}

TEST_CASE("Gmsh and Python read back the fields") {
  Sample sample;
  sample.add_grids_and_crack();
  const support::ScratchFolder folder;
  write_results(folder.path(), sample.run());
  CHECK(output_of("'" BETTI_PYTHON "' '" BETTI_TEST_FOLDER "/read_back.py'", folder) == "read\n");
}

TEST_CASE("the report works in Chromium") {
  Sample sample(4);
  sample.add_grids_and_crack();
  const std::string name = "</title></script><img src=x id=intruder> & {{data}} \xE4";
  sample.facts.name = sample.problem.conditions[0].label = sample.results.grids[0].grid.name = name;
  sample.results.warnings = {"<!--<script>" + name};

  std::ostringstream checks;
  checks << std::ifstream(BETTI_TEST_FOLDER "/report_checks.js").rdbuf();
  const support::ScratchFolder folder;
  folder.write("report.html", report_html(sample.run()) + "<script>" + checks.str() + "</script>");
  // Chromium has no sandbox as root. No host name resolves, so the page has to work offline.
  const std::string page = output_of(
      "timeout 120 chromium --headless --no-sandbox --disable-gpu --user-data-dir=profile "
      "--disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' "
      "--window-size=1280,900 --dump-dom \"file://$PWD/report.html\"",
      folder);
  const std::size_t start = page.find("<pre id=\"verdict\">");
  REQUIRE_MESSAGE(start != std::string::npos, page.substr(0, 2000));
  CHECK(page.substr(start, page.find("</pre>", start) - start) == "<pre id=\"verdict\">all hold");
}

}  // namespace
}  // namespace betti::io
