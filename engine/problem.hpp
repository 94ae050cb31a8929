#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "engine/control.hpp"
#include "engine/growth_job.hpp"
#include "engine/options.hpp"
#include "geometry/mesh.hpp"
#include "kernels/material.hpp"
#include "meshing/cracks/crack_outline.hpp"
#include "meshing/sizing/grading.hpp"

namespace betti::engine {

using geometry::Vec3;
using kernels::Symmetric;
using meshing::CrackOutline;
using meshing::SizeSample;

/// Where a boundary value is asked for. `node` is -1 for tractions and pressures, and between
/// the nodes, where a displacement that is known only at nodes is NaN.
struct Site {
  Vec3 point;
  int triangle = -1;
  int node = -1;
};

/// A boundary value. It is called from one thread at a time, and may throw InputError.
using Value = std::function<double(const Site&)>;

/// Traction per unit of displacement, along the surface's normal and across it.
struct Stiffness {
  double normal = 0, tangent = 0;
};

/// What holds on some triangles. A component with a displacement takes no load; the loads add up.
struct Condition {
  std::string label;  ///< Its place in the job, for messages: "boundary[2]".
  std::string name;   ///< What the user calls it; may be empty.
  std::vector<int> triangles;
  std::array<Value, 3> displacement;  ///< An empty one leaves the component free.
  std::array<Value, 3> traction;      ///< An empty one is zero.
  Value pressure;
  /// Totals over the triangles that keep the condition, about `at`, or else about their centre.
  std::optional<Vec3> force, moment, at;
  std::optional<Vec3> bearing;  ///< The force of a pin on a cylinder.
  std::optional<Stiffness> spring;
  bool sliding = false;
  bool rigid = false;
  /// A sliding face or a spring that cannot pull, or a crack whose faces cannot pass each other.
  bool compression_only = false;
  double friction = 0;  ///< Coulomb's, where such a face is closed.
  bool exact_displacement = false;
  bool exact_traction = false;
  bool crack = false;
  bool is_half_crack = false;  ///< The crack lies in a plane of symmetry, on the solid's surface.
  bool has_formula = false;    ///< Its traction or pressure may vary at will within a triangle.
};

/// What holds for the temperature on some triangles, as the first component of a Condition: the
/// displacement is its excess over the reference, and the traction is the flux into the solid.
struct HeatCondition : Condition {
  Value convection;  ///< If given, the flux loses this times that excess.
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
  std::string label{};  ///< Its place in the job, for messages: "lines[2]".
  bool linearise = false;
  /// The line starts on the surface at `origin`, and the engine finds its span: along the normal,
  /// to the other side of the wall.
  bool crosses_wall = false;
};

/// Criteria of failure. Compression is positive in their constants.
struct MohrCoulomb {
  double cohesion = 0, friction_angle = 0;

  bool operator==(const MohrCoulomb&) const = default;
};
struct HoekBrown {
  double intact = 0, mb = 0, s = 0, a = 0;

  bool operator==(const HoekBrown&) const = default;
};
using Strength = std::variant<MohrCoulomb, HoekBrown>;

struct Substance {
  std::string label = "material";  ///< Its place in the job, for messages.
  kernels::Material elastic;
  std::optional<double> density;
  double expansion = 0;               ///< Strain per degree.
  bool omits_expansion = false;       ///< The job does not give it, not even as 0.
  std::optional<double> allowable{};  ///< A von Mises stress.
  std::optional<double> conductivity{};
  std::optional<Strength> strength{};
  int placed_in = -1;  ///< Of a fill: the stage in which it starts, free of stress.
};

/// A level layer of a half-space.
struct Layer {
  double thickness = 0;
  int material = 0;  ///< An entry that nothing else uses.
};

struct Spin {
  Vec3 axis, point;
  double rate = 0;  ///< Radians per unit of time.
};

/// The loads that act through the volume, or from far away.
struct FieldLoads {
  std::optional<Symmetric> remote_stress;
  std::optional<Vec3> gravity;
  std::optional<Spin> spin;
  double temperature_change = 0;
  std::vector<HeatCondition>
      heat;  ///< A later one replaces an earlier one, and a case's the job's.
};

/// The stress before anything is dug, from which displacement counts.
struct InSitu {
  double ground = 0;  ///< The z from which the depth is taken.
  Symmetric at_ground{}, per_depth{};
};

/// A plane crack with a given jump: that of the side to which its normal points, less the other.
struct Fault {
  std::string label;  ///< Its place in the job, for messages: "cracks[2]".
  CrackOutline outline;
  std::array<Value, 3> slip;
  bool is_even = true;
};

/// The faults on which the change of Coulomb's stress is taken. Both vectors have unit length.
struct Receiver {
  Vec3 normal, direction;
  double friction = 0;
};

/// Parts that touch without a bond.
struct ContactPair {
  std::string label;                      ///< Its place in the job, for messages: "contacts[2]".
  std::array<std::vector<int>, 2> parts;  ///< If both are empty, any two.
  double interference = 0, friction = 0;

