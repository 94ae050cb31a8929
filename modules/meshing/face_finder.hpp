#pragma once

#include <map>
#include <optional>
#include <vector>

#include "geometry/locator.hpp"
#include "meshing/tagged_mesh.hpp"

namespace betti::meshing {

/// Between points and the outer faces that they lie on.
class FaceFinder {
 public:
  struct Match {
    int face = 0;  ///< The nearest; 0 if there is no outer face.
    geometry::ClosestPoint closest;
    /// Whether the distance is within a thousandth of the part, plus what the mesh misses of it.
    bool is_on_face = false;
    int rival = 0;  ///< Another face that is about as near, or 0.
  };

  explicit FaceFinder(const TaggedMesh& tagged);
  FaceFinder(const FaceFinder&) = delete;
  FaceFinder& operator=(const FaceFinder&) = delete;

  [[nodiscard]] Match match(const geometry::Vec3& point) const;
  /// A point with few digits that matches the face alone, far from its edges, if one is found.
  [[nodiscard]] std::optional<geometry::Vec3> point_on(int face) const;

 private:
  /// A bound on the distance between a triangle and the smooth face that it stands for.
  [[nodiscard]] double shape_error(int triangle) const;

  geometry::Mesh mesh_;  ///< The outer triangles.
  std::vector<int> face_of_triangle_;
  std::map<int, std::vector<int>> triangles_of_face_;
  std::vector<bool> is_on_edge_;  ///< Per node: whether several faces have it.
  std::optional<geometry::Locator> locator_;
  double diagonal_ = 0;
  double rounding_ = 0;
};

}  // namespace betti::meshing
