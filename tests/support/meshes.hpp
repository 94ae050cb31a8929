#pragma once

// Small meshes for tests. Closed ones have outward normals; flat ones lie in z = 0 and face +z.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <numbers>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "geometry/refine.hpp"

namespace betti::support {

using geometry::Mesh;
using geometry::Vec3;

template <class Map>
Mesh mapped(Mesh mesh, const Map& map) {
  for (Vec3& node : mesh.nodes) {
    node = map(node);
  }
  return mesh;
}

inline Mesh moved(const Mesh& mesh, const Vec3& shift) {
  return mapped(mesh, [&](const Vec3& p) { return p + shift; });
}

/// `v` turned about `axis` by the angle |axis|.
inline Vec3 turned(const Vec3& v, const Vec3& axis) {
  const double angle = norm(axis);
  const Vec3 e = axis / angle;
  return std::cos(angle) * v + std::sin(angle) * cross(e, v) +
         (1 - std::cos(angle)) * dot(e, v) * e;
}

inline Mesh flipped(Mesh mesh) {
  for (geometry::Triangle& triangle : mesh.triangles) {
    std::swap(triangle[1], triangle[2]);
  }
  for (geometry::Triangle& middles : mesh.middles) {
    std::swap(middles[0], middles[2]);
  }
  return mesh;
}

/// The nodes and triangles of `first`, then those of `second`.
inline Mesh joined(Mesh first, const Mesh& second) {
  const int offset = first.node_count();
  first.nodes.insert(first.nodes.end(), second.nodes.begin(), second.nodes.end());
  for (const geometry::Triangle& t : second.triangles) {
    first.triangles.push_back({t[0] + offset, t[1] + offset, t[2] + offset});
  }
  for (const geometry::Triangle& t : second.middles) {
    first.middles.push_back({t[0] + offset, t[1] + offset, t[2] + offset});
  }
  return first;
}

/// The same surface, with nodes and triangles in a random order and triangles flipped at random.
inline Mesh shuffled(const Mesh& mesh, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<int> number(mesh.nodes.size());
  std::iota(number.begin(), number.end(), 0);
  std::shuffle(number.begin(), number.end(), random);
  Mesh result = mesh;
  for (int node = 0; node < mesh.node_count(); ++node) {
    result.nodes[number[node]] = mesh.nodes[node];
  }
  for (geometry::Triangle& t : result.triangles) {
    t = {number[t[0]], number[t[1]], number[t[2]]};
    std::shuffle(t.begin(), t.end(), random);
  }
  std::shuffle(result.triangles.begin(), result.triangles.end(), random);
  return result;
}

/// The triangles whose centroid passes `test`.
template <class Test>
std::vector<int> triangles_where(const Mesh& mesh, const Test& test) {
  std::vector<int> found;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (test(geometry::centroid(mesh.corners(t)))) {
      found.push_back(t);
    }
  }
  return found;
}

inline std::vector<int> all_triangles(const Mesh& mesh) {
  return triangles_where(mesh, [](const Vec3&) { return true; });
}

inline std::vector<int> triangles_in_plane(const Mesh& mesh, int axis, double position) {
  const double tolerance = 1e-9 * mesh.bounds().diagonal();
  return triangles_where(mesh,
                         [&](const Vec3& p) { return std::abs(p[axis] - position) < tolerance; });
}

using Cell = std::array<int, 3>;

/// Builds a mesh from unit squares whose corners have whole coordinates.
class Lattice {
 public:
  /// The square from `corner` that is normal to `axis` and faces along it, or against it.
  void add_square(Cell corner, int axis, bool forward) {
    const bool odd = (corner[0] + corner[1] + corner[2]) % 2 != 0;
    std::array<int, 4> q{};
    for (int k = 0; k < 4; ++k) {
      q[forward ? k : 3 - k] = node(corner);
      corner[(axis + 1 + k % 2) % 3] += k < 2 ? 1 : -1;
    }
    std::rotate(q.begin(), q.begin() + (odd ? 1 : 0), q.end());
    mesh_.triangles.push_back({q[0], q[1], q[2]});
    mesh_.triangles.push_back({q[0], q[2], q[3]});
  }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }

 private:
  int node(const Cell& at) {
    const auto [entry, is_new] = numbers_.try_emplace(at, mesh_.node_count());
    if (is_new) {
      mesh_.nodes.push_back({1.0 * at[0], 1.0 * at[1], 1.0 * at[2]});
    }
    return entry->second;
  }

  Mesh mesh_;
  std::map<Cell, int> numbers_;
};