  [[nodiscard]] bool takes_all() const { return parts[0].empty() && parts[1].empty(); }
  [[nodiscard]] bool has(int first, int second) const {
    return first != second && (takes_all() || (std::ranges::count(parts[0], first) > 0 &&
                                               std::ranges::count(parts[1], second) > 0));
  }
};

struct Bolt {
  std::string label;  ///< Its place in the job, for messages: "bolts[2]".
  double preload = 0;
  std::optional<Vec3> axis;
  std::vector<int> parts{};  ///< Each of their bodies is a bolt of its own.
};

/// Loads that add to the job's. Its conditions hold nothing.
struct LoadCase : FieldLoads {
  std::string name;
  std::vector<Condition> conditions;
};

/// The own loads of one of the Problem's cases, times a factor.
struct LoadTerm {
  std::size_t load_case = 0;
  double factor = 1;
};

/// A sum of terms, with the job's own loads once.
struct Combination {
  std::string name;
  std::vector<LoadTerm> terms;
};

/// A cut through the solid by a plane.
struct Section {
  std::string label;  ///< Its place in the job, for messages: "sections[2]".
  std::string name;
  Vec3 point, normal;        ///< The normal has unit length.
  std::vector<int> parts{};  ///< Those that it cuts; all finite ones if this is empty.
};

/// Goodman's check of the cycle between two loadings.
struct Fatigue {
  std::array<std::size_t, 2> between{};
  double endurance = 0, ultimate = 0;
};

/// The axis of a cylindrical frame.
struct Axis {
  Vec3 point, direction;  ///< The direction has unit length.
};

/// How the next mesh of a job should differ from its first.
struct MeshRequest {
  std::vector<SizeSample> sizes;
  std::vector<CrackOutline> cracks;  ///< If not empty, they replace the job's, one for one.
};

/// A whole job, in the user's units and numbering.
struct Problem : FieldLoads {
  geometry::Mesh mesh;  ///< Refined, in any orientation. Nodes without a triangle are allowed.
  std::vector<int> face_of_triangle;  ///< The user's face numbers; may be empty.
  bool has_smooth_faces = false;      ///< They are those of CAD, so facets within one make no edge.

  /// The first fills whatever has no other.
  std::vector<Substance> materials{1};
  /// Both are empty if there is one material. A part is a piece of solid of one material, and part
  /// 0 has the infinite solid if there is one. A triangle bounds one part, with -1 as its second,
  /// or lies between two of different materials. A crack's entry is not read.
  std::vector<int> material_of_part;
  std::vector<std::array<int, 2>> parts_of_triangle;
  std::vector<std::string> part_names;  ///< For messages; may be empty.

  Domain domain = Domain::interior;
  Vec3 outward{0, 0, 1};
  Rim rim = Rim::extended;
  std::vector<Layer> layers;  ///< From the top down.

  std::vector<Condition> conditions;  ///< A later one replaces an earlier one on a triangle.
  std::vector<LoadCase> cases;
  std::vector<Combination> combinations;
  bool is_staged = false;  ///< Each case starts from the state that the one before has left.
  /// If the stages dig or fill: per case, the job as it then stands, with that one case.
  std::vector<Problem> stages;
  std::vector<ContactPair> contacts;
  std::vector<Bolt> bolts;
  std::optional<InSitu> in_situ;
  std::vector<Fault> faults;
  std::optional<Receiver> receiver;
  std::optional<Vec3> fixed_point;  ///< What remote stress does not move; else the mesh's centre.
  double reference_temperature = 0;
  bool has_stress = true;  ///< False if the job has no elastic constants, and asks for heat alone.
  std::optional<KelvinField> exact;
  std::vector<Vec3> probes;
  std::vector<PointGrid> grids;
  std::vector<Section> sections;
  std::optional<Fatigue> fatigue;
  std::optional<Axis> cylindrical;
  SolverOptions solver;

  std::optional<double> accuracy;    ///< It needs `remesh`.
  std::vector<CrackOutline> cracks;  ///< Those that were put into the mesh.
  std::optional<Growth> growth;      ///< It needs `remesh` and `cracks`.
  /// The same job on another mesh. It is called from the thread that started the solve.
  std::function<Problem(const MeshRequest&, const Control&)> remesh;
  std::vector<SizeSample> sizes;  ///< For the ground that the engine adds itself.

  /// The loadings are the cases and then the combinations, or else the job's own loads alone.
  [[nodiscard]] std::size_t loading_count() const {
    return cases.empty() ? 1 : cases.size() + combinations.size();
  }
  [[nodiscard]] bool has_heat() const {
    return !heat.empty() ||
           std::ranges::any_of(cases, [](const LoadCase& each) { return !each.heat.empty(); });
  }
  [[nodiscard]] bool are_in_contact(int first, int second) const {
    return std::ranges::any_of(contacts, [&](const ContactPair& pair) {
      return pair.has(first, second) || pair.has(second, first);
    });
  }
  [[nodiscard]] std::string name_of_part(int part) const {
    return part < std::ssize(part_names) ? part_names[part] : "the solid";
  }
  /// What a loading adds to the job's own loads.
  [[nodiscard]] Combination loading(std::size_t index) const {
    if (index < cases.size()) {
      return {cases[index].name, {{index, 1}}};
    }
    return cases.empty() ? Combination() : combinations.at(index - cases.size());
  }
};

}  // namespace betti::engine
