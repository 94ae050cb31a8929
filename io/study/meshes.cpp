#include "io/study/meshes.hpp"

#include <map>

#include "geometry/refine.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

struct Square {
  Vec3 corner;
  Vec3 u;
  Vec3 v;
};

enum class Cut { by_diagonal, by_centre };

/// Coordinates are multiples of a power of two, so equal nodes compare equal.
geometry::Mesh mesh_of_squares(const std::vector<Square>& squares, Cut cut) {
  geometry::Mesh mesh;
  std::map<std::array<double, 3>, int> numbers;
  const auto node = [&](const Vec3& p) {
    const int number = numbers.emplace(std::array{p.x, p.y, p.z}, mesh.node_count()).first->second;
    if (number == mesh.node_count()) {
      mesh.nodes.push_back(p);
    }
    return number;
  };
  for (const auto& [p, u, v] : squares) {
    const std::array<int, 4> ring{node(p), node(p + u), node(p + u + v), node(p + v)};
    const int hub = cut == Cut::by_centre ? node(p + 0.5 * (u + v)) : ring[0];
    for (int k = 0; k < 4; ++k) {
      if (ring[k] != hub && ring[(k + 1) % 4] != hub) {
        mesh.triangles.push_back({hub, ring[k], ring[(k + 1) % 4]});
      }
    }
  }
  return mesh;
}

/// The faces that cubes, given by their lowest corners, do not share.
std::vector<Square> outer_squares(const std::vector<Vec3>& cubes, double side) {
  std::vector<Square> squares;
  for (const Vec3& cube : cubes) {
    for (int axis = 0; axis < 3; ++axis) {
      const auto edge = [&](int turn) { return side * geometry::unit_vector((axis + turn) % 3); };
      for (const bool upper : {false, true}) {
        const Vec3 neighbour = upper ? cube + edge(0) : cube - edge(0);
        if (std::find(cubes.begin(), cubes.end(), neighbour) == cubes.end()) {
          squares.push_back({upper ? neighbour : cube, edge(1), edge(2)});
        }
      }
    }
  }
  return squares;
}

}  // namespace

geometry::Mesh cuboid_mesh() {
  return mesh_of_squares(outer_squares({{0, 0, 0}, {1, 0, 0}}, 1), Cut::by_centre);
}

geometry::Mesh fichera_mesh() {
  std::vector<Vec3> octants;
  for (unsigned k = 1; k < 8; ++k) {
    octants.push_back({-0.5 * (k & 1U), -0.5 * ((k >> 1U) & 1U), -0.5 * (k >> 2U)});
  }
  return geometry::refined(mesh_of_squares(outer_squares(octants, 0.5), Cut::by_diagonal));
}

geometry::Mesh sheet_mesh(int cells) {
  std::vector<Square> squares;
  for (int j = 0; j < cells; ++j) {
    for (int i = 0; i < cells; ++i) {
      squares.push_back({{2.0 * i - cells, 2.0 * j - cells, 0}, {2, 0, 0}, {0, 2, 0}});
    }
  }
  geometry::Mesh mesh = mesh_of_squares(squares, Cut::by_diagonal);
  for (Vec3& node : mesh.nodes) {
    node = 10 * node / cells;
  }
  return mesh;
}

}  // namespace betti::io
