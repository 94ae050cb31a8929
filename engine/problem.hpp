#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/options.hpp"
#include "geometry/mesh.hpp"
#include "kernels/material.hpp"

namespace betti::engine {

using geometry::Vec3;
using kernels::Symmetric;

/// Where a boundary value is asked for. `node` is -1 for tractions and pressures.
struct Site {
  Vec3 point;
  int triangle = -1;
  int node = -1;
};

/// A boundary value. It is called from one thread at a time, and may throw InputError.
using Value = std::function<double(const Site&)>;

/// What holds on some triangles. A component with a displacement takes no load; the loads add up.
struct Condition {
  std::string label;  ///< Its place in the job, for messages: "boundary[2]".
  std::vector<int> triangles;
  std::array<Value, 3> displacement;  ///< An empty one leaves the component free.
  std::array<Value, 3> traction;      ///< An empty one is zero.
  Value pressure;
  std::optional<Vec3>
      force;  ///< A total, spread evenly over the triangles that keep the condition.
  bool exact_displacement = false;
  bool exact_traction = false;
  bool crack = false;
};

struct KelvinField {
  Vec3 source;
  Vec3 force;
};

/// A line (counts[1] = 1) or a plane of points. Point (i, j) has the index i + j counts[0] and lies
/// at origin + spans[0] i / (counts[0] - 1) + spans[1] j / (counts[1] - 1).
struct PointGrid {
  std::string name;
  Vec3 origin;
  std::array<Vec3, 2> spans;
  std::array<int, 2> counts{1, 1};
};

/// A whole job, in the user's units and numbering.
struct Problem {
  geometry::Mesh mesh;  ///< Refined, in any orientation. Nodes without a triangle are allowed.
  kernels::Material material;
  std::optional<double> density;
  Domain domain = Domain::interior;
  Vec3 outward{0, 0, 1};
  Rim rim = Rim::extended;
  std::vector<Condition> conditions;  ///< A later one replaces an earlier one on a triangle.
  std::optional<Symmetric> remote_stress;
  std::optional<Vec3> gravity;
  std::optional<KelvinField> exact;
  std::vector<Vec3> probes;
  std::vector<PointGrid> grids;
  SolverOptions solver;
};

}  // namespace betti::engine
