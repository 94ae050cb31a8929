#include <map>
#include <numbers>
#include <set>

#include "engine/model/model.hpp"
#include "engine/setup/build_model.hpp"
#include "tests/io/job/scripted.hpp"

namespace betti::testing {
namespace {

using geometry::Vec3;
using std::numbers::pi;

std::string circle_at(const Vec3& centre, double radius, const std::string& normal = "[1, 0, 0]") {
  return fmt::format(
      R"({{"ellipse": {{"centre": [{}, {}, {}], "normal": {}, "radii": [{}, {}]}}}})", centre.x,
      centre.y, centre.z, normal, radius, radius);
}

std::string cracks_key(const std::string& items) { return R"("cracks": [)" + items + "]"; }

struct Measured {
  double area = 0;
  double mouth = 0;              ///< Its length.
  std::vector<Vec3> front;       ///< The middle nodes of its sides.
  double flattest_on_front = 1;  ///< A height over its side of the front.
};

/// It also checks that the engine takes the mesh, and that no inner side has both ends on a front.
Measured measure(const engine::Problem& problem, int crack = 0) {
  CHECK_NOTHROW(engine::build_model(problem));
  const geometry::Mesh& mesh = problem.mesh;
  const std::vector<int>& triangles = problem.conditions[problem.cracks[crack].condition].triangles;
  std::map<int, int> uses;
  for (const geometry::Triangle& middles : mesh.middles) {
    for (const int middle : middles) {
      ++uses[middle];
    }
  }
  Measured found{.area = area_of(mesh, triangles), .front = {}};
  std::set<int> on_front;
  for (const int t : triangles) {
    for (int k = 0; k < 3; ++k) {
      const int from = mesh.triangles[t][k];
      const int to = mesh.triangles[t][(k + 1) % 3];
      const double length = norm(mesh.nodes[to] - mesh.nodes[from]);
      found.mouth += uses[mesh.middles[t][k]] == 3 ? length : 0;
      if (uses[mesh.middles[t][k]] == 1) {
        on_front.insert({from, to});
        found.front.push_back(mesh.nodes[mesh.middles[t][k]]);
        found.flattest_on_front =
            std::min(found.flattest_on_front, 2 * area(mesh.corners(t)) / (length * length));
      }
    }
  }
  int chords = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const bool joins_front = on_front.contains(mesh.triangles[t][k]) &&
                               on_front.contains(mesh.triangles[t][(k + 1) % 3]);
      chords += joins_front && uses[mesh.middles[t][k]] > 1 ? 1 : 0;
    }
  }
  CHECK(chords == 0);
  return found;
}

/// On the box 2 x 1 x 1.
Measured measure_in_box(const std::string& crack) {
  return measure(job_with(cracks_key(crack)).problem());
}

doctest::Approx near(double value, double relative = 1e-4) {
  return doctest::Approx(value).epsilon(relative).scale(0);
}

}  // namespace

TEST_CASE("a circle in an infinite solid needs no mesh, and gets a regular front") {
  io::Job job = io::Job::from_text("{" + steel + R"(, "domain": "exterior", )" +
                                   cracks_key(circle_at({1, 2, 3}, 2, "[1, 1, 1]")) + "}");
  const engine::Problem problem = job.problem();
  const Measured crack = measure(problem);
  CHECK(problem.accuracy == 0.02);
  CHECK(problem.conditions[0].label == "cracks[0]");
  CHECK(crack.area == near(4 * pi));
  CHECK(crack.front.size() == 22);
  CHECK(crack.flattest_on_front > 0.8);
  for (const Vec3& node : crack.front) {
    CHECK(norm(node - Vec3{1, 2, 3}) == near(2, 1e-6));
  }
  job.set("/mesh/size", "1e-5");
  check_refusal([&] { job.problem(); }, {"cracks[0]", "too many"});
}

