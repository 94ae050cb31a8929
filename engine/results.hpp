#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "engine/field_value.hpp"
#include "engine/problem.hpp"
#include "engine/solve_report.hpp"

namespace betti::engine {

/// What acts on the solid through the triangles that keep a condition. Moments are about the
/// origin.
struct ConditionResult {
  double area = 0;
  Vec3 force;
  Vec3 moment;
};

/// Net force and moment on the bounded bodies, relative to their loads.
struct Imbalance {
  double force = 0;
  double moment = 0;
};

struct Peak {
  double value = 0;
  Vec3 point;
};

struct PointResult {
  Vec3 point;
  std::optional<FieldValue> field;  ///< Empty outside the solid.
};

struct GridResult {
  PointGrid grid;
  std::vector<PointResult> points;
};

struct FrontPoint {
  Vec3 point;
  int front = 0;                      ///< A crack with a hole has several fronts.
  double arc_length = 0;              ///< Along its front.
  std::array<double, 3> intensity{};  ///< K1, K2, K3.
};

struct CrackResult {
  int condition = 0;
  double max_opening = 0;
  std::vector<FrontPoint> front;
};

/// Relative L2 errors against the exact field.
struct ErrorNorms {
  double displacement = 0;
  double traction = 0;
};

/// Total fields, in the user's units and in the Problem's numbering.
struct Results {
  SolveReport solve;
  std::vector<std::string> warnings;  ///< All of them, those of `solve` too.
  double results_seconds = 0;

  geometry::Mesh mesh;                     ///< The Problem's, with normals out of the solid.
  std::vector<int> condition_of_triangle;  ///< -1 where the surface is free.
  std::vector<std::uint8_t> held;      ///< Per triangle: bit c says that displacement c is given.
  std::vector<std::uint8_t> on_crack;  ///< Per triangle.
  std::vector<Vec3> displacement;      ///< Per node. On a crack: the jump.
  std::vector<Vec3> traction;          ///< Per triangle.

  /// Stress is continuous except across sharp edges and changes of condition, so a node has one
  /// stress point for each smooth patch that meets there.
  std::vector<std::array<int, 3>> stress_points_of_triangle;
  std::vector<int> node_of_stress_point;
  std::vector<Symmetric> stress;  ///< Per stress point. Zero on cracks.

  std::optional<double> volume;
  std::optional<double> strain_energy;
  std::vector<ConditionResult> conditions;
  std::optional<Imbalance> imbalance;
  Peak max_displacement;
  Peak max_von_mises;
  bool max_von_mises_is_singular = false;
  std::vector<PointResult> probes;
  std::vector<GridResult> grids;
  std::vector<CrackResult> cracks;
  std::optional<ErrorNorms> error;
};

}  // namespace betti::engine
