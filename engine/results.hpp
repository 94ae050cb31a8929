#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "engine/field_value.hpp"
#include "engine/problem.hpp"
#include "engine/solve_report.hpp"

namespace betti::engine {

/// What acts through a piece of surface, or of a cut.
struct Resultant {
  double area = 0;
  Vec3 centre;  ///< Of the area.
  Vec3 force;
  Vec3 moment;  ///< About the centre.
  /// Relative. The force counts as at least the moment over half the mesh's diagonal, and the
  /// moment as at least the force times the root of the area.
  double error = NAN;
};

/// On one smooth face of a support. It may have several numbers, as the two halves of a bore do.
struct FaceForce : Resultant {
  std::vector<int> numbers;
};

/// What the side that the normal points to puts on the other.
struct SectionForce : Resultant {
  double area_error = NAN;  ///< Relative.
};

/// What acts on the solid through the triangles that keep a condition. Moments are about the
/// origin.
struct ConditionResult {
  double area = 0;
  Vec3 force;
  Vec3 moment;
  std::optional<Vec3> translation, rotation;  ///< Of a rigid face, at its `at`.
  double error = NAN;  ///< Of the force and the moment, relative to the greatest of the job.
  std::vector<FaceForce> faces{};  ///< Of a support or a rigid face, if it has several.
};

/// What one part applies to another through all the triangles between them.
struct JointResult {
  std::array<int, 2> parts{};  ///< The force acts on the first.
  double area = 0;
  Vec3 force;
  Vec3 moment;         ///< About the origin.
  double error = NAN;  ///< As a condition's.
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
  std::optional<FieldValue> field;         ///< Empty outside the solid.
  std::optional<Symmetric> stress_across;  ///< On an interface: the stress on its other side.
  std::optional<double> von_mises_error;   ///< Relative. Probes have it.
  std::optional<std::array<double, 3>> intensity;  ///< K1, K2 and K3, on a crack's front.
  double stress_error = NAN;                       ///< Of a probe, as that of a hot spot.
  int material = 0;                                ///< Among the Problem's.
  double coulomb = NAN;                            ///< The change, on the Problem's receiver.
  /// Those of a probe. None of these errors is relative.
  struct Details {
    double temperature_error = NAN, heat_flux_error = NAN;
    double strength_error = NAN, coulomb_error = NAN;
    double contact_pressure = NAN, contact_pressure_error = NAN;  ///< NaN off a contact face.
  };
};

/// Values at the points of a surface, a line or a plane; NaN where there are none.
struct NamedField {
  std::string name;
  std::vector<double> values;
  int components = 1;
};

/// What enters the solid through the triangles that keep a condition of heat.
struct HeatFlow {
  std::string label, name;
  double area = 0, flow = 0;
  double error = NAN;  ///< Relative to the heat that passes through the solid.
};

struct HeatResult {
  std::vector<HeatFlow> flows;
  double balance = 0;  ///< The sum of the flows, relative as their errors are.
  Peak hottest, coldest;
  double error = NAN;  ///< Of those two and along lines, relative to the span of the temperatures.
};

/// Between two parts, on a support that cannot pull, or in a crack.
struct ContactResult {
  std::string label;  ///< Its place in the job.
  std::array<std::string, 2> between;
  double area = 0, stuck_area = 0;  ///< Closed, and of that what does not slip.
  Vec3 force;                       ///< On the first.
  Peak max_pressure;                ///< Outside the singular zones.
  double max_slip = 0;
  /// Relative. The errors of both areas count against the closed one.
  double area_error = NAN, stuck_area_error = NAN, force_error = NAN, pressure_error = NAN;
};

struct BoltResult {
  std::string label;
  Vec3 point, axis;  ///< Of the cut across its shank.
  double force = 0, shortening = 0;
  double error = NAN;  ///< Of the force, relative.
};

/// The stress along a line, split as in ASME VIII-2, Annex 5-A.
struct Linearised {
  /// One measure of each part. A pair is for the line's start and end.
  struct Figures {
    double membrane = 0, bending = 0;
    std::array<double, 2> membrane_plus_bending{};
    std::array<double, 2> peak{};  ///< NaN at an end on a singular edge.
  };

