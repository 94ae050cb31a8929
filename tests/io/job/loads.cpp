#include <numbers>

// The keys of supports, loads and load cases, and those that make new meshes.

#include "engine/loads/load_sizes.hpp"
#include "geometry/locator.hpp"
#include "tests/io/job/jobs.hpp"

namespace betti::testing {

using geometry::Vec3;

TEST_CASE("supports, loads, layers and cases reach the problem") {
  io::Job job = io::Job::from_text(sample("cases_and_cracks.json"));
  job.merge(R"({"accuracy": null, "materials": null, "cracks": null})");
  job.set_mesh(tagged_box());
  const engine::Problem p = job.problem();
  CHECK(p.materials[0].expansion == 1e-5);
  REQUIRE(p.layers.size() == 1);
  CHECK(p.layers[0].thickness == 2);
  CHECK(p.materials[p.layers[0].material].elastic == kernels::Material::from_young(50, 0.4));
  CHECK(p.materials[p.layers[0].material].label == "half_space.layers[0]");

  CHECK((p.conditions[0].sliding && !p.conditions[0].rigid && !p.conditions[0].spring));
  const engine::Stiffness spring = p.conditions[1].spring.value_or(engine::Stiffness());
  CHECK((spring.normal == 4 && spring.tangent == 5));
  CHECK((p.conditions[2].rigid && p.conditions[2].moment == Vec3{4, 5, 6}));
  CHECK(p.conditions[2].at == Vec3{7, 8, 9});
  CHECK(p.conditions[3].bearing == Vec3{0, 3, 0});
  const engine::Spin spin = p.spin.value_or(engine::Spin());
  CHECK((spin.axis == Vec3{0, 0, 1} && spin.point == Vec3{1, 1, 0} && spin.rate == 30));
  CHECK(p.temperature_change == -40);
  CHECK(p.face_of_triangle == job.mesh().face_of_triangle);

  REQUIRE(p.cases.size() == 2);
  CHECK(p.cases[0].conditions[0].label == "cases[0].boundary[0]");
  CHECK(p.cases[0].conditions[0].triangles == support::triangles_in_plane(p.mesh, 0, 0));
  CHECK(p.cases[0].remote_stress == kernels::Symmetric{1, 2, 3, 4, 5, 6});
  CHECK((p.cases[1].name == "hot" && p.cases[1].temperature_change == 90 && p.cases[1].spin));

  const engine::Growth growth = p.growth.value_or(engine::Growth());
  const auto law = std::get<engine::Paris>(growth.law);
  CHECK((law.coefficient == 1e-9 && law.exponent == 3 && growth.ratio == 0.1));
  CHECK((growth.threshold == 2 && growth.toughness == 60));
  CHECK((growth.extension == 4 && growth.cycles == 1e6));
}

TEST_CASE("a wrong load, case or goal is refused with its place") {
  check_job_refusal(R"("cases": [{"name": "a"}, {"name": "a"}])", {"cases[1].name", "no other"});
  check_job_refusal(R"("cases": [{"name": "a", "boundary": [{"on": 7}]}])",
                    {"cases[0].boundary[0].on"});
  check_job_refusal(R"("cases": [{"name": "a", "probes": []}])", {"cases[0].probes", "unknown"});
  check_job_refusal(R"("boundary": [{"on": 1, "spring": {"normal": -1}}])", {"spring.normal"});
  check_job_refusal(R"("accuracy": 1)", {"accuracy", "0.01 means 1%"});
  check_job_refusal(R"("accuracy": 0.01, "mesh": {"order": 1})", {"accuracy", "mesh.order"});
  check_job_refusal(R"("growth": {"paris": {"C": 1}})", {"growth.paris", "\"m\""});
}

TEST_CASE("only a job that leaves its mesh open gets the default accuracy") {
  const auto accuracy = [](const std::string& keys) {
    return io::Job::from_text("{" + keys + "}").accuracy();
  };
  CHECK(accuracy(R"("mesh": "a.step")") == 0.02);
  CHECK(accuracy(R"("mesh": "a.stl", "accuracy": 0.05)") == 0.05);
  for (const char* keys :
       {R"("mesh": "a.geo")", R"("mesh": "a.stl")", R"("mesh": {"file": "a.step", "size": 1})",
        R"("mesh": {"file": "a.step", "order": 2})", R"("mesh": {"file": "a.step", "refine": 1})",
        R"("mesh": "a.step", "solver": {"method": "collocation"})"}) {
    CHECK_MESSAGE(!accuracy(keys), keys);
  }
  io::Job job = io::Job::from_text(R"({"mesh": "a.step"})");
  job.keep_mesh();
  CHECK(!job.accuracy());
}

TEST_CASE("a problem is meshed again without its job, and keeps its conditions") {
  const std::string keys = R"("accuracy": 0.01, "cases": [{"name": "a", "boundary": [
      {"on": {"box": [[0, 0, 1], [1, 1, 1]]}, "pressure": 1}]}])";
  const engine::Problem first = job_with(keys).problem({}, {{{}, "1"}});
  const engine::Problem finer = first.remesh({{{{0, 0, 1}, 0.02}}, {}}, {});
  CHECK((first.mesh.order() == 2 && finer.mesh.order() == 2));
  CHECK(finer.mesh.triangle_count() > first.mesh.triangle_count());
  CHECK(finer.sizes.size() == 1);
  for (const engine::Condition& condition : {finer.conditions[0], finer.cases[0].conditions[0]}) {
    double sum = 0;
    for (const int t : condition.triangles) {
      sum += area(finer.mesh.corners(t));
    }
    CHECK(sum == doctest::Approx(1));
  }
  CHECK(finer.remesh({}, {}).mesh == first.mesh);
}

