#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "geometry/locator.hpp"
#include "meshing/remesh/curves.hpp"
#include "meshing/remesh/sheets.hpp"
#include "meshing/tagged_mesh.hpp"

namespace betti::meshing {

struct SurfacePoint {
  geometry::Vec3 point;
  geometry::Vec3 normal;
};

/// What CAD would tell of a mesh: smooth patches, each within one face and the same groups, and the
/// curves along its creases, its rims and the borders of those patches.
class ReferenceSurface {
 public:
  /// The mesh is oriented, and free of defects.
  explicit ReferenceSurface(const TaggedMesh& source, Facets facets = Facets::rounded);

  [[nodiscard]] const geometry::Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const Sheets& sheets() const { return sheets_; }
  [[nodiscard]] const std::vector<Curve>& curves() const { return curves_; }
  /// Patches are numbered in the order of their first triangles.
  [[nodiscard]] int patch_of(int triangle) const { return patch_of_triangle_[triangle]; }
  [[nodiscard]] int first_triangle(int patch) const { return patches_[patch].triangles.front(); }

  /// The closest point of a patch, which is taken to run on a little past its outline.
  [[nodiscard]] SurfacePoint project(int patch, const geometry::Vec3& point) const;

 private:
  struct Patch {
    std::vector<int> triangles;
    geometry::Mesh facets;
    std::optional<geometry::Locator> locator;
  };

  geometry::Mesh mesh_;
  Sheets sheets_;
  std::vector<Curve> curves_;
  std::vector<int> patch_of_triangle_;
  std::deque<Patch> patches_;
};

}  // namespace betti::meshing
