// The part of checks.hpp on forces: through sections, and on the faces of supports.

#include <Eigen/Cholesky>
#include <set>

#include "engine/checks/checks.hpp"
#include "engine/fields/reactions.hpp"
#include "engine/loads/tractions.hpp"
#include "engine/model/measures.hpp"
#include "engine/residual/slivers.hpp"

namespace betti::engine {
namespace {

// A stated error counts against at least this share of the job's greatest force.
constexpr double least_stated_share = 0.03;
// The same where an accuracy holds for a section.
constexpr double least_share_in_goal = 0.3;

/// The sizes of a force and a moment, or of their errors.
struct Sizes {
  double force = 0, moment = 0;

  static Sizes of(const Motion& load) { return {load.head<3>().norm(), load.tail<3>().norm()}; }
  Sizes operator+(const Sizes& other) const { return {force + other.force, moment + other.moment}; }
};

/// As Resultant::error, with a force that counts as at least `least`.
double relative_error(const Sizes& error, const Resultant& of, double least, double diagonal) {
  const double force = std::max({norm(of.force), 2 * norm(of.moment) / diagonal, least});
  return std::max(error.force / force,
                  error.moment / std::max(norm(of.moment), force * std::sqrt(of.area)));
}

void set_load(const Motion& load, Resultant& resultant) {
  resultant.force = from_eigen(load.head<3>());
  resultant.moment = from_eigen(load.tail<3>());
}

/// What statics alone decides does not change, and has none of the operator's error either.
Sizes error_by_change(const Changes& changes, const Motion& plain, const Motion& corrected) {
  const Sizes change = Sizes::of(corrected - plain);
  const Sizes size = Sizes::of(corrected);
  const double energy = std::max(changes.energy_error(), std::numeric_limits<double>::min());
  return {changes.error_of(change.force, std::min(size.force, change.force / energy)),
          changes.error_of(change.moment, std::min(size.moment, change.moment / energy))};
}

/// The loads and reactions of one solution, on any pieces of its surface.
class SurfaceForces {
 public:
  explicit SurfaceForces(const Solution& solution)
      : solution_(solution), mesh_(solution.model.surface.mesh) {
    for (const Reaction& reaction : reactions_of(solution)) {
      reactions_[reaction.triangle][reaction.place] += reaction.force;
    }
  }

  [[nodiscard]] Motion on(std::span<const Cut::Piece> pieces, const Vec3& centre) const {
    Motion sum = Motion::Zero();
    for (const Cut::Piece& piece : pieces) {
      const geometry::CurvedTriangle shape = mesh_.shape(piece.triangle);
      const elements::Cubic<Vec3> force = force_on(piece.triangle);
      for (const auto& [at, weight] : piece.points()) {
        sum += resultant_of(weight * elements::value_of(force, at), shape.point(at) - centre);
      }
    }
    return sum;
  }

  [[nodiscard]] double size_of_reactions(std::span<const Cut::Piece> pieces) const {
    double sum = 0;
    for (const Cut::Piece& piece : pieces) {
      if (const auto found = reactions_.find(piece.triangle); found != reactions_.end()) {
        for (const Vec3& force : found->second) {
          sum += norm(force);
        }
      }
    }
    return sum;
  }

 private:
  using MassMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, 6, 6>;

  /// Per reference area. Reactions are spread so as to do the same work as at their nodes.
  [[nodiscard]] elements::Cubic<Vec3> force_on(int t) const {
    elements::Cubic<Vec3> force = loads_on(t);
    if (const auto found = reactions_.find(t); found != reactions_.end()) {
      for (int a = 0; a < spread_.rows(); ++a) {
        for (int b = 0; b < spread_.rows(); ++b) {
          elements::accumulate(force, elements::hierarchy_of(mesh_.order()).nodes[a],
                               spread_(a, b) * found->second[b]);
        }
      }
    }
    return force;
  }

  [[nodiscard]] elements::Cubic<Vec3> loads_on(int t) const {
    const std::size_t count = solution_.model.surface.tractions_each();
    elements::Cubic<Vec3> force =
        force_of(mesh_.shape(t), std::span(solution_.applied).subspan(count * t, count));
    if (solution_.is_corrected()) {
      elements::accumulate(force, 1, solution_.load_excess[t]);
      elements::accumulate(force, 1, solution_.background.excess_on(t).force);
    }
    return force;
  }

  static MassMatrix inverse_mass(int order) {
    const int count = elements::node_count(order);
    MassMatrix mass = MassMatrix::Zero(count, count);
    for (const auto& [s, t, weight] : quadrature::triangle_rule(2 * order)) {
      const elements::NodeValues shapes = elements::node_shapes(order, {s, t});
      for (int k = 0; k < count * count; ++k) {
        mass(k / count, k % count) += weight * shapes[k / count] * shapes[k % count];
      }
    }
    return mass.llt().solve(MassMatrix::Identity(count, count));
  }

