#include <numbers>
#include <set>

#include "engine/loads/given_values.hpp"
#include "engine/setup/build_model.hpp"
#include "io/job/inspect.hpp"
#include "meshing/face_finder.hpp"
#include "tests/io/job/scripted.hpp"

namespace betti::testing {
namespace {

/// A plate 40 x 20 x 4, with a bore of radius 5 round (10, 10).
const std::string bored_plate = R"(Box(1) = {0, 0, 0, 40, 20, 4};
    Cylinder(2) = {10, 10, 0, 0, 0, 4, 5}; BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;})";

/// The force and moment that a condition applies, without a solve.
engine::Motion resultant_of_load(io::Job& job, int condition) {
  const engine::Problem problem = job.problem();
  engine::Model model = engine::build_model(problem);
  const engine::Loading loading = loadings_of(problem, model, model.warnings).front();
  return given_values(problem, model, loading, model.warnings).resultants.at(condition);
}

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

}  // namespace betti::testing