TEST_CASE("what sticks out of the solid is cut off") {
  const Measured surface = measure_in_box(circle_at({0.7, 0.5, 0}, 0.2));
  CHECK(surface.area == near(0.02 * pi));
  CHECK(surface.mouth == near(0.4));
  // This one lies along edges of the mesh.
  const Measured corner = measure_in_box(circle_at({1, 0, 0}, 0.4));
  CHECK(corner.area == near(0.04 * pi));
  CHECK(corner.mouth == near(0.8));
  const Measured edge = measure_in_box(
      R"({"polygon": [[1.2, -9, -9], [1.2, 9, -9], [1.2, 9, 0.3], [1.2, -9, 0.3]]})");
  CHECK(edge.area == near(0.3));
  CHECK(edge.mouth == near(1.6));
  // Two of its sides lie on the surface.
  const Measured through = measure_in_box(
      R"({"polygon": [[1.2, 0.4, 0], [1.2, 0.6, 0], [1.2, 0.6, 1], [1.2, 0.4, 1]]})");
  CHECK(through.area == near(0.2));
  CHECK(through.mouth == near(0.4));
}

TEST_CASE("conditions keep their faces, and none catches a crack") {
  io::Job job = job_with(
      R"("boundary": [{"on": "*", "pressure": 1}, {"on": "root", "displacement": [0, 0, 0]}],)" +
      cracks_key(circle_at({0.1, 0.5, 0}, 0.2) + "," + circle_at({1, 0.5, 0.5}, 0.2)));
  const engine::Problem problem = job.problem();
  CHECK(area_of(problem.mesh, problem.conditions[0].triangles) == near(10, 1e-12));
  CHECK(area_of(problem.mesh, problem.conditions[1].triangles) == near(1, 1e-12));
  CHECK(job.select(R"({"faces": [1]})") == problem.conditions[1].triangles);
  CHECK(measure(problem, 1).area == near(0.04 * pi));
  CHECK(measure(problem, 1).mouth == 0);
}

TEST_CASE("a crack is cut to a shaft, round a bore, and into the ground") {
  const Folder folder;
  // The lens that two unit circles share, if each runs through the other's centre.
  io::Job shaft = job_on_script(folder, "Cylinder(1) = {0, 0, -3, 0, 0, 6, 1};",
                                cracks_key(circle_at({1, 0, 0}, 1, "[0, 0, 1]")));
  CHECK(measure(shaft.problem()).area == near(2 * pi / 3 - std::sqrt(0.75), 1e-3));
  io::Job ring = job_on_script(folder, "Sphere(1) = {0, 0, 0, 1};",
                               R"("domain": "exterior",)" + cracks_key(circle_at({0, 0, 0}, 1.5)));
  CHECK(measure(ring.problem()).area == near(1.25 * pi, 2e-3));
  io::Job ground =
      job_on_script(folder, "Disk(1) = {0, 0, 0, 5};",
                    R"("domain": "half_space",)" + cracks_key(circle_at({0, 0, 0.5}, 1)));
  CHECK(measure(ground.problem()).area == near(pi / 3 - std::sqrt(3.0) / 4));
}

TEST_CASE("a new outline replaces the job's, and the mesh far from it stays") {
  const Folder folder;
  const engine::Problem first =
      job_on_script(folder, "Box(1) = {0, 0, 0, 8, 1, 1};", cracks_key(circle_at({1, 0.6, 0}, 0.1)))
          .problem();
  const auto far_nodes = [](const engine::Problem& problem) {
    std::set<std::array<double, 3>> nodes;
    for (const Vec3& node : problem.mesh.nodes) {
      if (node.x > 4) {
        nodes.insert({node.x, node.y, node.z});
      }
    }
    return nodes;
  };
  // One end goes round the edge at y = 1.
  for (const double radius : {0.2, 0.39, 0.399, 0.4, 0.401, 0.41, 0.5}) {
    engine::MeshRequest request{{}, first.cracks};
    for (Vec3& point : request.cracks[0].loop.points) {
      point = Vec3{1, 0.6, 0} + radius / 0.1 * (point - Vec3{1, 0.6, 0});
    }
    const engine::Problem next = first.remesh(request, {});
    const double angle = std::acos(std::min(0.4 / radius, 1.0));
    CAPTURE(radius);
    CHECK(measure(next).area ==
          near(radius * radius * (pi - angle + std::sin(2 * angle) / 2) / 2, 1e-3));
    CHECK(next.cracks[0].loop.points == request.cracks[0].loop.points);
    CHECK(far_nodes(next) == far_nodes(first));
  }
  const engine::Problem finer = first.remesh({{{{1, 0.6, 0.1}, 0.001}}, {}}, {});
  CHECK(measure(finer).front.size() > measure(first).front.size() + 5);
}