  const Solution& solution_;
  const geometry::Mesh& mesh_;
  MassMatrix spread_ = inverse_mass(mesh_.order());
  std::map<int, std::array<Vec3, elements::max_nodes>> reactions_;
};

bool has_reactions(const Condition& condition) {
  return condition.exact_displacement || condition.sliding || condition.spring || condition.rigid ||
         std::ranges::any_of(condition.displacement, &Value::operator bool);
}

/// Per condition of the job, the smooth faces of its support.
std::vector<std::vector<std::vector<int>>> support_faces(const Solution& solution) {
  std::vector<std::vector<std::vector<int>>> faces(solution.problem.conditions.size());
  for (std::size_t c = 0; c < faces.size(); ++c) {
    if (has_reactions(solution.problem.conditions[c])) {
      faces[c] = smooth_faces(solution.model, solution.loading.triangles[c]);
    }
  }
  return faces;
}

std::vector<Cut::Piece> whole_pieces(const std::vector<int>& triangles) {
  std::vector<Cut::Piece> pieces;
  for (const int t : triangles) {
    pieces.push_back({t, {}});
  }
  return pieces;
}

/// Those of a case's shown solution, and their errors.
class MeasuredForces {
 public:
  MeasuredForces(const MeasuredCase& measured, const MeshFacts& facts)
      : depths(sliver_depths(measured.plain.solution.model, facts.patches, measured.plain.stress)),
        measured_(measured),
        plain_(measured.plain.solution) {
    if (measured.corrected) {
      corrected_.emplace(measured.corrected->solution);
    }
    const geometry::Mesh& mesh = measured.plain.solution.model.surface.mesh;
    for (const auto& faces : support_faces(measured.plain.solution)) {
      for (const std::vector<int>& face : faces) {
        double area = 0;
        double sum = 0;
        for (const int t : face) {
          area += geometry::area(mesh.shape(t));
          sum += depths[t] * plain_.size_of_reactions(std::array{Cut::Piece{t, {}}});
        }
        shifted_ += sum / std::sqrt(area);
      }
    }
  }

  [[nodiscard]] const SurfaceForces& shown() const {
    return corrected_ && &measured_.shown != &measured_.plain ? *corrected_ : plain_;
  }
  /// What the correction finds.
  [[nodiscard]] Sizes error_on(std::span<const Cut::Piece> pieces, const Vec3& centre) const {
    return corrected_ && measured_.changes
               ? error_by_change(*measured_.changes, plain_.on(pieces, centre),
                                 corrected_->on(pieces, centre))
               : Sizes{NAN, NAN};
  }
  /// The correction leaves a curved support where its triangles are. Its stiffness, and so its
  /// share of the loads, errs by about their distance from the smooth face over that face's size.
  [[nodiscard]] Sizes error_of_curved_supports(double area) const {
    return {shifted_, shifted_ * std::sqrt(area)};
  }

  std::vector<double> depths;  ///< As `sliver_depths`.

 private:
  const MeasuredCase& measured_;
  SurfaceForces plain_;
  std::optional<SurfaceForces> corrected_;
  double shifted_ = 0;
};

Vec3 body_force_at(const Solution& solution, int triangle, const Vec3& point) {
  const Model& model = solution.model;
  const Substance& substance =
      solution.problem.materials[model.bodies[model.body_of(triangle)].material];
  return substance.density.value_or(0) *
         (solution.loading.gravity + solution.loading.centrifugal(point));
}

// Sums over the cones from the cut's centre to each piece; those to the cut itself have no volume.
Motion body_load(const Solution& solution, const Cut& cut, int side) {
  Motion sum = Motion::Zero();
  if (solution.loading.gravity == Vec3{} && solution.loading.spins.empty()) {
    return sum;
  }
  const std::vector<quadrature::LinePoint> ray = quadrature::gauss_legendre(3);
  for (const auto* pieces : {&cut.sides[side], &cut.joints[side]}) {
    for (const Cut::Piece& piece : *pieces) {
      const geometry::CurvedTriangle shape = solution.model.surface.mesh.shape(piece.triangle);
      for (const auto& [at, weight] : piece.points()) {
        const Vec3 end = shape.point(at) - cut.centre;
        for (const auto& [share, ray_weight] : ray) {
          const double volume =
              weight * ray_weight * share * share * dot(end, shape.area_vector(at));
          sum += resultant_of(
              volume * body_force_at(solution, piece.triangle, cut.centre + share * end),
              share * end);
        }
      }
    }
  }
  return sum;
}

/// What a side lacks or has too much of, as its triangles miss the smooth surface.
struct SliverErrors {
  SliverErrors(const Solution& solution, const Cut& cut, int side, std::span<const double> depths)
      : weights(solution.model.surface.mesh.triangles.size()) {
    const geometry::Mesh& mesh = solution.model.surface.mesh;
    for (const Cut::Piece& piece : cut.sides[side]) {
      const int t = piece.triangle;
      const geometry::CurvedTriangle shape = mesh.shape(t);
      const Vec3 point = shape.point(geometry::centre_place);
      const double slant = norm(cross(shape.normal(geometry::centre_place), cut.normal));
      const double strip = piece.rim * depths[t] / std::max(slant, 0.1);
      const double force =
          strip * norm(traction_at(mesh, solution.applied, t, geometry::centre_place)) +
          depths[t] * geometry::area(shape) * norm(body_force_at(solution, t, point));
      area += strip;
      load = load + Sizes{force, force * norm(point - cut.centre)};
      weights[t] = strip > 0 || force > 0 ? depths[t] : 0;
    }
  }

