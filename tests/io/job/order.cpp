#include <numbers>

#include "tests/io/job/jobs.hpp"

namespace betti::testing {

TEST_CASE("a problem has middle nodes exactly at order 2, also from a host's mesh") {
  CHECK(job_with(R"("mesh": {"order": 1})").problem().mesh.order() == 1);
  io::Job job = job_with(R"("mesh": {"order": 2, "refine": 1, "scale": 2})");
  const io::TaggedMesh curved = job.mesh();
  CHECK(job.problem().mesh.order() == 2);
  CHECK(volume_of(curved) == doctest::Approx(16));
  CHECK(area_of(curved, "root") == doctest::Approx(4));

  job.set_mesh(curved);
  job.set("/mesh", "{}");
  CHECK(job.problem().mesh == curved.mesh);
  job.set("/mesh/order", "1");
  CHECK(job.problem().mesh.order() == 1);
  CHECK(area_of(job.mesh(), "root") == doctest::Approx(4));
  check_job_refusal(R"("mesh": {"order": 3})", {"mesh.order", "1", "2"});
}

TEST_CASE("geometry is meshed again when the order changes, and stays curved when refined") {
  const Folder folder;
  folder.write("a.geo", R"(SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 1, 1};)");
  io::Job job = io::Job::from_text(R"({"mesh": {"file": "a.geo", "size": 0.5}})", folder.path(""));
  job.set_mesher({BETTI_MESH_PROGRAM, false});
  CHECK(job.mesh().mesh.order() == 1);
  CHECK(volume_of(job.mesh()) != doctest::Approx(std::numbers::pi).epsilon(1e-3));
  job.set("/mesh/order", "2");
  const double volume = volume_of(job.mesh());
  CHECK(volume == doctest::Approx(std::numbers::pi).epsilon(1e-3));
  job.set("/mesh/refine", "1");
  CHECK(volume_of(job.mesh()) == doctest::Approx(volume).epsilon(1e-12));
}

TEST_CASE("a plane does not select a triangle whose middle nodes leave it") {
  io::Job job = job_with(R"("mesh": {"order": 2})");
  io::TaggedMesh dented = job.mesh();
  const std::vector<int> flat = job.select(R"({"plane": {"x": 0}})");
  const int node = dented.mesh.middles[flat[0]][0];
  dented.mesh.nodes[node].x += 0.01;
  job.set_mesh(dented);
  const std::vector<int> left = job.select(R"({"plane": {"x": 0}})");
  CHECK_FALSE(left.empty());
  CHECK(std::ranges::count(left, flat[0]) == 0);
}

}  // namespace betti::testing
