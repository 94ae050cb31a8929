#pragma once

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "geometry/mesh.hpp"

namespace betti::geometry {

/// Where a mesh is defective, in the user's coordinates, so that a viewer can show it.
struct DefectPlace {
  std::vector<Vec3> points;
  std::vector<std::array<Vec3, 2>> edges;
  std::vector<Corners> triangles;

  [[nodiscard]] bool empty() const { return points.empty() && edges.empty() && triangles.empty(); }
};

/// Input that Betti refuses. The message names the cause, the place and what to mend.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& message, DefectPlace place = {})
      : std::runtime_error(message), place_(std::move(place)) {}

  [[nodiscard]] const DefectPlace& place() const { return place_; }

 private:
  DefectPlace place_;
};

/// A crack that leaves no ligament: it cuts the solid in two.
class SeveredSolid : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace betti::geometry