  /// Each triangle's own part in an error that all of them make.
  [[nodiscard]] std::vector<double> shares(double error) const {
    const double deepest = std::max(std::ranges::max(weights), std::numeric_limits<double>::min());
    std::vector<double> local = weights;
    std::ranges::for_each(local, [&](double& share) { share *= error / deepest; });
    return local;
  }

  double area = 0;
  Sizes load;
  std::vector<double> weights;
};

FaceForce face_without_load(const Solution& solution, const std::vector<int>& triangles) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  FaceForce face;
  face.centre = area_centre(mesh, triangles);
  std::set<int> numbers;
  for (const int t : triangles) {
    face.area += geometry::area(mesh.shape(t));
    if (!solution.problem.face_of_triangle.empty()) {
      numbers.insert(solution.problem.face_of_triangle[t]);
    }
  }
  face.numbers.assign(numbers.begin(), numbers.end());
  return face;
}

}  // namespace

// The force on a face is part of its support's, and an accuracy holds for it as it does for that.
void add_face_forces(const MeasuredCase& measured, const CheckSettings& settings, Results& results,
                     std::vector<Quantity>& quantities) {
  const Solution& solution = measured.shown.solution;
  const auto faces = support_faces(solution);
  if (std::ranges::none_of(faces, [](const auto& own) { return own.size() > 1; })) {
    return;
  }
  const MeasuredForces forces(measured, settings.facts);
  const double greatest = greatest_force(solution, settings.facts, results);
  double worst = 0;
  for (std::size_t c = 0; c < faces.size(); ++c) {
    for (std::size_t k = 0; k < faces[c].size() && faces[c].size() > 1; ++k) {
      const std::vector<Cut::Piece> pieces = whole_pieces(faces[c][k]);
      FaceForce face = face_without_load(solution, faces[c][k]);
      set_load(forces.shown().on(pieces, face.centre), face);
      const Sizes error = forces.error_on(pieces, face.centre);
      face.error = relative_error(error + forces.error_of_curved_supports(face.area), face,
                                  least_stated_share * greatest, settings.facts.size);
      worst = std::max(worst, std::max(error.force, 2 * error.moment / settings.facts.size) /
                                  std::max(greatest, norm(face.force)));
      results.conditions[c].faces.push_back(std::move(face));
    }
  }
  if (measured.changes) {
    quantities.push_back({Quantity::Kind::force,
                          "the force on a face of a support",
                          worst,
                          {},
                          measured.changes->remote_shares(worst)});
  }
}

void add_section_forces(const MeasuredCase& measured, std::span<const Cut> cuts,
                        const CheckSettings& settings, Results& results,
                        std::vector<Quantity>& quantities) {
  if (cuts.empty()) {
    return;
  }
  const Solution& solution = measured.shown.solution;
  const MeasuredForces forces(measured, settings.facts);
  const double greatest = greatest_force(solution, settings.facts, results);
  for (const Cut& cut : cuts) {
    const auto load_on = [&](int side) -> Motion {
      return forces.shown().on(cut.sides[side], cut.centre) + body_load(solution, cut, side);
    };
    // The two sides balance. That with less of the reactions has less of the solver's error.
    const std::array<Motion, 2> loads{load_on(0), -load_on(1)};
    const int side = forces.shown().size_of_reactions(cut.sides[1]) <
                             forces.shown().size_of_reactions(cut.sides[0])
                         ? 1
                         : 0;
    SectionForce& section = results.sections.emplace_back();
    section.area = cut.area;
    section.centre = cut.centre;
    set_load(loads[side], section);
    if (!measured.changes) {
      continue;
    }
    const Sizes change = forces.error_on(cut.sides[side], cut.centre);
    const SliverErrors slivers(solution, cut, side, forces.depths);
    const Sizes unseen =
        Sizes::of(loads[0] - loads[1]) + (forces.shown().size_of_reactions(cut.sides[side]) > 0
                                              ? forces.error_of_curved_supports(cut.area)
                                              : Sizes{});
    const auto relative = [&](const Sizes& error, double least_share) {
      return relative_error(error, section, least_share * greatest, settings.facts.size);
    };
    section.area_error = slivers.area / cut.area;
    section.error = relative(change + slivers.load + unseen, least_stated_share);
    quantities.push_back(
        {Quantity::Kind::force, "the force or area of a section",
         std::max(relative(change + slivers.load, least_share_in_goal), section.area_error),
         slivers.shares(std::max(relative(slivers.load, least_share_in_goal), section.area_error)),
         measured.changes->remote_shares(relative(change, least_share_in_goal))});
  }
}

}  // namespace betti::engine
