// Other programs open the files: Gmsh, and Python's XML and CSV readers.

#include <doctest/doctest.h>

#include "io/output/result_files.hpp"
#include "tests/io/results/sample.hpp"
#include "tests/support/scratch_folder.hpp"

namespace betti::io {
namespace {

TEST_CASE("Gmsh and Python read back the fields") {
  Sample sample;
  sample.add_grids_and_crack();
  const support::ScratchFolder folder;
  write_results(folder.path(), sample.run());
  CHECK(output_of("'" BETTI_PYTHON "' '" BETTI_TEST_FOLDER "/read_back.py'", folder) == "read\n");
}

TEST_CASE("each load case and the growth have their files") {
  Sample sample;
  sample.add_growth();
  sample.add_region_and_cases();
  sample.results.cases[0].name = "Push";
  const support::ScratchFolder folder;
  write_results(folder.path(), sample.run());
  CHECK(folder.read("case-Push.surface.vtu") == folder.read("surface.vtu"));
  CHECK(folder.read("case-push-1.surface.vtu").size() == folder.read("surface.vtu").size());
  CHECK(folder.read("case-push-1.surface.vtu") != folder.read("surface.vtu"));
  CHECK(folder.read("case-push-1.crack-0.csv") == folder.read("crack-0.csv"));
  CHECK(folder.read("growth.csv") ==
        "step,cycles,extension,max_K_range,kink_degrees,length,depth\n"
        "0,0,0,1,0,0.25,0.25\n1,12000,0.125,2,0,0.5,0.5\n");
  CHECK(folder.read("growth-fronts.csv").find("\n1,0,0,0,1.25,0.5,0.5,2,0,0,0.01,0,0,4\n") !=
        std::string::npos);
}

}  // namespace
}  // namespace betti::io
