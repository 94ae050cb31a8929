#include "engine/estimate/changes.hpp"

#include <tbb/parallel_for.h>

#include "engine/fields/stress_measures.hpp"

namespace betti::engine {
namespace {

// The square of the angle between a triangle and the smooth surface at one of its nodes. The
// correction follows the shape only to the first order in that angle.
double squared_tilt(const geometry::Mesh& mesh, const Patches& patches, const SurfaceStress& stress,
                    int triangle, int point) {
  const geometry::CurvedTriangle shape = mesh.shape(triangle);
  const Vec3 normal =
      shape.normal(just_inside(patches.points_of_triangle[triangle].place_of(point)));
  // A curved triangle misses the normal by less than it turns. A greater kink is the part's own.
  double turn = mesh.order() == 1 ? HUGE_VAL : 0;
  for (int k = 0; k < 3; ++k) {
    turn = std::max(turn, norm(shape.normal(just_inside(k)) - normal));
  }
  return std::pow(std::min(norm(normal - stress.normal[point]), turn), 2);
}

// The correction leaves an interface where it is. Its facets miss about this share of its volume.
double facet_error_of_interfaces(const Model& model, const Patches& patches,
                                 const SurfaceStress& stress) {
  const geometry::Mesh& mesh = model.surface.mesh;
  double sum = 0;
  double area = std::numeric_limits<double>::min();
  for (int t = 0; t < model.shown_triangles && mesh.order() == 1; ++t) {
    for (const int point : patches.points_of_triangle[t]) {
      const double weight = model.twin_of(t) < 0 ? 0 : geometry::area(mesh.corners(t));
      sum += weight * squared_tilt(mesh, patches, stress, t, point);
      area += weight;
    }
  }
  return sum / area;
}

// The free strain of the heat. The wall of a hot cavity has it, and yet stays where it is.
double greatest_expansion(const Solution& solution) {
  const Model& model = solution.model;
  double greatest = 0;
  for (int t = 0; solution.temperatures != nullptr && t < model.shown_triangles; ++t) {
    const Substance& material = solution.problem.materials[model.bodies[model.body_of(t)].material];
    greatest = std::max(
        greatest, std::abs(material.expansion * (*solution.temperatures)[t].displacement[0].x));
  }
  return greatest;
}

}  // namespace

Changes::Changes(const Answer& of_plain, const Answer& of_corrected, bool shows_corrected,
                 const Correction& correction, double operator_error, double negligible,
                 const MeshFacts& facts, const SingularZones& zones)
    : plain(of_plain),
      corrected(of_corrected),
      facts_(facts),
      zones_(zones),
      shows_corrected_(shows_corrected),
      widening_(1 + std::min(correction.unsettled, 1.0)),
      energy_shares_(correction.energy) {
  Solution alike = plain.solution;
  alike.excess.resize(energy_shares_.size());
  uncorrected_ = surface_stress(alike, facts.patches).stress;
  const Surface& surface = plain.solution.model.surface;
  tilts_.resize(facts.patches.point_count());
  for (int point = 0; point < std::ssize(tilts_); ++point) {
    for (const int t : facts.patches.triangles_of(point)) {
      tilts_[point] = std::max(tilts_[point],
                               squared_tilt(surface.mesh, facts.patches, plain.stress, t, point));
    }
  }
  // At an edge with the exponent l, the energy of the error goes as the order to the power -4 l. No
  // edge has l below 1/2, so the next order finds at least this share of it.
  const double order = surface.mesh.order();
  const double found = 1 - std::pow(order / (order + 1), 2);
  const double mu = std::ranges::max(surface.materials, {}, &kernels::Material::mu).mu;
  const bool is_unstressed =
      std::ranges::all_of(shown().stress.stress, [&](const Symmetric& stress) {
        return std::ranges::all_of(stress,
                                   [&](double part) { return std::abs(part) < negligible; });
      });
  const bool may_close = plain.solution.contact != nullptr;
  const double volume = shown().results.volume.value_or(may_close ? std::pow(facts.size, 3) : 0);
  const double strain = is_unstressed && volume > 0 ? negligible / mu : 0;
  negligible_displacement_ =
      std::max(strain, 0.03 * greatest_expansion(plain.solution)) * facts.size;
  negligible_energy_ = std::max(std::numeric_limits<double>::min(), mu * strain * strain * volume);
  negligible_closed_stress_ = may_close ? negligible : 0;
  const double energy = std::max(std::abs(plain.energy), negligible_energy_);
  unseen_ = operator_error + correction.quadrature_error + single_precision +
            facet_error_of_interfaces(plain.solution.model, facts.patches, plain.stress);
  for (std::size_t t = 0; t < energy_shares_.size(); ++t) {
    double& share = energy_shares_[t];
    share = std::min(share / energy, 1.0);
    if (zones.touches[t] != 0) {
      found_at_edges_ += share;
      missed_at_edges_ += share * (1 / found - 1);
      share /= found;
    }
    energy_error_ += share;
  }
  unseen_ += missed_at_edges_;
}

// What the correction found at singular edges is no longer an error of its own solution. What it
// missed there is known from their exponent, and gets a margin of a half.
double Changes::overall_error(double change) const {
  if (!shows_corrected_) {
    return error_of(std::max(change, energy_error_), 1);
  }
  const double elsewhere = std::max(change, energy_error_ - missed_at_edges_) - found_at_edges_;
  return error_of(std::max(elsewhere, 0.0), 1) + 0.5 * missed_at_edges_;
}

Symmetric Changes::read(Reading reading, int point) const {
  switch (reading) {
    case Reading::shown:
      return shown().stress.stress[point];
    case Reading::corrected:
      return corrected.stress.stress[point];
    case Reading::uncorrected:
      return uncorrected_[point];
    default:
      return weighted_sum(1, corrected.stress.stress[point], 1, corrected.stress.scatter[point]);
  }
}

std::vector<double> Changes::stress_errors(const PointMeasure& measure) const {
  const Patches& patches = facts_.patches;
  std::vector<double> squares(patches.point_count());
  std::vector<double> values(squares.size());
  tbb::parallel_for(0, patches.point_count(), [&](int point) {
    values[point] = measure(Reading::corrected, point);
    squares[point] =
        std::pow(widening_ * (values[point] - measure(Reading::uncorrected, point)), 2) +
        std::pow(values[point] - measure(Reading::scattered, point), 2);
    squares[point] += std::pow(tilts_[point] * values[point], 2);
  });
  const auto is_singular = [&](int point) {
    return zones_.elements[patches.node_of_point[point]] < 1e-6;
  };
  std::vector<double> errors(squares.size());
  tbb::parallel_for(0, patches.point_count(), [&](int point) {
    double sum = 0;
    double count = 0;
    for (const int t : patches.triangles_of(point)) {
      for (const int other : patches.points_of_triangle[t]) {
        // The change at a singular edge never falls, and says nothing of its neighbours.
        const bool counts = is_singular(point) || !is_singular(other);
        sum += counts ? squares[other] : 0;
        count += counts ? 1 : 0;
      }
    }
    errors[point] = std::sqrt(std::max(squares[point], sum / count)) +
                    unseen_ * std::abs(values[point]) +
                    std::abs(measure(Reading::shown, point) - values[point]);
  });
  compare_across_edges(measure, errors);
  return errors;
}

// Stress is continuous across an edge that is not singular. So the value on one face errs by no
// more than that on the other does, plus their difference. That difference is also a
// scatter of the surer value.
void Changes::compare_across_edges(const PointMeasure& measure, std::vector<double>& errors) const {
  constexpr double greatest_cosine = 0.5;
  const Patches& patches = facts_.patches;
  const SurfaceStress& stress = shown().stress;
  std::vector<int> surest(zones_.elements.size(), -1);
  for (int point = 0; point < patches.point_count(); ++point) {
    int& best = surest[patches.node_of_point[point]];
    best = best < 0 || errors[point] < errors[best] ? point : best;
  }
  const std::vector<double> own = errors;
  for (int point = 0; point < patches.point_count(); ++point) {
    const int node = patches.node_of_point[point];
    const int best = surest[node];
    if (zones_.elements[node] > 1 &&
        dot(stress.normal[point], stress.normal[best]) < greatest_cosine) {
      const double gap = std::abs(measure(Reading::shown, point) - measure(Reading::shown, best));
      errors[point] = std::min(own[point], own[best] + gap);
      errors[best] = std::max(errors[best], std::hypot(own[best], 0.5 * std::min(gap, own[point])));
    }
  }
}

double Changes::own_stress_error(int triangle) const {
  double greatest = 0;
  for (const int point : facts_.patches.points_of_triangle[triangle]) {
    FieldValue change{{}, corrected.stress.stress[point]};
    accumulate(change, -1, {{}, uncorrected_[point]});
    greatest = std::max(
        greatest, std::hypot(von_mises(change.stress), von_mises(corrected.stress.scatter[point])));
  }
  return greatest;
}

std::vector<double> Changes::remote_shares(double sum) const {
  std::vector<double> shares = energy_shares_;
  for (double& share : shares) {
    share *= energy_error_ > 0 ? sum / energy_error_ : 0;
  }
  return shares;
}

}  // namespace betti::engine