  Symmetric membrane{};
  Symmetric bending{};  ///< At the start. It has no traction on the plane across the line.
  Figures von_mises, tresca;
  /// Of the membrane stress, the bending and their sums, relative to the greatest of them.
  double error = NAN;
  double peak_error = NAN;  ///< Relative to that, or to a greater stress at an end.
};

struct GridResult {
  PointGrid grid;
  std::vector<PointResult> points;
  double error =
      NAN;  ///< Of a line: the greatest of von Mises stress, relative to its greatest value.
  std::optional<Linearised> linearised{};
};

struct FrontPoint {
  Vec3 point;
  int front = 0;                      ///< A crack with a hole has several fronts.
  double arc_length = 0;              ///< Along its front.
  std::array<double, 3> intensity{};  ///< K1, K2, K3.
  std::array<double, 3> error{};      ///< Of each, relative to the largest of them on the crack.
  double release_rate = 0;            ///< J
  Vec3 outward;  ///< In the crack's plane, the way that the front would advance.
  Vec3 normal{};
};

struct CrackResult {
  int condition = 0;
  double max_opening = 0;
  std::vector<FrontPoint> front;
  std::vector<bool> closed;  ///< Per front: it has no ends at the surface.
  /// Along the surface and into the solid. Of a buried crack, its greatest and least width.
  double length = 0, depth = 0;
};

/// Relative L2 errors against the exact field.
struct ErrorNorms {
  double displacement = 0;
  double traction = 0;
};

/// Relative errors. They are NaN if the solve has no estimate.
struct Estimate {
  double displacement = 0;  ///< Of the greatest.
  double strain_energy = 0;
  double von_mises = 0;  ///< Of the regular peak.
  std::optional<double> intensity;
  double greatest_principal = 0, least_principal = 0, tresca = 0;  ///< Of their regular peaks.
};

/// A local peak of von Mises stress.
struct HotSpot {
  Vec3 point;
  int face = 0;  ///< 0 if the Problem has no face numbers.
  double von_mises = 0;
  double error = 0;  ///< Relative.
  bool singular = false;
  Symmetric stress{};
  double stress_error = NAN;  ///< Of that tensor, relative; both are measured by `stress_span`.
  int triangle = 0;           ///< Of the model.
};

/// How much of a limit the stress takes: 1 is all of it.
struct Usage {
  Peak peak;                  ///< Outside the singular zones, on the surface or below it.
  double error = NAN;         ///< Of the peak, relative.
  std::vector<double> field;  ///< Per stress point; NaN where there is no limit or no stress.
};

/// Its usage is one over the safety factor.
struct FatigueResult : Usage {
  double amplitude = 0, mean = 0;  ///< Von Mises stresses, at the peak.
};

/// Why the exact stress is infinite at a place, from the weakest cause to the strongest.
enum class Singularity : std::uint8_t {
  none,
  load,
  interface,
  crack,
  tip,
  support,
  corner,
  punch,
  fault
};

/// A line or a point where the exact stress is infinite, and what the regular peak leaves out
/// there.
struct SingularPlace {
  Singularity cause = Singularity::none;
  double radius = 0;  ///< Of its zone, beside `border`.
  Peak border;        ///< The greatest von Mises stress on the zone's border.
};

/// One mesh of a job with `accuracy`. Its estimates are the worst of all load cases.
struct Pass {
  std::size_t unknowns = 0;
  double seconds = 0;
  Estimate estimate;
  double probes_error = 0;
  double von_mises_regular = 0;  ///< Of the first load case.
};

struct GrowthStep {
  double cycles = 0;
  double extension = 0;     ///< The greatest advance so far.
  double max_range = 0;     ///< Of K.
  double kink_degrees = 0;  ///< The greatest angle by which K2 would turn a front.
  std::vector<CrackResult> cracks;
  double length = 0, depth = 0;  ///< Of the largest crack.
};

struct GrowthResult {
  /// One of the words in the manual; empty until it has stopped.
  std::string stopped_by;
  std::vector<GrowthStep> steps;  ///< The first is the crack as it was given.
  double cycles_beyond = 0;       ///< Of a runaway: from the last step until it is endless.
  double error = 0;               ///< Relative, of the life.
  double cycles_per_block = 1;

