#pragma once

#include <span>

#include "engine/model/model.hpp"

namespace betti::engine {

/// How a section's plane divides the surface of the bodies that it cuts.
struct Cut {
  /// A point of a rule over the part of a triangle on one side. The weights of a whole triangle sum
  /// to one.
  struct Point {
    geometry::Local at;
    double weight = 0;
  };
  /// A triangle's part on one side.
  struct Piece {
    int triangle = 0;
    std::vector<Point> rule;  ///< Empty if it is the whole.
    double rim = 0;           ///< The length along which the plane bounds it.

    [[nodiscard]] std::span<const Point> points() const;
  };

  /// On the side that the normal points to, and on the other. The two faces of a crack cancel, and
  /// are left out.
  std::array<std::vector<Piece>, 2> sides;
  /// Both faces of the joints between two of the cut bodies. They count only for their volumes.
  std::array<std::vector<Piece>, 2> joints;
  Vec3 normal;
  double area = 0;
  Vec3 centre;
};

/// One for each section. Throws InputError for a plane that misses.
std::vector<Cut> cuts_of(const Problem& problem, const Model& model);

}  // namespace betti::engine
