#include <numbers>

#include "tests/io/job/jobs.hpp"

namespace betti::testing {
namespace {

double longest_edge_on(io::Job& job, const std::string& selector) {
  double longest = 0;
  for (const int t : job.select(selector)) {
    longest = std::max(longest, longest_edge(job.mesh().mesh.corners(t)));
  }
  return longest;
}

io::Job job_on_rod(const Folder& folder, const std::string& keys) {
  folder.write("a.geo", R"(SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 10, 1};
                           MeshSize{:} = 1; Save "a.brep";)");
  io::Job job = io::Job::from_text("{" + steel + R"(, "mesh": {)" + keys + "}}", folder.path(""));
  job.set_mesher({BETTI_MESH_PROGRAM, false});
  return job;
}

}  // namespace

TEST_CASE("sizes hold on a face and near a point, in the units of the file") {
  const Folder folder;
  io::Job job = job_on_rod(folder, R"("file": "a.geo", "scale": 10, "sizes": [
      {"on": {"plane": {"z": 100}}, "size": 0.1}, {"near": [10, 0, 50], "size": 0.02}])");
  CHECK(longest_edge_on(job, R"({"plane": {"z": 100}})") < 1.5);
  CHECK(longest_edge_on(job, R"({"plane": {"z": 100}})") > 0.8);
  CHECK(longest_edge_on(job, R"({"box": [[9, -0.3, 49.7], [11, 0.3, 50.3]]})") < 0.4);
  CHECK(longest_edge_on(job, R"({"plane": {"z": 0}})") > 5);
  CHECK(longest_edge_on(job, R"("*")") < 16);
  job.set("/mesh/sizes", "null");
  CHECK(longest_edge_on(job, R"({"plane": {"z": 100}})") > 5);
}

TEST_CASE("sizes remesh a host's mesh, and a condition keeps the area that a box gave it") {
  io::Job job = job_with(R"("mesh": {"sizes": [{"on": "root", "size": 0.1}]},
      "boundary": [{"on": {"box": [[0, 0, 1], [1.2, 1, 1]]}, "pressure": 1}])");
  CHECK(longest_edge_on(job, R"("root")") < 0.15);
  CHECK(area_of(job.mesh(), "root") == doctest::Approx(1));
  CHECK(job.mesh().groups.size() == 2);
  double loaded = 0;
  for (const int t : job.select(R"({"box": [[0, 0, 1], [1, 1, 1]]})")) {
    loaded += area(job.mesh().mesh.corners(t));
  }
  CHECK(loaded == doctest::Approx(1));
}

TEST_CASE("an adaptive loop grades CAD and scripts, and can go back") {
  const Folder folder;
  for (const std::string file : {"a.geo", "a.brep"}) {
    io::Job job = job_on_rod(folder, R"("scale": 2, "file": ")" + file + '"');
    const geometry::Mesh plain = job.mesh().mesh;
    CHECK(job.accuracy().has_value() == (file == "a.brep"));
    job.adapt();
    const geometry::Mesh first = job.mesh().mesh;
    CHECK(volume_of(job.mesh()) == doctest::Approx(80 * std::numbers::pi).epsilon(1e-3));
    CHECK(job.warnings().empty());
    job.adapt({{{{0, 2, 7}, 0.02, 0.1}}});
    CHECK(longest_edge_on(job, R"({"box": [[-0.05, 1.9, 6.95], [0.05, 2.1, 7.05]]})") < 0.03);
    job.adapt();
    CHECK(job.mesh().mesh == first);
    job.stop_adapting();
    CHECK(job.mesh().mesh == plain);
  }
}

TEST_CASE("wrong sizes are refused with their place") {
  const auto check = [](const std::string& item, const std::string& words) {
    check_job_refusal(R"("mesh": {"sizes": [)" + item + "]}", {"mesh.sizes[0]", words});
  };
  check(R"({"size": 1})", R"("on" or "near")");
  check(R"({"on": "root"})", "size");
  check(R"({"on": "rot", "size": 1})", "root");
  check(R"({"on": "*", "size": 1e-4})", "past the limit");
  check(R"({"near": [0, 0, 0], "size": 1e-9})", "millionth");
  check(R"({"near": [0, 0, 1000], "size": 0.1})", "far from the mesh");
}

}  // namespace betti::testing
