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

/// A Surface scaled to a unit diagonal about the origin, with its adjacency. Its basis functions
/// are numbered: first the nodes, then the traction coefficients.
///
/// Each region is scaled to mu = 1 by its gain g, the root of its mu over `modulus`. A function's
/// value is then g times a displacement, or a traction times length / (g modulus).
struct Discretisation {
  /// With `open_rims`, no rim is fixed.
  explicit Discretisation(const Surface& user_surface, bool open_rims = false);

  Surface surface;
  Vec3 origin;
  double length = 1;
  double modulus = 1;
  std::vector<std::array<int, 3>> neighbours;  ///< Across the side from each corner; -1 on a rim.
  std::vector<NodeRole> roles;
  std::vector<double> gains;  ///< Per region.
  std::vector<int> shell_of_node;
  std::vector<double> triangle_areas;
  std::vector<double> node_areas;    ///< The integral of each shape function.
  std::vector<double> node_patches;  ///< A share of the area that is positive at either order.

  [[nodiscard]] const geometry::Mesh& mesh() const { return surface.mesh; }
  [[nodiscard]] Vec3 scaled(const Vec3& point) const { return (point - origin) / length; }
  [[nodiscard]] std::span<const int> triangles_at(int node) const {
    return std::span(fans_).subspan(fan_starts_[node], fan_starts_[node + 1] - fan_starts_[node]);
  }

  [[nodiscard]] int function_count() const { return traction_function(mesh().triangle_count(), 0); }
  [[nodiscard]] bool is_node(int function) const { return function < mesh().node_count(); }
  [[nodiscard]] int traction_function(int triangle, int k) const {
    return mesh().node_count() + triangle * surface.tractions_each() + k;
  }
  /// Of a traction function: its triangle, and its number on that triangle.
  [[nodiscard]] std::array<int, 2> triangle_and_place(int function) const {
    const int index = function - mesh().node_count();
    return {index / surface.tractions_each(), index % surface.tractions_each()};
  }
  /// The node, or where the traction's force acts.
  [[nodiscard]] Vec3 point_of(int function) const;
  /// The function's integral.
  [[nodiscard]] double area_of(int function) const {
    return is_node(function) ? node_areas[function] : patch_of(function);
  }
  [[nodiscard]] double patch_of(int function) const {
    return is_node(function)
               ? node_patches[function]
               : triangle_areas[triangle_and_place(function)[0]] / surface.tractions_each();
  }
  [[nodiscard]] int shell_of(int function) const {
    return is_node(function) ? shell_of_node[function]
                             : surface.shell_of_triangle[triangle_and_place(function)[0]];
  }
  [[nodiscard]] int region_of(int function) const {
    return surface.shells[shell_of(function)].region;
  }
  [[nodiscard]] double gain_of(int function) const { return gains[region_of(function)]; }

  [[nodiscard]] bool has_line_integrals() const { return surface.rim != Rim::none; }
  /// The solid's angle at a node over 4 pi: collocation's free term.
  [[nodiscard]] double free_term(int node) const;

 private:
  void find_fans();
  void find_rims(bool open_rims);

  std::vector<int> fan_starts_, fans_;
};

}  // namespace betti::engine
