#include <doctest/doctest.h>

#include <functional>

#include "engine/model/model.hpp"
#include "engine/setup/build_model.hpp"
#include "tests/support/problems.hpp"

namespace betti::support {
namespace {

using engine::Domain;

struct Fault {
  const char* words;
  std::function<void(Problem&)> spoil;
};

void check_refusals(const Problem& sound, const std::vector<Fault>& faults) {
  REQUIRE_NOTHROW(engine::build_model(sound));
  for (const Fault& fault : faults) {
    Problem problem = sound;
    fault.spoil(problem);
    const std::string message = refusal_by([&] { engine::build_model(problem); }).what();
    INFO(std::string(fault.words), " in: ", message);
    CHECK(mentions({message}, fault.words));
  }
}

Problem clamped_cube() {
  Problem problem = problem_on(box({2, 2, 2}, {2, 2, 2}));
  problem.conditions = {clamp_on(triangles_in_plane(problem.mesh, 0, 0))};
  return problem;
}

TEST_CASE("values out of range are refused by name") {
  check_refusals(
      clamped_cube(),
      {{"no triangles", [](Problem& p) { p.mesh.triangles.clear(); }},
       {"poisson is 0.6",
        [](Problem& p) { p.materials[0].elastic = kernels::Material::from_young(1, 0.6); }},
       {"poisson is 0.5",
        [](Problem& p) { p.materials[0].elastic = kernels::Material::from_young(1, 0.5); }},
       {"mu is -1", [](Problem& p) { p.materials[0].elastic.mu = -1; }},
       {"mu is nan", [](Problem& p) { p.materials[0].elastic.mu = NAN; }},
       {"density is -2", [](Problem& p) { p.materials[0].density = -2; }},
       {"tolerance is 0", [](Problem& p) { p.solver.tolerance = 0; }},
       {"max_iterations is 0", [](Problem& p) { p.solver.max_iterations = 0; }},
       {"order is 13", [](Problem& p) { p.solver.fmm_order = 13; }},
       {"levels is -1", [](Problem& p) { p.solver.fmm_levels = -1; }},
       {"memory_limit_mb", [](Problem& p) { p.solver.memory_limit_mb = NAN; }},
       {"boundary[1] selects no", [](Problem& p) { p.conditions.emplace_back(); }},
       {"triangle 48", [](Problem& p) { p.conditions[0].triangles.push_back(48); }},
       {"triangle -1", [](Problem& p) { p.conditions[0].triangles.push_back(-1); }},
       {"boundary[0].force", [](Problem& p) { p.conditions[0].force = Vec3{HUGE_VAL}; }},
       {"probes[0]", [](Problem& p) { p.probes.push_back({NAN}); }},
       {"0 by 1 points", [](Problem& p) { p.grids.emplace_back().counts[0] = 0; }},
       {"the limit", [](Problem& p) { p.grids.emplace_back().counts.fill(100000); }},
       {"finite", [](Problem& p) { p.mesh.nodes[3].y = NAN; }},
       {"node", [](Problem& p) { p.mesh.triangles[5][1] = 999; }}});
}

TEST_CASE("what a part cannot have is refused with its cause") {
  const auto kelvin_at = [](const Vec3& source) { return engine::KelvinField{source, {0, 0, 1}}; };
  check_refusals(
      clamped_cube(),
      {{"open", [](Problem& p) { p.mesh.triangles.pop_back(); }},
       {"needs a density", [](Problem& p) { p.gravity = Vec3{1}; }},
       {"remote_stress acts on an infinite", [](Problem& p) { p.remote_stress = Symmetric{1}; }},
       {"no \"exact\" field", [](Problem& p) { p.conditions[0].exact_traction = true; }},
       {"lies in the solid",
        [&](Problem& p) {
          p.exact = kelvin_at({1, 1, 1});
        }},
       {"has no rim", [](Problem& p) { p.domain = Domain::half_space; }},
       {"not supported in an exterior domain",
        [](Problem& p) {
          p.domain = Domain::exterior;
          p.materials[0].density = 1;
          p.gravity = Vec3{1};
        }},
       {"(1, 1, 1)", [](Problem& p) {
          p.mesh = voxels({2, 2, 2}, [](const Cell& c) { return c[0] == c[1] && c[1] == c[2]; });
          p.conditions.clear();
        }}});
}

TEST_CASE("a hole comes with its rim") {
  Problem problem = problem_on(sphere(1, 2));
  problem.mesh.triangles.pop_back();
  CHECK(refusal_by([&] { engine::build_model(problem); }).place().edges.size() == 3);
}

TEST_CASE("a remembered mesh check answers as a new one does, whatever changes") {
  Problem sound = clamped_cube();
  sound.conditions.push_back(crack_on(add_piece(sound, moved(disc(0.5, 2), {1, 1, 0.7}))));
  Problem flipped = sound;
  std::swap(flipped.mesh.triangles[3][0], flipped.mesh.triangles[3][1]);
  Problem pierced = sound;
  pierced.mesh.nodes.back().z = 5;
  Problem half_marked = sound;
  half_marked.conditions[1].triangles.pop_back();

  engine::MeshCheck check;
  for (const Problem* faulty : {&pierced, &half_marked}) {
    for (const Problem* problem : {&sound, &sound, &flipped, &flipped, &sound}) {
      CHECK(engine::build_model(*problem, check).surface == engine::build_model(*problem).surface);
    }
    const std::string expected = refusal_by([&] { engine::build_model(*faulty); }).what();
    for (int again = 0; again < 2; ++again) {
      CHECK(refusal_by([&] { engine::build_model(*faulty, check); }).what() == expected);
    }
  }
}

TEST_CASE("cracks that are not supported are refused") {
  Problem sound = clamped_cube();
  const int first_node = sound.mesh.node_count();
  sound.conditions.push_back(crack_on(add_piece(sound, moved(disc(0.5, 2), {1, 1, 0.7}))));
  const auto move_crack = [&](Problem& p, const Vec3& shift) {
    for (int node = first_node; node < p.mesh.node_count(); ++node) {
      p.mesh.nodes[node] += shift;
    }
  };
  check_refusals(
      sound,
      {{"collocation", [](Problem& p) { p.solver.method = engine::Method::collocation; }},
       {"a displacement", [](Problem& p) { p.conditions[1].displacement[2] = constant(0); }},
       {"no traction", [](Problem& p) { p.conditions[1].force = Vec3{}; }},
       {"with a mouth along edges", [&](Problem& p) { move_crack(p, {0.8}); }},
       {"with a mouth along edges", [&](Problem& p) { move_crack(p, {0.5}); }},
       {"cannot open", [](Problem& p) { p.conditions[1].triangles.push_back(47); }},
       {"the surface is open", [](Problem& p) { p.conditions[1].triangles.pop_back(); }},
       {"not inside a solid", [&](Problem& p) { move_crack(p, {5}); }},
       {"in a cavity", [](Problem& p) { p.domain = Domain::exterior; }},
       {"closed surface", [](Problem& p) { p.conditions[1].triangles = all_triangles(p.mesh); }},
       {"cannot open",
        [](Problem& p) {
          p.conditions.push_back(crack_on(add_piece(p, moved(sheet(0.2, 1), {1, 1, 1.5}))));
        }},
       {"Remove \"exact\"", [](Problem& p) {
          p.exact = {{5, 5, 5}, {1, 0, 0}};
        }}});
}

TEST_CASE("half-spaces that make no sense are refused") {
  Problem sound = problem_on(sheet(2, 4), Domain::half_space);
  sound.materials[0].density = 1;
  const auto ball_at = [](const Vec3& centre) { return moved(sphere(0.5, 2), centre); };
  const auto spiral = [](const Vec3& p) {
    return Vec3{(4 + p.x) * std::cos(1.7 * p.y), (4 + p.x) * std::sin(1.7 * p.y), 0.01 * p.y};
  };
  check_refusals(
      sound,
      {{"singular without line integrals", [](Problem& p) { p.rim = engine::Rim::none; }},
       {"disagrees with half_space.outward", [](Problem& p) { p.outward = Vec3{1}; }},
       {"outward is zero", [](Problem& p) { p.outward = {}; }},
       {"has a hole", [](Problem& p) { p.mesh.triangles.erase(p.mesh.triangles.begin() + 10); }},
       {"one patch", [](Problem& p) { add_piece(p, moved(sheet(1, 2), {9})); }},
       {"above the ground",
        [&](Problem& p) {
          add_piece(p, ball_at({0, 0, 1}));
        }},
       {"in the way",
        [&](Problem& p) {
          add_piece(p, ball_at({5, 0, 0.1}));
        }},
       {"crosses itself", [&](Problem& p) { p.mesh = mapped(sheet(2, 12), spiral); }},
       {"straight into the ground",
        [](Problem& p) {
          p.gravity = Vec3{0, 0, 9};
        }},
       {"straight into the ground",
        [](Problem& p) {
          p.gravity = Vec3{1, 0, -9};
        }},
       {"must be free far away", [](Problem& p) {
          p.remote_stress = Symmetric{1, 1, 1};
        }}});
}

}  // namespace
}  // namespace betti::support
