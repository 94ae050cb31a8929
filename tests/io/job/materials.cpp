#include <numbers>

#include "engine/model/model.hpp"
#include "engine/setup/build_model.hpp"
#include "io/job/inspect.hpp"
#include "tests/io/job/scripted.hpp"

namespace betti::testing {
namespace {

/// Three blocks that meet along one edge. The third covers half of the top of each other.
const std::string three_blocks = R"(Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1};
    Box(3) = {0.5, 0, 1, 1, 1, 1}; Physical Volume("left") = {1}; Physical Volume("right") = {2};
    Physical Volume("top") = {3}; Physical Surface("lid") = {6}; Mesh.MeshSizeMax = 0.5;)";

std::string material_in(const std::string& region, double young = 1) {
  return fmt::format(R"({{"in": {}, "young": {}, "poisson": 0.25}})", region, young);
}

std::string materials_key(const std::string& items) { return R"("materials": [)" + items + "]"; }

/// The area between two materials, or round one if the other is -1. The engine must take the mesh.
double area_between(const engine::Problem& problem, int first, int second) {
  CHECK_NOTHROW(engine::build_model(problem));
  double sum = 0;
  for (int t = 0; t < std::ssize(problem.parts_of_triangle); ++t) {
    const auto material = [&](int side) {
      const int part = problem.parts_of_triangle[t][side];
      return part < 0 ? -1 : problem.material_of_part[part];
    };
    if (std::ranges::is_permutation(std::array{material(0), material(1)},
                                    std::array{first, second})) {
      sum += area(problem.mesh.shape(t));
    }
  }
  return sum;
}

/// Two unit cubes in a row, as the sets "a" and "b".
const std::string two_cubes_deck =
    "*NODE\n1\n2,1\n3,1,1\n4,0,1\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n9,2\n10,2,1\n11,2,0,1\n12,2,"
    "1,1\n"
    "*ELEMENT,TYPE=C3D8,ELSET=a\n1,1,2,3,4,5,6,7,8\n*ELEMENT,TYPE=C3D8,ELSET=b\n2,2,9,10,3,6,11,12,"
    "7\n";

}  // namespace

TEST_CASE("solids that touch are bonded, and their faces keep numbers and groups") {
  const Folder folder;
  io::Job job = job_on_script(folder, three_blocks, "");
  CHECK(volume_of(job.mesh()) == doctest::Approx(3));
  CHECK(mentions(job.repairs(), R"(solid 1 ("left") and solid 3 ("top"), over an area of 0.5.)"));
  CHECK(selected_area(job, R"("lid")") == doctest::Approx(0.5));
  CHECK(job.select(R"({"faces": [6]})") == job.select(R"("lid")"));
  CHECK(job.select(R"({"faces": [18]})") == job.select(R"({"plane": {"z": 2}})"));
  CHECK(io::inspect(job, {}).text.find(R"("right" (2))") != std::string::npos);
}

TEST_CASE("regions go by name, number or point, and equal ones have no interface") {
  const Folder folder;
  io::Job job = job_on_script(folder, three_blocks,
                              materials_key(material_in(R"("right")") + "," +
                                            material_in(R"({"point": [1, 0.5, 1.5]})", 2)));
  const engine::Problem three = job.problem();
  CHECK(area_between(three, 0, 1) == doctest::Approx(1));
  CHECK(area_between(three, 0, 2) == doctest::Approx(0.5));
  CHECK(area_between(three, 2, -1) == doctest::Approx(5));
  CHECK(selected_area(job, R"("*")") == doctest::Approx(14));
  CHECK(selected_area(job, R"({"plane": {"z": 1}})") == doctest::Approx(1));
  check_refusal([&] { job.select(R"({"plane": {"x": 1}})"); }, {"selects nothing"});
  job.set("/materials/1", material_in(R"({"solids": [3]})"));
  const engine::Problem two = job.problem();
  CHECK(two.material_of_part.size() == 2);
  CHECK(area_between(two, 0, two.material_of_part[0] + two.material_of_part[1]) ==
        doctest::Approx(1.5));
}

