#pragma once

#include <array>
#include <cstdint>

#include "geometry/mesh.hpp"
#include "kernels/kelvin.hpp"

namespace betti::kernels {

using geometry::Corners;

enum class CellKind : std::uint8_t { triangle, edge, point };

/// A piece of a test or source function. Extended by zero, a displacement u has the curl
///   W_ki = (S_k u_i) ds - u_i dzeta_k,   S = n x grad,
/// so a rim edge enters every operator as a triangle does, through `curls`.
struct Cell {
  CellKind kind = CellKind::triangle;
  Corners corners;    ///< An edge runs from its own node to the other, which it holds twice.
  double weight = 0;  ///< A triangle's area; 1 for an edge.
  Vec3 normal;        ///< Zero unless it is a triangle.
  std::array<Vec3, 3> curls;
  Vec3 centre;
  double radius = 0;
  /// The rows or columns of a block that it adds to; -1 for none.
  std::array<int, 3> node_slots{-1, -1, -1};
  int traction_slot = -1;
  int triangle = -1;  ///< Its number in the mesh, if it is a triangle of one.
};

inline Cell triangle_cell(const Corners& p) {
  Cell cell;
  const Vec3 area_vector = geometry::area_vector(p);
  cell.corners = p;
  cell.weight = norm(area_vector);
  const double inverse_area = 1 / cell.weight;
  cell.normal = inverse_area * area_vector;
  cell.centre = geometry::centroid(p);
  for (int a = 0; a < 3; ++a) {
    cell.curls[a] = 0.5 * inverse_area * (p[(a + 1) % 3] - p[(a + 2) % 3]);
    cell.radius = std::max(cell.radius, dot(p[a] - cell.centre, p[a] - cell.centre));
  }
  cell.radius = std::sqrt(cell.radius);
  return cell;
}

/// The shape function of one end (0 or 1) of a rim edge that runs from `from` to `to`.
inline Cell edge_cell(const Vec3& from, const Vec3& to, int end) {
  Cell cell;
  cell.kind = CellKind::edge;
  cell.corners = end == 0 ? Corners{from, to, to} : Corners{to, from, from};
  cell.weight = 1;
  cell.curls[0] = from - to;
  cell.centre = 0.5 * (from + to);
  cell.radius = 0.5 * norm(to - from);
  return cell;
}

/// A collocation point, whose equation is multiplied by `weight`.
inline Cell point_cell(const Vec3& point, double weight) {
  Cell cell;
  cell.kind = CellKind::point;
  cell.corners = {point, point, point};
  cell.weight = weight;
  cell.centre = point;
  return cell;
}

/// All that V, K, K' and D need of two cells, integrated over both. R = y - x, r = |R|.
struct PairIntegrals {
  Symmetric dyad{};                      ///< R (x) R / r^3; its trace is that of 1 / r.
  std::array<double, 3> source_layer{};  ///< phi_b(y) d(1/r)/dn_y
  std::array<double, 3> test_layer{};    ///< phi_a(x) d(1/r)/dn_x

  [[nodiscard]] double trace() const { return dyad[0] + dyad[1] + dyad[2]; }
  [[nodiscard]] PairIntegrals swapped() const { return {dyad, test_layer, source_layer}; }

  void add(double factor, const PairIntegrals& other) {
    for (int c = 0; c < 6; ++c) {
      dyad[c] += factor * other.dyad[c];
    }
    for (int c = 0; c < 3; ++c) {
      source_layer[c] += factor * other.source_layer[c];
      test_layer[c] += factor * other.test_layer[c];
    }
  }

  /// The largest difference; `length` brings the layers to the dyad's unit.
  [[nodiscard]] double distance(const PairIntegrals& other, double length) const {
    double result = 0;
    for (int c = 0; c < 6; ++c) {
      result = std::max(result, std::abs(dyad[c] - other.dyad[c]));
    }
    for (int c = 0; c < 3; ++c) {
      result = std::max({result, length * std::abs(source_layer[c] - other.source_layer[c]),
                         length * std::abs(test_layer[c] - other.test_layer[c])});
    }
    return result;
  }
};

}  // namespace betti::kernels
