#pragma once

#include <string>
#include <vector>

#include "engine/model/mesh_check.hpp"
#include "engine/problem.hpp"
#include "engine/surface.hpp"
#include "geometry/topology.hpp"

namespace betti::engine {

/// A connected solid of one material.
struct Body {
  int part = 0;
  int material = 0;        ///< Among the Problem's.
  int assembly = 0;        ///< The lowest of the bodies that joints bond it to.
  bool is_ground = false;  ///< The infinite solid, or a layer.
  double top = 0;          ///< For the ground: the depth at which it begins.
};

/// One smooth face that may close, against another body, a support, or the other side of a crack.
struct ContactFace {
  std::vector<int> slaves;   ///< The triangles on which the gap is measured.
  std::vector<int> masters;  ///< Those of the other body, if there is one.
  double interference = 0, friction = 0;
  std::optional<Stiffness> spring{};
  int result = 0;           ///< Its place among the model's `contacts`.
  bool is_on_first = true;  ///< Whether the slaves are on the first of that pair.
};

/// What the faces of one result belong to.
struct ContactName {
  std::string label;
  std::array<std::string, 2> between;
  int condition = -1;  ///< Of a support or a crack.
};

/// A cut across a bolt's shank. Tightening draws what lies beyond it back along the axis.
struct BoltCut {
  int bolt = 0;  ///< Among the Problem's.
  int body = 0;
  Vec3 point, axis;
  double stiffness = 0;  ///< Roughly: the tension per shortening.

  /// The displacement of a point, for a unit shortening.
  [[nodiscard]] Vec3 shift(int of_body, const Vec3& x) const {
    return of_body == body && dot(x - point, axis) > 0 ? -axis : Vec3{};
  }
};

/// A Problem's surface, checked and made ready for the boundary equations. Its triangles keep their
/// numbers. Then come the twins of those between two parts, and last the ground that the engine
/// adds.
struct Model {
  Surface surface;
  /// Its components are the surface's shells. It is cut along the mouths of cracks.
  geometry::Topology topology;
  int given_triangles = 0;  ///< How many are the Problem's.
  int shown_triangles = 0;  ///< Those and their twins.
  /// From here on, triangles only stand in for layers that go on for ever, and carry no load.
  int loaded_triangles = 0;
  std::vector<int> problem_triangle;  ///< Per shown triangle.
  std::vector<int> problem_node;      ///< Of each node, or of the one that it copies; -1 if added.
  std::vector<int> condition_of_triangle;   ///< -1 where the surface is free.
  std::vector<std::uint8_t> sharp_sides;    ///< Per triangle, a bit for each side.
  std::vector<geometry::Side> mouth_sides;  ///< Of cracks. Their other open sides are fronts.
  std::vector<geometry::Side> half_fronts;  ///< Of cracks in planes of symmetry, ascending.
  /// Outside the interior domain, body 0 is the infinite one.
  std::vector<Body> bodies;
  Vec3 ground_level;  ///< A point of the plane that a half-space's ground lies in far away.
  std::vector<std::string> warnings;

  [[nodiscard]] int body_count() const { return static_cast<int>(bodies.size()); }
  /// Whether neither it nor anything bonded to it is infinite.
  [[nodiscard]] bool is_bounded(int body) const { return !bodies[bodies[body].assembly].is_ground; }
  [[nodiscard]] int body_of(int triangle) const { return surface.shell_of(triangle).body; }
  [[nodiscard]] bool on_crack(int triangle) const {
    return surface.kind_of(triangle) == ShellKind::crack;
  }
  [[nodiscard]] bool holds(int triangle, int axis) const {
    return ((surface.held[triangle] >> axis) & 1) != 0;
  }
  [[nodiscard]] bool is_sharp(int triangle, int side) const {
    return ((sharp_sides[triangle] >> side) & 1) != 0;
  }
  /// The other side of an interface; -1 elsewhere.
  [[nodiscard]] int twin_of(int triangle) const { return twins.empty() ? -1 : twins[triangle]; }

  /// Whether a state depends on the loads before it: through bolts, or friction.
  [[nodiscard]] bool has_history() const {
    return !bolts.empty() || std::ranges::any_of(contact_faces, [](const ContactFace& face) {
      return face.friction > 0;
    });
  }
  [[nodiscard]] bool is_contact_face(int triangle) const {
    return std::ranges::binary_search(surface.contact_faces, triangle);
  }

  std::vector<int> twins;             ///< Per triangle; empty without joints.
  std::vector<Joint> unbonded_twins;  ///< The two sides of an interface between parts in contact.
  std::vector<ContactFace> contact_faces;
  std::vector<ContactName> contacts;
  std::vector<BoltCut> bolts;
};

}  // namespace betti::engine
