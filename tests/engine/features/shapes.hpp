#pragma once

// Quadratic meshes and problems that several features are tried on.

#include <memory>
#include <tuple>

#include "tests/engine/solver/solve.hpp"

namespace betti::support {

inline Mesh quadratic_box(const Vec3& size, const Cell& cells) {
  return geometry::with_straight_middles(box(size, cells));
}

/// Nodes at one place become one.
inline Mesh welded(Mesh mesh) {
  std::map<std::array<long long, 3>, int> first;
  for (std::vector<geometry::Triangle>* list : {&mesh.triangles, &mesh.middles}) {
    for (geometry::Triangle& triangle : *list) {
      for (int& node : triangle) {
        const Vec3 p = 1e8 * mesh.nodes[node];
        node = first.try_emplace({std::llround(p.x), std::llround(p.y), std::llround(p.z)}, node)
                   .first->second;
      }
    }
  }
  return mesh;
}

/// A ring about the z axis, from z = 0, with `cells` across its wall, round it and along it.
inline Mesh ring(double inner, double outer, double height, const Cell& cells) {
  Lattice lattice;
  for (int j = 0; j < cells[1]; ++j) {
    for (const int top : {0, 1}) {
      for (int k = 0; k < cells[2]; ++k) {
        lattice.add_square({top * cells[0], j, k}, 0, top == 1);
      }
      for (int i = 0; i < cells[0]; ++i) {
        lattice.add_square({i, j, top * cells[2]}, 2, top == 1);
      }
    }
  }
  return welded(mapped(geometry::with_straight_middles(lattice.mesh()), [&](const Vec3& p) {
    const double radius = std::lerp(inner, outer, p.x / cells[0]);
    const double angle = 2 * std::numbers::pi * p.y / cells[1];
    return Vec3{radius * std::cos(angle), radius * std::sin(angle), height * p.z / cells[2]};
  }));
}

/// The triangles whose corners all lie at this distance from the z axis.
inline std::vector<int> triangles_at_radius(const Mesh& mesh, double radius) {
  std::vector<int> found = all_triangles(mesh);
  std::erase_if(found, [&](int t) {
    return std::ranges::any_of(mesh.corners(t), [&](const Vec3& p) {
      return std::abs(std::hypot(p.x, p.y) - radius) > 1e-9;
    });
  });
  return found;
}

/// A disc whose middle nodes lie on its circles.
inline Mesh curved_disc(const std::vector<Circle>& circles) {
  Mesh mesh = geometry::with_straight_middles(disc(circles));
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const double radius = norm(mesh.corners(t)[k]);
      if (std::abs(norm(mesh.corners(t)[(k + 1) % 3]) - radius) < 1e-9) {
        mesh.nodes[mesh.middles[t][k]] = radius * normalized(mesh.nodes[mesh.middles[t][k]]);
      }
    }
  }
  return mesh;
}

/// Level ground with a pad of radius 1, which is the first condition.
inline Problem ground_with_pad(double poisson) {
  Problem problem = problem_on(
      curved_disc(
          {{0.35, 6}, {0.7, 12}, {0.9, 20}, {1, 20}, {1.12, 20}, {1.4, 16}, {1.9, 16}, {2.6, 16}}),
      engine::Domain::half_space, poisson);
  problem.conditions = {
      pressure_on(triangles_where(problem.mesh, [](const Vec3& p) { return norm(p) < 1; }), 1)};
  return problem;
}

/// Clamped at x = 0, and bent by a unit force along z at its other end.
inline Problem cantilever_on(const Mesh& mesh, double poisson = 0.3) {
  Problem problem = problem_on(mesh, engine::Domain::interior, poisson);
  problem.conditions = {clamp_on(triangles_in_plane(mesh, 0, 0)),
                        force_on(triangles_in_plane(mesh, 0, mesh.bounds().high.x), {0, 0, 1})};
  return problem;
}

inline std::string refusal_of(const Problem& problem) {
  return refusal_by([&] { return engine::Solver(1).solve(problem); }).what();
}

inline bool says(const std::string& message, const std::vector<std::string>& words) {
  return std::ranges::all_of(words,
                             [&](const std::string& word) { return mentions({message}, word); });
}

}  // namespace betti::support