TEST_CASE("a growing crack does not jump across a hole") {
  const Folder folder;
  const engine::Problem first =
      job_on_script(folder, R"(Box(1) = {-2, -3, 0, 4, 6, 2}; Box(2) = {-1, -0.3, -1, 2, 0.3, 4};
                       BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;})",
                    cracks_key(circle_at({0, 0, 0}, 0.2)))
          .problem();
  engine::MeshRequest request{{}, first.cracks};
  for (Vec3& point : request.cracks[0].loop.points) {
    point = 5 * point;
  }
  CHECK(measure(first.remesh(request, {})).area == near(pi / 4));
}

TEST_CASE("a script's own crack at the surface is meshed again with its mouth") {
  const Folder folder;
  io::Job job =
      job_on_script(folder, R"(Box(1) = {0, 0, -1, 1, 1, 2}; Rectangle(7) = {0, 0, 0, 0.5, 1};
      BooleanFragments{Volume{1}; Delete;}{Surface{7}; Delete;} Physical Volume(1) = Volume{:};
      Physical Surface("c") = Surface In BoundingBox{-0.1, -0.1, -0.1, 0.6, 1.1, 0.1};
      Mesh.MeshSizeMax = 0.25; Mesh 3; Save "a.msh";)",
                    R"("boundary": [{"on": "c", "crack": true}])");
  for (const char* change : {"{}", R"({"mesh": {"file": "a.msh"}})", R"({"accuracy": 0.02})"}) {
    job.merge(change);
    const engine::Problem problem = job.problem();
    CHECK(area_of(problem.mesh, problem.conditions[0].triangles) == near(0.5, 1e-12));
    CHECK_FALSE(engine::build_model(problem).mouth_sides.empty());
  }
}

TEST_CASE("cracks that cannot be are refused with their index") {
  const std::string buried = circle_at({1, 0.5, 0.5}, 0.2);
  check_job_refusal(cracks_key(buried + "," + circle_at({1, 3, 0}, 1)), {"cracks[1]", "outside"});
  check_job_refusal(cracks_key(circle_at({1.1, 0, 0}, 5)), {"cracks[0]", "right through"});
  check_job_refusal(cracks_key(buried + "," + circle_at({1, 0.5, 0.5}, 0.1, "[0, 1, 0]")),
                    {"cracks[1]", "crosses", "cracks[0]"});
  check_job_refusal(cracks_key(circle_at({1, 0.4, 0}, 0.2) + "," + circle_at({1, 0.6, 0}, 0.2)),
                    {"cracks[1]", "crosses", "cracks[0]"});
  check_job_refusal(cracks_key(R"({"polygon": [[0, 0, 0], [1, 0, 0], [1, 1, 0.2], [0, 1, 0]]})"),
                    {"cracks[0].polygon", "one plane"});
  check_job_refusal(cracks_key(R"({"polygon": [[0, 0, 0], [2, 2, 0], [2, 0, 0], [0, 1, 0]]})"),
                    {"cracks[0].polygon", "cross"});
  check_job_refusal(
      cracks_key(R"({"ellipse": {"centre": [1, 0, 0], "normal": [1, 0, 0], "radii": [1, 2]}})"),
      {"cracks[0].ellipse", "along"});
}

}  // namespace betti::testing
