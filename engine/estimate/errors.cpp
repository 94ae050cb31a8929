#include "engine/estimate/errors.hpp"

#include <algorithm>
#include <numeric>

#include "engine/estimate/hot_spots.hpp"
#include "engine/estimate/peaks.hpp"
#include "engine/fields/stress_measures.hpp"

namespace betti::engine {
namespace {

// What the operator and the solver leave in any result.
constexpr double least_error = 2e-5;
// What the fit behind a front leaves in K, however fine the elements are.
constexpr double least_intensity_error = 1.5e-3;
// A probe's error counts against at least this share of the regular peak.
constexpr double least_probe_share = 0.3;

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

Errors::Errors(const Solution& solution, const MeshFacts& facts, const SurfaceStress& stress,
               double energy, Results& results)
    : model_(solution.model),
      facts_(facts),
      results_(results),
      indicators_(solution, facts, stress),
      zones_(solution, facts),
      energy_shares_(indicators_.energy) {
  find_peaks(solution, facts.patches, results);
  noise_ = std::max(noise_stress(solution, results), std::numeric_limits<double>::min());
  const double mu = std::ranges::min(model_.surface.materials, {}, &kernels::Material::mu).mu;
  const double least_energy = mu * std::pow(1e-4 * results.max_displacement.value / facts.size, 2) *
                                  results.volume.value_or(0) +
                              std::numeric_limits<double>::min();
  for (double& share : energy_shares_) {
    share /= std::max({std::abs(energy), least_energy, share});
  }
  const double of_energy =
      std::min(sum_of(energy_shares_) + 0.5 * solution.operator_error + least_error, 1.0);
  pollution_ = 0.5 * of_energy;
  results.stress_error.resize(results.stress.size());
  for (int point = 0; point < std::ssize(results.stress); ++point) {
    double squares = 0;
    for (const int t : facts.patches.triangles_of(point)) {
      squares += indicators_.stress[t] * indicators_.stress[t];
    }
    results.stress_error[point] =
        std::sqrt(squares / static_cast<double>(facts.patches.triangles_of(point).size())) +
        pollution_ * von_mises(results.stress[point]);
  }
  double between_nodes = 0;
  for (int t = 0; t < model_.shown_triangles; ++t) {
    between_nodes =
        std::max(between_nodes, zones_.touches[t] != 0 ? 0 : indicators_.displacement[t]);
  }
  results.estimate = {
      of_energy + between_nodes / std::max({results.max_displacement.value, between_nodes,
                                            std::numeric_limits<double>::min()}),
      of_energy,
      find_hot_spots(solution, facts.patches, zones_, noise_, results),
      {}};
  const double peak = results.max_von_mises_regular.value;
  lacks_shear_ = 3 * results.estimate.von_mises * std::max(peak, noise_) >= peak &&
                 results.max_von_mises.value < 0.2 * greatest_mean_stress(results);
  estimate_probes(results);
  estimate_cracks(results);
}

// An element's error dies away within its own size.
double Errors::local_error_at(const Vec3& point, int triangle) const {
  const geometry::CurvedTriangle shape = model_.surface.mesh.shape(triangle);
  const double sizes =
      norm(shape.point(shape.closest(point)) - point) / size_of(model_.surface.mesh, triangle);
  return indicators_.stress[triangle] / std::pow(1 + 2 * sizes, 3);
}

void Errors::estimate_probes(Results& results) {
  const geometry::Mesh& mesh = model_.surface.mesh;
  for (PointResult& probe : results.probes) {
    if (!probe.field) {
      continue;
    }
    const geometry::ClosestPoint foot = facts_.locator.closest(probe.point);
    const double reach = 1.5 * foot.distance + 0.25 * size_of(mesh, foot.triangle);
    const double value = von_mises(probe.field->stress);
    double local = 0;
    for (const int t : facts_.locator.within(probe.point, reach)) {
      local = std::max(local, local_error_at(probe.point, t));
    }
    const double scale =
        std::max({value, least_probe_share * results.max_von_mises_regular.value, noise_});
    const bool on_crack =
        model_.on_crack(foot.triangle) && foot.distance < size_of(mesh, foot.triangle);
    // Close to a crack, stress shows the kinks between its elements.
    const double error =
        local + pollution_ * scale +
        (on_crack ? value / std::pow(1 + 4 * foot.distance / size_of(mesh, foot.triangle), 3) : 0);
    probe.von_mises_error = error / std::max(value, noise_);
    double radii = 0;
    for (int k = 0; k < 3; ++k) {
      radii += foot.weights[k] * std::min(zones_.radii[mesh.triangles[foot.triangle][k]], 1e3);
    }
    if (!on_crack && (radii > 0.25 || foot.distance > size_of(mesh, foot.triangle))) {
      probes_.push_back({probe.point, reach, error / scale, scale});
    }
  }
}

// A crack of radius a releases about the integral of J a / 3 along its front. It feels the error of
// the elements round it as a dipole does.
void Errors::estimate_cracks(Results& results) {
  const geometry::Mesh& mesh = model_.surface.mesh;
  crack_shares_.resize(results.cracks.empty() ? 0 : mesh.triangles.size());
  const auto greatest_rate = [](const CrackResult& crack) {
    return std::ranges::max(crack.front, {}, &FrontPoint::release_rate).release_rate;
  };
  double strongest = std::numeric_limits<double>::min();
  for (const CrackResult& crack : results.cracks) {
    strongest = std::max(strongest, greatest_rate(crack));
  }
  for (CrackResult& crack : results.cracks) {
    geometry::Box box;
    for (const FrontPoint& point : crack.front) {
      box.include(point.point);
    }
    const double radius = 0.4 * box.diagonal();
    const double own = greatest_rate(crack);
    // A crack that is hardly loaded counts against a share of the strongest.
    const double rate = std::max(own, 0.1 * strongest);
    double around = 0;
    for (int t = 0; t < mesh.triangle_count() && radius > 0; ++t) {
      const double radii = norm(geometry::centroid(mesh.corners(t)) - box.centre()) / radius;
      const double share =
          indicators_.energy[t] / (rate * radius * radius * std::pow(1 + radii * radii / 4, 2));
      crack_shares_[t] = std::max(crack_shares_[t], share);
      around += share;
    }
    for (FrontPoint& point : crack.front) {
      for (double& error : point.error) {
        error =
            std::min(std::hypot(error, least_intensity_error) + pollution_ + 0.25 * around, 1.0);
        results.estimate.intensity =
            std::max(results.estimate.intensity.value_or(0), error * std::sqrt(own / rate));
      }
    }
  }
}

double Errors::of_probes() const {
  return probes_.empty() ? 0 : std::ranges::max(probes_, {}, &Probe::error).error;
}

}  // namespace betti::engine
