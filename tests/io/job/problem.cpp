#include <clocale>

#include "tests/io/job/jobs.hpp"

namespace betti::testing {
namespace {

using geometry::Vec3;

double pressure_at(const std::string& formula, const Vec3& point) {
  return job_with(R"("boundary": [{"on": 1, "pressure": ")" + formula + "\"}]")
      .problem()
      .conditions[0]
      .pressure({point});
}

struct DecimalComma : std::numpunct<char> {
  [[nodiscard]] char do_decimal_point() const override { return ','; }
};

}  // namespace

TEST_CASE("every key reaches the problem") {
  io::Job job = io::Job::from_text(sample("every_key.json"));
  job.set("/mesh/sizes", "null");  // They would remesh it, and have tests of their own.
  job.set_mesh(meshing::mesh_from_arrays(support::tetrahedron(), std::array{1, 1, 2, 3}));
  const engine::Problem p = job.problem();
  CHECK(p.mesh.triangle_count() == 16);
  CHECK(p.mesh.nodes[1] == Vec3{2, 0, 0});
  CHECK(p.materials[0].elastic == kernels::Material::from_young(1e3, 0.3));
  CHECK(p.materials[0].density == 2);
  CHECK((p.domain == engine::Domain::half_space && p.rim == engine::Rim::none));
  REQUIRE(p.conditions.size() == 5);
  CHECK((p.conditions[0].exact_traction && !p.conditions[0].exact_displacement));
  CHECK(p.conditions[1].label == "boundary[1]");
  CHECK(p.conditions[1].triangles.size() == 12);
  CHECK_FALSE(p.conditions[1].displacement[1]);
  CHECK(p.conditions[1].displacement[2]({{2, 3, 4}}) == 6);
  CHECK(p.conditions[1].force == Vec3{0, 1, 0});
  CHECK(p.conditions[4].crack);
  CHECK(p.remote_stress == kernels::Symmetric{1, 2, 3, 4, 5, 6});
  CHECK(p.gravity == Vec3{0, 0, -9.81});
  CHECK((p.exact->source == Vec3{3, 0, 0} && p.exact->force == Vec3{0, 0, 1}));
  CHECK(p.probes.size() == 1);
  REQUIRE(p.grids.size() == 2);
  CHECK((p.grids[0].name == "axis" && p.grids[0].counts == std::array{5, 1}));
  CHECK((p.grids[1].name == "plane1" && p.grids[1].spans[1] == Vec3{0, 1, 0}));
  CHECK(p.solver ==
        engine::SolverOptions{engine::Method::collocation, engine::OperatorKind::fmm_lines,
                              engine::KrylovKind::gmres, engine::TractionSampling::centroid,
                              engine::NearField::recomputed, 1e-8, 50, 4, 3, 500});
}

TEST_CASE("each selector takes its triangles, and one that takes none is refused") {
  io::Job job = job_with(R"("mesh": {"refine": 1})");
  for (const char* root :
       {R"("root")", "1", R"("1")", R"({"faces": [1]})", R"({"face_at": [0.001, 0.3, 0.9]})",
        R"({"plane": {"x": 1e-7}})", R"({"plane": {"point": [0, 5, 5], "normal": [-3, 0, 0]}})",
        R"({"box": [[0.4, 1, 1], [0, 0, 0]]})", R"(["root", [1]])"}) {
    CHECK(selected_area(job, root) == doctest::Approx(1));
  }
  CHECK(selected_area(job, R"("*")") == doctest::Approx(10));
  check_refusal([&] { job.select(R"("rot")"); }, {"mean \"root\"", "\"root\" (1), 2"});
  check_refusal([&] { job.select(R"([1, {"faces": [1, 7]}])"); }, {"on[1].faces", "no face 7"});
  check_refusal([&] { job.select(R"({"plane": {"x": 1}})"); }, {"nothing", "(2, 1, 1)"});
  check_refusal([&] { job.select(R"({"plane": {"x": 0, "y": 0}})"); }, {"one coordinate"});
  check_refusal([&] { job.select(R"({"face_at": [0.1, 0.5, 0.5]})"); },
                {"on.face_at", "face 1, 0.1 away"});
  check_refusal([&] { job.select(R"({"face_at": [0, 0.5, 1]})"); },
                {"as near to", "face 1", "face 4"});
  check_refusal([&] { job.select("[]"); }, {"on is []"});
}

TEST_CASE("a plane selects the same far from the origin, and on a thin wall") {
  io::Job job;
  job.set_mesh(meshing::mesh_from_arrays(
      support::moved(support::box({1e-3, 1, 1}, {1, 2, 2}), {4e6, 0, 0})));
  CHECK(selected_area(job, R"({"plane": {"x": 4000000.001}})") == doctest::Approx(1));
  job.set_mesh(meshing::mesh_from_arrays(
      support::moved(support::box({1, 1, 1e-3}, {2, 2, 1}), {4e6, 0, 0})));
  CHECK(selected_area(job, R"({"plane": {"z": 0}})") == doctest::Approx(1));
}

TEST_CASE("a tag of both a face and a volume means the face") {
  const Folder folder;
  folder.write("a.msh", sample("two_tetrahedra.msh"));
  io::Job job = io::Job::from_text(R"({"mesh": "a.msh"})", folder.path(""));
  CHECK(selected_area(job, "1") == 0.5);
  check_refusal([&] { job.select(R"("solid")"); }, {"volumes", "\"base\""});
}

