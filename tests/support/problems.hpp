#pragma once

// Short ways to state problems and to compare results.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "engine/results.hpp"
#include "geometry/input_error.hpp"
#include "tests/support/meshes.hpp"

namespace betti::support {

using engine::Condition;
using engine::Problem;
using kernels::Symmetric;

inline engine::Value constant(double value) {
  return [value](const engine::Site&) { return value; };
}

/// `field(point)` as three boundary values.
template <class Field>
std::array<engine::Value, 3> components(const Field& field) {
  std::array<engine::Value, 3> values;
  for (int axis = 0; axis < 3; ++axis) {
    values[axis] = [field, axis](const engine::Site& site) { return field(site.point)[axis]; };
  }
  return values;
}

inline Condition free_on(const std::vector<int>& triangles) {
  Condition condition;
  condition.triangles = triangles;
  return condition;
}

inline Condition clamp_on(const std::vector<int>& triangles, const Vec3& displacement = {}) {
  Condition condition = free_on(triangles);
  condition.displacement = components([displacement](const Vec3&) { return displacement; });
  return condition;
}

inline Condition roller_on(const std::vector<int>& triangles, int axis, double displacement = 0) {
  Condition condition = free_on(triangles);
  condition.displacement[axis] = constant(displacement);
  return condition;
}

inline Condition traction_on(const std::vector<int>& triangles, const Vec3& traction) {
  Condition condition = free_on(triangles);
  condition.traction = components([traction](const Vec3&) { return traction; });
  return condition;
}

inline Condition force_on(const std::vector<int>& triangles, const Vec3& force) {
  Condition condition = free_on(triangles);
  condition.force = force;
  return condition;
}

inline Condition pressure_on(const std::vector<int>& triangles, double pressure) {
  Condition condition = free_on(triangles);
  condition.pressure = constant(pressure);
  return condition;
}

inline Condition crack_on(const std::vector<int>& triangles, double pressure = 0) {
  Condition condition = pressure_on(triangles, pressure);
  condition.crack = true;
  return condition;
}

/// Young's modulus is 1.
inline Problem problem_on(const Mesh& mesh, engine::Domain domain = engine::Domain::interior,
                          double poisson = 0.3) {
  Problem problem;
  problem.mesh = mesh;
  problem.domain = domain;
  problem.materials[0].elastic = kernels::Material::from_young(1, poisson);
  return problem;
}

/// Adds a piece to the problem's mesh, and returns its triangles.
inline std::vector<int> add_piece(Problem& problem, const Mesh& piece) {
  std::vector<int> triangles(piece.triangles.size());
  std::iota(triangles.begin(), triangles.end(), problem.mesh.triangle_count());
  problem.mesh = joined(problem.mesh, piece);
  return triangles;
}

/// The InputError that `work` throws, or one that says "accepted".
template <class Work>
geometry::InputError refusal_by(const Work& work) {
  try {
    work();
  } catch (const geometry::InputError& error) {
    return error;
  }
  return geometry::InputError("accepted");
}

inline bool mentions(const std::vector<std::string>& messages, const std::string& words) {
  return std::ranges::any_of(messages, [&](const std::string& message) {
    return message.find(words) != std::string::npos;
  });
}

inline double relative_gap(double value, double exact) { return std::abs(value / exact - 1); }

inline double relative_gap(const Vec3& value, const Vec3& exact) {
  return norm(value - exact) / norm(exact);
}

inline double relative_gap(const Symmetric& value, const Symmetric& exact) {
  double gap = 0;
  double size = 0;
  for (std::size_t k = 0; k < exact.size(); ++k) {
    gap = std::hypot(gap, value[k] - exact[k]);
    size = std::hypot(size, exact[k]);
  }
  return gap / size;
}

/// Throws if the probe has no value.
inline const engine::FieldValue& at_probe(const engine::Results& results, int probe) {
  return results.probes.at(probe).field.value();
}

}  // namespace betti::support