  [[nodiscard]] double life() const {
    return steps.empty() ? 0 : steps.back().cycles + cycles_beyond;
  }
};

/// Total fields, in the user's units.
///
/// The mesh has flat triangles: a quadratic element is the four `quarters` on its six nodes. The
/// Problem's elements and nodes keep their numbers. After them come the second sides of interfaces,
/// and the further nodes of cracks' mouths. With `accuracy`, that Problem is the last pass's.
struct Results {
  std::string name;  ///< Of the load case.
  SolveReport solve;
  std::vector<std::string> warnings;  ///< All of them, those of `solve` too.
  double results_seconds = 0;

  int order = 1;
  int element_count = 0;              ///< The Problem's.
  geometry::Mesh mesh;                ///< With normals out of the solid.
  std::vector<int> face_of_triangle;  ///< Empty if the Problem's is.
  std::vector<int> material_of_triangle;
  /// The Problem's conditions, then the load case's, which win. `conditions` has the same order.
  std::vector<int> condition_of_triangle;  ///< -1 where the surface is free.
  std::vector<std::uint8_t> held;      ///< Per triangle: bit c says that displacement c is given.
  std::vector<std::uint8_t> on_crack;  ///< Per triangle.
  std::vector<Vec3> displacement;      ///< Per node. On a crack: the jump.
  std::vector<Vec3> traction;          ///< Per triangle.

  /// Stress is continuous except across sharp edges and changes of condition, so a node has one
  /// stress point for each smooth patch that meets there.
  std::vector<std::array<int, 3>> stress_points_of_triangle;
  std::vector<int> node_of_stress_point;
  std::vector<Symmetric> stress;     ///< Per stress point. Zero on cracks.
  std::vector<double> stress_error;  ///< Per stress point: of von Mises, not relative.

  std::optional<double> volume;
  std::optional<double> strain_energy;
  std::vector<ConditionResult> conditions;
  std::vector<JointResult> joints;
  std::vector<SectionForce> sections;
  std::optional<Imbalance> imbalance;
  Peak max_displacement;
  Peak max_von_mises;
  bool max_von_mises_is_singular = false;
  Peak max_von_mises_regular;
  Peak greatest_principal, greatest_principal_regular;
  Peak least_principal, least_principal_regular;
  Peak max_tresca, max_tresca_regular;
  std::optional<Usage> utilisation;          ///< Von Mises stress over the allowable one.
  std::optional<Peak> max_von_mises_inside;  ///< A peak of its own below the surface.
  double von_mises_inside_error = NAN;
  std::vector<SingularPlace> singular_places;  ///< Highest first.
  std::vector<HotSpot> hot_spots;              ///< Highest first.
  Estimate estimate;
  std::vector<PointResult> probes;
  std::vector<PointResult::Details> probe_details;  ///< Per probe.
  std::vector<NamedField> surface_fields;  ///< Per stress point: of heat, contact, strength.
  std::optional<HeatResult> heat;
  std::vector<ContactResult> contacts;
  std::vector<BoltResult> bolts;
  std::optional<Usage> strength;  ///< Its usage is one over the strength factor.
  std::vector<GridResult> grids;
  std::vector<CrackResult> cracks;
  std::optional<ErrorNorms> error;

  std::vector<Pass> passes;
  std::optional<GrowthResult> growth;
  std::optional<FatigueResult> fatigue;
  /// Every loading, if the Problem has `cases`. The rest of these Results repeats the first.
  std::vector<Results> cases;
};

}  // namespace betti::engine