TEST_CASE("formulas follow the usual rules, in any locale, and leave the locale alone") {
  const std::locale comma(std::locale::classic(), new DecimalComma);
  const std::locale before = std::locale::global(comma);
  const std::string c_locale = std::setlocale(LC_ALL, nullptr);
  CHECK(pressure_at("-1e3*(z-0.5)^2", {0, 0, 2.5}) == -4000);
  CHECK(pressure_at("-x^2 + 2^3^2", {3, 0, 0}) == 503);
  CHECK(pressure_at("y >= 1 && x != 2 ? max(0.5, cos(pi)) : 7", {0, 1, 0}) == 0.5);
  CHECK(pressure_at("log(exp(2)) + log10(1000)", {}) == doctest::Approx(5));
  CHECK(std::locale() == comma);
  CHECK(std::setlocale(LC_ALL, nullptr) == c_locale);
  std::locale::global(before);
}

TEST_CASE("rint, asinh and logic are those of C, for constants as for variables") {
  for (const double x : {-2.5, -1.5, -0.4, 0.5, 1.5, 2.6}) {
    CHECK(pressure_at("rint(x)", {x, 0, 0}) == std::rint(x));
  }
  CHECK(pressure_at("asinh(x)", {-1e9, 0, 0}) == doctest::Approx(-std::log(2e9)));
  CHECK(pressure_at("(0.5 && 0.25) + 2 * (0.5 || 0) + 4 * (x && 1)", {0.5, 0, 0}) == 7);
}

TEST_CASE("a formula that does not parse, or is not finite, is refused with its place") {
  for (const char* bad : {"", "1 +", "2x", "t", "0,5", "x = 1", "x += 1", "x**2", "−1"}) {
    check_refusal([&] { pressure_at(bad, {}); }, {"boundary[0].pressure", "does not parse"});
  }
  check_refusal([] { pressure_at("1/x", {0, 2, 3}); }, {"\"1/x\"", "not finite", "(0, 2, 3)"});
}

TEST_CASE("comparisons in a chain are refused, and joined ones are not") {
  const auto keys = [](const std::string& formula) {
    return R"("boundary": [{"on": 1, "pressure": ")" + formula + "\"}]";
  };
  for (const char* chain : {"0 < x < 1 ? 1 : 0", "2 * (0 <= abs(x) + 1 <= 1)", "x == y == 1"}) {
    check_job_refusal(keys(chain), {"boundary[0].pressure", "&&"});
  }
  for (const char* joined : {"0 <= x && x < 1", "(0 < x) * (x < 1)", "x < 0 ? y > 0 : z != 1",
                             "max(x < 1, y > 0)", "(x < 1) == (y < 1)"}) {
    CHECK(job_with(keys(joined)).problem().conditions[0].pressure({{0.5, 0, 0}}) == 1);
  }
}

TEST_CASE("a job is warned when its group may not be the faces that were meant") {
  const Folder folder;
  const auto warnings = [&](const std::string& file, const std::string& group) {
    io::Job job = io::Job::from_text(
        fmt::format(R"({{"mesh": "{}", {}, "boundary": [{{"on": "{}"}}]}})", file, steel, group));
    job.problem();
    return job.warnings();
  };
  const std::string deck =
      folder.write("a.inp", cube_deck + "*NSET,NSET=pinned\n1,2,3,4,7\n*NSET,NSET=base\n1,2,3,4\n");
  CHECK(mentions(warnings(deck, "Pinned"), "complete no face are left out: 1"));
  CHECK(warnings(deck, "base").empty());
  const std::string obj = folder.write("a.obj",
                                       "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\ng left\nf 1 3 2\n"
                                       "g top left\nf 1 2 4\nf 2 3 4\nf 1 4 3\n");
  CHECK(mentions(warnings(obj, "left"), "among others"));
  CHECK(warnings(obj, "top left").empty());
}

TEST_CASE("keys that would have no effect are refused") {
  check_job_refusal(R"("half_space": {})", {"domain"});
  check_job_refusal(R"("boundary": [{"on": 1, "traction": "exact"}])", {"no key \"exact\""});
  check_job_refusal(R"("boundary": [{"on": 1, "displacement": [null, 0, 0], "force": [1, 0, 2]}])",
                    {"force[2]"});
  check_job_refusal(R"("lines": [{"name": "../a", "from": [0,0,0], "to": [1,0,0], "points": 2}])",
                    {"lines[0].name"});
}

TEST_CASE("a job changes step by step without reading its mesh again, and survives a refusal") {
  io::Job job;
  {
    const Folder folder;
    job.set("/mesh", '"' + folder.write("a.stl", sample("tetrahedron.stl")) + '"');
    job.set("/material/young", "10");
    check_refusal([&] { job.problem(); }, {"poisson"});
    job.merge(R"({"material": {"poisson": 0}})");
    CHECK(job.problem().conditions.empty());
  }
  job.set("/boundary/-", R"({"on": "*", "pressure": "x"})");
  const engine::Problem first = job.problem();
  job.set("/boundary/0/pressure", "5");
  job.set("/mesh/refine", "1");
  const std::string before = job.json();
  check_refusal([&] { job.set("/material/young", "-1"); }, {"material.young is -1"});
  check_refusal([&] { job.set("/boundary/7/pressure", "1"); }, {"\"7\""});
  check_refusal([&] { job.set("material", "1"); }, {"pointer"});
  CHECK(job.json() == before);
  CHECK(job.problem().conditions[0].triangles.size() == 16);
  CHECK(job.problem().conditions[0].pressure({}) == 5);
  CHECK(first.conditions[0].pressure({{3, 0, 0}}) == 3);
  CHECK(mentions(job.repairs(), "welded"));
  job.set("/boundary", "null");
  CHECK(job.problem().conditions.empty());
}

}  // namespace betti::testing
