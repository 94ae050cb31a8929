#include <numbers>
#include <set>

#include "io/job/inspect.hpp"
#include "meshing/face_finder.hpp"
#include "tests/io/job/scripted.hpp"

namespace betti::testing {
namespace {

/// A plate 40 x 20 x 4, with a bore of radius 5 round (10, 10).
const std::string bored_plate = R"(Box(1) = {0, 0, 0, 40, 20, 4};
    Cylinder(2) = {10, 10, 0, 0, 0, 4, 5}; BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;})";

}  // namespace

TEST_CASE("a point of the true surface finds its face on any mesh, and the listing offers one") {
  const Folder folder;
  for (const std::string keys :
       {R"("size": 4)", R"("size": 4, "refine": 2)", R"("size": 20, "order": 2)"}) {
    CAPTURE(keys);
    io::Job job = job_on_script(folder, bored_plate, R"("mesh": {)" + keys + "}");
    for (const char* point : {"[13, 14, 2]", "[6, 13, 1.5]", "[10, 5, 2.5]"}) {
      const std::vector<int> bore = job.select(R"({"face_at": )" + std::string(point) + "}");
      CHECK(area_of(job.mesh().mesh, bore) == doctest::Approx(40 * std::numbers::pi).epsilon(0.03));
    }
    check_refusal([&] { job.select(R"({"face_at": [13, 14, 4]})"); }, {"as near to"});
    check_refusal([&] { job.select(R"({"face_at": [30, 15, 3]})"); }, {"on no face", "1 away"});
    const meshing::FaceFinder finder(job.mesh());
    const std::vector<int>& faces = job.mesh().face_of_triangle;
    for (const int face : std::set(faces.begin(), faces.end())) {
      CHECK(finder.match(finder.point_on(face).value()).face == face);
    }
    CHECK(replaced(io::inspect(job).text, " ", "").find("cylinder5") != std::string::npos);
  }
}

TEST_CASE("a bearing presses on a bore that has a crack, or whose facets were split") {
  const Folder folder;
  for (
      const std::string keys :
      {R"("mesh": {"size": 5, "refine": 1})",
       R"("cracks": [{"ellipse": {"centre": [10, 15, 4], "normal": [1, 0, 0], "radii": [1, 1]}}])"}) {
    io::Job job = job_on_script(folder, bored_plate, keys + R"(, "boundary": [
        {"on": {"face_at": [40, 10, 2]}, "displacement": [0, 0, 0]},
        {"on": {"face_at": [5, 10, 2]}, "bearing": [-7, 0, 0]}])");
    const engine::Motion load = resultant_of_load(job, 1);
    CHECK(norm(engine::from_eigen(load.head<3>()) - geometry::Vec3{-7, 0, 0}) < 1e-9);
    // The force acts through (10, 10, 2).
    CHECK(norm(engine::from_eigen(load.tail<3>()) - geometry::Vec3{0, -14, 70}) < 0.1);
  }
}

TEST_CASE("a box cuts the faces that it crosses, and leaves out those that it only grazes") {
  const Folder folder;
  const auto check = [&](const std::string& script, const std::string& keys, const std::string& box,
                         double wanted, double tolerance) {
    CAPTURE(box);
    io::Job job =
        job_on_script(folder, script, keys + R"(, "boundary": [{"on": {"box": )" + box + "}}]");
    const engine::Problem problem = job.problem();
    CHECK(area_of(problem.mesh, problem.conditions[0].triangles) ==
          doctest::Approx(wanted).epsilon(tolerance));
    return job;
  };
  const double pi = std::numbers::pi;
  const std::string adaptive = R"("accuracy": 0.02)";
  io::Job job = check(bored_plate, adaptive, "[[23, -1, 3.9], [41, 21, 4.1]]", 17 * 20, 1e-9);
  CHECK(job.repairs().back().find("boundary[0].on only grazes") != std::string::npos);
  CHECK(area_of(job.mesh().mesh, job.select(R"({"face_at": [30, 10, 4]})")) ==
        doctest::Approx(800 - 25 * pi).epsilon(1e-3));
  check(bored_plate, adaptive, "[[30.2, 9, 4], [30.3, 9.1, 4]]", 0.01, 1e-6);
  check(bored_plate, R"("mesh": {"size": 7, "scale": 2})", "[[70, -1, -1], [99, 41, 9]]",
        10 * 96 + 320, 1e-9);
  check(bored_plate, adaptive, "[[4, 4, 1], [16, 16, 2.5]]", 15 * pi, 1e-3);
  // Archimedes: a zone of a sphere has the area 2 pi r h.
  check("Sphere(1) = {0, 0, 0, 10};", adaptive, "[[9, -20, -20], [20, 20, 20]]", 20 * pi, 5e-3);
}

TEST_CASE("a box's outline stays when a crack is cut in across it") {
  const Folder folder;
  io::Job job = job_on_script(folder, bored_plate, R"(
      "cracks": [{"ellipse": {"centre": [30, 10, 4], "normal": [1, 0, 0], "radii": [1, 1]}}],
      "boundary": [{"on": {"box": [[27, 10.3, 3], [33, 15, 5]]}}])");
  const engine::Problem problem = job.problem();
  CHECK(area_of(problem.mesh, problem.conditions[0].triangles) == doctest::Approx(6 * 4.7));
}

TEST_CASE("a bearing takes the bore alone from a box round it") {
  const Folder folder;
  io::Job job = job_on_script(folder, bored_plate, R"("accuracy": 0.01,
      "boundary": [{"on": {"box": [[4, 4, -1], [16, 16, 5]]}, "bearing": [1, 0, 0]}])");
  CHECK(job.problem().conditions[0].triangles == job.select(R"({"face_at": [5, 10, 2]})"));
}

}  // namespace betti::testing