/// The skin of those unit cubes in [0, cells] for which `solid(Cell)` holds.
template <class Solid>
Mesh voxels(const Cell& cells, const Solid& solid) {
  const auto filled = [&](const Cell& c) {
    return std::min({c[0], c[1], c[2]}) >= 0 && c[0] < cells[0] && c[1] < cells[1] &&
           c[2] < cells[2] && solid(c);
  };
  Lattice lattice;
  for (int i = 0; i <= cells[0]; ++i) {
    for (int j = 0; j <= cells[1]; ++j) {
      for (int k = 0; k <= cells[2]; ++k) {
        for (int axis = 0; axis < 3; ++axis) {
          Cell before{i, j, k};
          --before[axis];
          if (filled(before) != filled({i, j, k})) {
            lattice.add_square({i, j, k}, axis, filled(before));
          }
        }
      }
    }
  }
  return lattice.mesh();
}

/// The box from the origin to `size`, with two triangles per cell face.
inline Mesh box(const Vec3& size, const Cell& cells) {
  return mapped(voxels(cells, [](const Cell&) { return true; }), [&](const Vec3& p) {
    return Vec3{p.x / cells[0] * size.x, p.y / cells[1] * size.y, p.z / cells[2] * size.z};
  });
}

inline Mesh tetrahedron() {
  return {{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
          {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}};
}

/// A sphere about the origin, of 12 cells^2 triangles. With even `cells` it has nodes on the axes.
inline Mesh sphere(double radius, int cells) {
  const auto spread = [](double x) { return std::tan(std::numbers::pi / 4 * (x - 1)); };
  return mapped(box({2, 2, 2}, {cells, cells, cells}), [&](const Vec3& p) {
    return radius * normalized(Vec3{spread(p.x), spread(p.y), spread(p.z)});
  });
}

/// The same with quadratic triangles.
inline Mesh curved_sphere(double radius, int cells) {
  return mapped(geometry::with_straight_middles(sphere(radius, cells)),
                [&](const Vec3& p) { return radius * normalized(p); });
}

/// The square |x|, |y| <= half_width, of 2 cells^2 triangles.
inline Mesh sheet(double half_width, int cells) {
  Lattice lattice;
  for (int i = 0; i < cells; ++i) {
    for (int j = 0; j < cells; ++j) {
      lattice.add_square({i, j, 0}, 2, true);
    }
  }
  return mapped(lattice.mesh(), [&](const Vec3& p) {
    return half_width * Vec3{2 * p.x / cells - 1, 2 * p.y / cells - 1, 0};
  });
}

struct Circle {
  double radius;
  int nodes;
};

/// A disc with node 0 at the origin and the others on growing circles, each starting at y = 0.
inline Mesh disc(const std::vector<Circle>& circles) {
  Mesh mesh{{Vec3{}}, {}};
  int inner = 0;
  int inner_count = 1;
  for (const auto& [radius, count] : circles) {
    const int outer = mesh.node_count();
    for (int k = 0; k < count; ++k) {
      const double angle = 2 * std::numbers::pi * k / count;
      mesh.nodes.push_back({radius * std::cos(angle), radius * std::sin(angle), 0});
    }
    const int inner_steps = inner == 0 ? 0 : inner_count;
    for (int i = 0, o = 0; i < inner_steps || o < count;) {
      const int a = inner + i % inner_count;
      const int b = outer + o % count;
      const bool outside = o < count && (2 * o + 1) * inner_steps <= (2 * i + 1) * count;
      const int c = outside ? outer + ++o % count : inner + ++i % inner_count;
      mesh.triangles.push_back({a, b, c});
    }
    inner = outer;
    inner_count = count;
  }
  return mesh;
}

/// An even disc of 6 rings^2 triangles.
inline Mesh disc(double radius, int rings) {
  std::vector<Circle> circles;
  for (int ring = 1; ring <= rings; ++ring) {
    circles.push_back({radius * ring / rings, 6 * ring});
  }
  return disc(circles);
}

/// A disc of radius `reach` >= 1 with a circle of nodes at radius 1. Triangles there have the size
/// `finest`, and grow by `growth` times their distance from that circle.
inline Mesh graded_disc(double finest, double growth, double reach = 1) {
  const auto size = [&](double r) { return finest + growth * std::abs(r - 1); };
  std::vector<double> radii{1};
  while (radii.front() > 1.4 * size(radii.front())) {
    radii.insert(radii.begin(), radii.front() - 0.87 * size(radii.front()));
  }
  while (radii.back() < reach) {
    const double r = radii.back();
    radii.push_back(r + 1.3 * size(r) > reach ? reach : r + 0.87 * size(r));
  }
  std::vector<Circle> circles;
  circles.reserve(radii.size());
  for (const double r : radii) {
    circles.push_back({r, std::max(6, static_cast<int>(2 * std::numbers::pi * r / size(r)))});
  }
  return disc(circles);
}

}  // namespace betti::support