TEST_CASE("a formula arrives whole, however little of a triangle it loads") {
  const double pi = std::numbers::pi;
  const auto load_of = [](const std::string& keys) {
    io::Job job = job_with(R"("mesh": {"order": 2}, "boundary": [{"on": {"plane": {"z": 1}}, )" +
                           keys + "}]");
    return resultant_of_load(job, 0);
  };
  const auto check = [&](const std::string& formula, double force, double x) {
    CAPTURE(formula);
    const engine::Motion load = load_of(R"("pressure": ")" + formula + '"');
    CHECK(-load[2] / force == doctest::Approx(1).epsilon(5e-4));
    CHECK(load[4] / force == doctest::Approx(x).epsilon(5e-4));
  };
  check("x > 1.31 && x < 1.32", 0.01, 1.315);
  check("(x - 0.7)^2 + (y - 0.4)^2 < 0.0025^2", pi * 0.0025 * 0.0025, 0.7);
  check("exp(-((x - 1)^2 + (y - 0.5)^2) / 1e-4)", pi * 1e-4, 1);
  // Hertz's pressure.
  check("sqrt(max(0, 1 - ((x - 1.5)^2 + (y - 0.2)^2) / 0.01))", 2 * pi / 3 * 0.01, 1.5);
  CHECK(load_of(R"("traction": [0, "abs(x - y - 0.5) < 0.01 ? 50 : 0", 0])")[1] ==
        doctest::Approx(1).epsilon(5e-4));
  // It is infinite on an edge.
  CHECK(load_of(R"json("pressure": "1 / sqrt(y)")json")[2] == doctest::Approx(-4).epsilon(5e-3));
}

TEST_CASE("the mesh follows a spot of load, but not a mere step or slope") {
  const auto resolved = [](const std::string& formula) {
    io::Job job =
        job_with(R"("accuracy": 0.02, "boundary": [{"on": {"plane": {"z": 1}}, "pressure": ")" +
                 formula + R"("}])");
    return with_loads_resolved(job.problem(), {});
  };
  const engine::Problem spot = resolved("abs(x - 1.3) < 0.01 && abs(y - 0.4) < 0.01 ? 9 : 0.1");
  const int under = geometry::Locator(spot.mesh).closest({1.3, 0.4, 1}).triangle;
  CHECK(longest_edge(spot.mesh.corners(under)) < 0.02);
  CHECK(resolved("x > 1.3 && y > 0.4").sizes.empty());
  CHECK(resolved("x * y").sizes.empty());
}

}  // namespace betti::testing