TEST_CASE("a deck's sets are regions, also when it is meshed again") {
  const Folder folder;
  folder.write("a.inp", two_cubes_deck);
  io::Job job = job_on_script(folder, "", R"("mesh": {"file": "a.inp"})");
  const std::vector<int> faces = job.mesh().face_of_triangle;
  job.merge("{" + materials_key(material_in(R"("B")")) + "}");
  CHECK(std::equal(faces.begin(), faces.end(), job.mesh().face_of_triangle.begin()));
  for (const char* change : {"{}", R"({"accuracy": 0.02})"}) {
    job.merge(change);
    CHECK(area_between(job.problem(), 0, 1) == doctest::Approx(1));
    CHECK(area_between(job.problem(), 1, -1) == doctest::Approx(5));
  }
}

TEST_CASE("a point fills a cavity, and a pile is bonded to the ground") {
  const Folder folder;
  const engine::Problem inclusion =
      job_on_script(
          folder, "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {3, 0, 0, 1, 1, 2};",
          R"("domain": "exterior",)" + materials_key(material_in(R"({"point": [0.5, 0.5, 0.5]})")))
          .problem();
  CHECK(inclusion.material_of_part == std::vector{0, 1});
  CHECK(area_between(inclusion, 0, 1) == doctest::Approx(6));
  CHECK(area_between(inclusion, 0, -1) == doctest::Approx(10));
  const engine::Problem pile =
      job_on_script(
          folder, "Box(1) = {0, 0, -3, 1, 1, 4}; Rectangle(9) = {-4, -4, 0, 9, 9};",
          R"("domain": "half_space",)" + materials_key(material_in(R"({"point": [0.5, 0.5, -1]})")))
          .problem();
  CHECK(pile.material_of_part == std::vector{0, 1});
  CHECK(area_between(pile, 0, 1) == doctest::Approx(13));
  CHECK(area_between(pile, 1, -1) == doctest::Approx(5));
}

TEST_CASE("a crack lies in one region, or crosses a joint of equal ones") {
  const Folder folder;
  io::Job job = job_on_script(
      folder, three_blocks,
      materials_key(material_in(R"("top")")) +
          R"(, "cracks": [{"ellipse": {"centre": [1, 0.5, 0], "normal": [0, 1, 0], "radii": [0.2, 0.2]}}])");
  const engine::Problem problem = job.problem();
  CHECK(area_between(problem, 0, 1) == doctest::Approx(1));
  CHECK(area_of(problem.mesh, problem.conditions[0].triangles) ==
        doctest::Approx(0.02 * std::numbers::pi));
  for (const char* centre : {"[1, 0.5, 1]", "[0.5, 0.5, 1]"}) {
    job.set("/cracks/0/ellipse/centre", centre);
    check_refusal([&] { job.problem(); }, {"cracks[0]", "interface"});
  }
}

TEST_CASE("faulty assemblies and regions are named") {
  const Folder folder;
  const auto with_second_at = [&](const std::string& x, const std::string& keys) {
    return job_on_script(folder,
                         "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {" + x + ", 0, 0, 1, 1, 1};", keys);
  };
  CHECK_FALSE(check_refusal([&] { with_second_at("0.9", "").problem(); },
                            {"overlap", "solid 1", "solid 2", "(0.95, 0.5, 0.5)"})
                  .empty());
  CHECK_FALSE(
      check_refusal([&] { with_second_at("1.0001", "").problem(); }, {"gap", "0.0001", "solid 2"})
          .empty());
  io::Job job = with_second_at(
      "2", R"("boundary": [{"on": {"plane": {"x": 0}}, "displacement": [0, 0, 0]}])");
  job.problem();
  CHECK(mentions(job.warnings(), "Nothing holds solid 2"));
  CHECK_FALSE(mentions(job.warnings(), "Nothing holds solid 1"));
  for (const char* region : {R"({"point": [1.5, 0.5, 0.5]})", R"({"solids": [3]})", R"("pin")"}) {
    job.merge("{" + materials_key(material_in(R"({"solids": [1]})") + "," + material_in(region)) +
              "}");
    check_refusal([&] { job.problem(); }, {"materials[1]"});
  }
}

}  // namespace betti::testing
