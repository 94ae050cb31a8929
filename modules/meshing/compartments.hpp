#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "geometry/domain.hpp"
#include "geometry/locator.hpp"
#include "meshing/tagged_mesh.hpp"

namespace betti::meshing {

/// The space that a job's solid lies in.
struct Surroundings {
  geometry::Domain domain = geometry::Domain::interior;
  geometry::Vec3 outward{0, 0, 1};  ///< Of a half-space.

  bool operator==(const Surroundings&) const = default;
};

/// The pieces into which a surface cuts space. Any number of triangles may meet at an edge.
class Compartments {
 public:
  /// The compartments that reach to infinity. One of them is empty of triangles, unless there is a
  /// ground.
  static constexpr int air = 0;
  static constexpr int infinite_solid = 1;

  /// A point and the surface closest to it.
  struct Sighting {
    int compartment = air;
    geometry::ClosestPoint closest;
  };

  /// Of some of a mesh's triangles, which it numbers from 0 in that order. Throws InputError if the
  /// surface is open, and not a ground.
  Compartments(const geometry::Mesh& whole, std::span<const int> triangles,
               const Surroundings& around);
  Compartments(const Compartments&) = delete;
  Compartments& operator=(const Compartments&) = delete;
  ~Compartments() = default;

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] bool has_ground() const { return domain_ == geometry::Domain::half_space; }
  [[nodiscard]] const geometry::Mesh& mesh() const { return mesh_; }
  /// The compartment behind a triangle of `mesh`, and the one that its normal points into.
  [[nodiscard]] std::array<int, 2> beside(int triangle) const {
    return compartments_of_sheet_[topology_.component_of_triangle[triangle]];
  }
  [[nodiscard]] Sighting sight(const geometry::Vec3& point) const;
  /// How far a ray runs before it meets the flat triangles.
  [[nodiscard]] double clearance(const geometry::Vec3& origin,
                                 const geometry::Vec3& direction) const;

  /// Per compartment, the number of the file's solid that it is; 0 if it is none, and -1 if the
  /// surface encloses it but the file does not say so. `roles` is per triangle, or empty.
  [[nodiscard]] std::vector<int> solids(std::span<const Role> roles) const;
  /// Per compartment, whether it has material if the job puts none there. Outside the interior
  /// domain a solid of the file is a cavity, unless it borders on the air.
  [[nodiscard]] std::vector<bool> filled(std::span<const int> solids) const;

 private:
  geometry::Mesh mesh_;
  geometry::Box bounds_;
  geometry::Topology topology_;
  std::optional<geometry::Locator> locator_;
  geometry::Domain domain_;
  std::vector<std::array<int, 2>> compartments_of_sheet_;
  int count_ = 2;
};

}  // namespace betti::meshing
