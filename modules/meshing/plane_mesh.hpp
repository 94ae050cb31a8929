#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "geometry/mesh.hpp"

namespace betti::meshing {

/// Whole coordinates of at most `plane_limit` keep the geometric predicates exact.
struct PlanePoint {
  std::int64_t x = 0;
  std::int64_t y = 0;

  bool operator==(const PlanePoint&) const = default;
};

inline constexpr std::int64_t plane_limit = std::int64_t{1} << 29;

/// A constrained Delaunay triangulation of an area that polygons bound.
class PlaneMesh {
 public:
  /// `points` holds a polygon of `inner_count` corners, then a convex one round it, both
  /// counter-clockwise. Empty if the inner one touches or crosses itself.
  static std::optional<PlaneMesh> between(std::vector<PlanePoint> points, int inner_count);

  /// The area to the left of `sides`, which form any number of loops. Empty if they cross.
  static std::optional<PlaneMesh> left_of(std::vector<PlanePoint> points,
                                          const std::vector<std::array<int, 2>>& sides);

  /// Adds a point that is seen from triangle `start`, and returns the triangles that have changed.
  /// It returns none, and adds nothing, if the point is on or beyond a polygon or crowds its edge.
  std::vector<int> insert(const PlanePoint& point, int start);

  [[nodiscard]] const std::vector<PlanePoint>& points() const { return points_; }
  /// Counter-clockwise.
  [[nodiscard]] const std::vector<geometry::Triangle>& triangles() const { return triangles_; }

 private:
  /// The edge from corner `corner` of a triangle to the next one.
  struct Side {
    int triangle = -1;
    int corner = 0;
  };

  bool clip_ears(std::vector<int> outline);
  void link_all();
  void link(Side first, Side second);
  void flip(Side side);
  void restore_delaunay(std::vector<int>& changed);
  [[nodiscard]] int find(const PlanePoint& point, int start) const;
  [[nodiscard]] const PlanePoint& corner(int triangle, int k) const {
    return points_[triangles_[triangle][k % 3]];
  }

  std::vector<PlanePoint> points_;
  std::vector<geometry::Triangle> triangles_;
  std::vector<std::array<Side, 3>> across_;
};

}  // namespace betti::meshing
