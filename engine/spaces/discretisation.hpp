#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/surface.hpp"

namespace betti::engine {

enum class NodeRole : std::uint8_t {
  inner,
  open_rim,   ///< Its displacement need not vanish, so it has line integrals.
  fixed_rim,  ///< Its displacement is zero: it has no basis function.
};

/// A Surface scaled to a unit diagonal about the origin and to mu = 1, with its adjacency.
/// Displacements keep their values, and a stress is multiplied by length / modulus.
struct Discretisation {
  /// With `open_rims`, no rim is fixed.
  explicit Discretisation(const Surface& user_surface, bool open_rims = false);

  Surface surface;
  Vec3 origin;
  double length = 1;
  double modulus = 1;
  std::vector<std::array<int, 3>> neighbours;  ///< Across the side from each corner; -1 on a rim.
  std::vector<NodeRole> roles;
  std::vector<std::uint8_t> held_at_node;
  std::vector<int> shell_of_node;
  std::vector<double> triangle_areas;
  std::vector<double> node_areas;  ///< The integral of each shape function.

  [[nodiscard]] const geometry::Mesh& mesh() const { return surface.mesh; }
  [[nodiscard]] Vec3 scaled(const Vec3& point) const { return (point - origin) / length; }
  [[nodiscard]] std::span<const int> triangles_at(int node) const {
    return std::span(fans_).subspan(fan_starts_[node], fan_starts_[node + 1] - fan_starts_[node]);
  }
  [[nodiscard]] bool has_line_integrals() const { return surface.rim != Rim::none; }
  /// The solid's angle at a node over 4 pi: collocation's free term.
  [[nodiscard]] double free_term(int node) const;

 private:
  void find_fans();
  void find_rims(bool open_rims);

  std::vector<int> fan_starts_, fans_;
};

}  // namespace betti::engine
