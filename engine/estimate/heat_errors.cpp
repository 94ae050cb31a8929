#include "engine/estimate/heat_errors.hpp"

#include <algorithm>
#include <numeric>

namespace betti::engine {
namespace {

// The next order finds at least this share of the error at a singular edge, as where a given
// temperature ends. Such edges are not told apart, so it is allowed for everywhere.
constexpr double found_share = 5.0 / 9;

class HeatErrors {
 public:
  HeatErrors(const MeasuredCase& measured, const HeatMeasure& heat, const MeshFacts& facts)
      : plain_(measured.plain),
        corrected_(measured.corrected ? *measured.corrected : measured.plain),
        shown_(measured.shown),
        heat_(heat),
        facts_(facts),
        model_(shown_.solution.model),
        factor_(heat.shares.empty() || !measured.corrected
                    ? NAN
                    : (1 + std::min(heat.unsettled, 1.0)) / found_share +
                          (&shown_ == &plain_ ? 1 : 0)),
        energy_error_(std::accumulate(heat.shares.begin(), heat.shares.end(), 0.0)),
        temperature_{Quantity::Kind::probe, "the temperature", 0,
                     std::vector<double>(model_.surface.held.size())} {}

  void add_to(Results& results, std::vector<Quantity>& quantities) && {
    HeatResult& result = results.heat.emplace();
    find_extremes(result);
    result.error = std::max(errors_at(result.hottest.point, {}, {}).temperature,
                            errors_at(result.coldest.point, {}, {}).temperature) /
                   span_;
    const auto measure = [&](const PointResult& plain, const PointResult& corrected) {
      return plain.field && corrected.field ? errors_at(plain.point, *plain.field, *corrected.field)
                                            : Errors{NAN, NAN};
    };
    for (std::size_t k = 0; k < results.probes.size(); ++k) {
      const Errors errors = measure(plain_.results.probes[k], corrected_.results.probes[k]);
      results.probe_details[k].temperature_error = errors.temperature;
      results.probe_details[k].heat_flux_error = errors.flux;
    }
    for (std::size_t line = 0; line < plain_.line_samples.size(); ++line) {
      for (std::size_t k = 0; k < plain_.line_samples[line].size(); ++k) {
        result.error = std::fmax(
            result.error,
            measure(plain_.line_samples[line][k], corrected_.line_samples[line][k]).temperature /
                span_);
      }
    }
    Quantity flows{Quantity::Kind::force, "a flow of heat", measure_flows(result)};
    add_fields(results);
    if (!std::isnan(factor_)) {
      temperature_.remote = remote_shares(remote_);
      flows.remote = remote_shares(flows.error);
      quantities.insert(quantities.end(), {temperature_, flows});
    }
  }

 private:
  struct Errors {
    double temperature, flux;
  };

  [[nodiscard]] std::vector<double> remote_shares(double sum) const {
    std::vector<double> shares = heat_.shares;
    std::ranges::for_each(shares,
                          [&](double& share) { share *= sum / std::max(energy_error_, 1e-300); });
    return shares;
  }

  void find_extremes(HeatResult& result) {
    result.hottest.value = -HUGE_VAL;
    result.coldest.value = HUGE_VAL;
    for (int t = 0; t < model_.shown_triangles; ++t) {
      const geometry::CurvedTriangle shape = model_.surface.mesh.shape(t);
      for (const geometry::Local at :
           model_.on_crack(t) ? std::span<const geometry::Local>() : geometry::node_places) {
        const Peak here{shown_.solution.heat_at(t, at).temperature, shape.point(at)};
        result.hottest = here.value > result.hottest.value ? here : result.hottest;
        result.coldest = here.value < result.coldest.value ? here : result.coldest;
      }
      // Half of all that crosses the surface.
      const elements::Cubic<Vec3>& flows = (*shown_.solution.temperatures)[t].force;
      const Substance& material =
          shown_.solution.problem.materials[model_.bodies[model_.body_of(t)].material];
      for (const auto& [s, r, weight] : quadrature::triangle_rule(4)) {
        passing_ += model_.twin_of(t) >= 0 ? 0
                                           : 0.5 * weight * material.conductivity.value_or(0) *
                                                 std::abs(elements::value_of(flows, {s, r}).x);
      }
    }
    // An infinite solid has the reference far away, and an even temperature no span at all.
    const double reference = shown_.solution.problem.reference_temperature;
    const double excess =
        std::max(result.hottest.value - reference, reference - result.coldest.value);
    span_ = std::max({result.hottest.value - result.coldest.value,
                      (model_.surface.domain == Domain::interior ? 1e-3 : 1) * excess,
                      std::numeric_limits<double>::min()});
  }

  // A change can pass through zero. So it counts as at least that of the energy, and as that on the
  // nearest triangle, which dies away within the triangle's size.
  Errors errors_at(const Vec3& point, const FieldValue& plain, const FieldValue& corrected) {
    const geometry::ClosestPoint foot = facts_.locator.closest(point);
    const double decay =
        std::pow(1 + 2 * foot.distance / size_of(model_.surface.mesh, foot.triangle), -3);
    Errors near{0, 0};
    for (const geometry::Local at : elements::cubic_places) {
      FieldValue change = corrected_.solution.heat_at(foot.triangle, at);
      accumulate(change, -1, plain_.solution.heat_at(foot.triangle, at));
      near.temperature += std::pow(decay * change.temperature, 2) / elements::cubic_count;
      near.flux += std::pow(decay * norm(change.heat_flux), 2) / elements::cubic_count;
    }
    const double local = factor_ * std::sqrt(near.temperature);
    const double remote = factor_ * std::max(std::abs(corrected.temperature - plain.temperature),
                                             energy_error_ * span_);
    const double error = std::max(local, remote) + heat_.unseen * span_;
    temperature_.local[foot.triangle] = std::max(temperature_.local[foot.triangle], local / span_);
    temperature_.error = std::max(temperature_.error, error / span_);
    remote_ = std::max(remote_, std::max(local, remote) / span_);
    const double flux = norm(corrected.heat_flux);
    return {error, factor_ * std::max({norm(corrected.heat_flux - plain.heat_flux),
                                       std::sqrt(near.flux), energy_error_ * flux}) +
                       heat_.unseen * flux};
  }

  // Returns the greatest error.
  double measure_flows(HeatResult& result) const {
    result.flows = &shown_ == &plain_ ? heat_.plain_flows : heat_.corrected_flows;
    const Substance& material = shown_.solution.problem.materials[model_.bodies[0].material];
    double scale =
        std::max(passing_, 1e-3 * material.conductivity.value_or(0) * facts_.size * span_);
    for (const HeatFlow& each : result.flows) {
      scale = std::max(scale, std::abs(each.flow));
    }
    double greatest = 0;
    for (std::size_t c = 0; HeatFlow & each : result.flows) {
      const double change = std::abs(heat_.corrected_flows[c].flow - heat_.plain_flows[c].flow);
      each.error =
          factor_ * std::max(change, energy_error_ * std::abs(each.flow)) / scale + heat_.unseen;
      greatest = std::max(greatest, each.error);
      result.balance += each.flow / scale;
      ++c;
    }
    return greatest;
  }

  void add_fields(Results& results) const {
    const Patches& patches = facts_.patches;
    NamedField temperatures{"temperature", {}};
    NamedField fluxes{"heat_flux", {}, 3};
    for (int point = 0; point < std::ssize(results.stress); ++point) {
      const std::span<const int> fan = patches.triangles_of(point);
      FieldValue mean;
      for (const int t : fan) {
        accumulate(mean, model_.on_crack(t) ? NAN : 1 / static_cast<double>(fan.size()),
                   shown_.solution.heat_at(
                       t, geometry::node_places[patches.points_of_triangle[t].place_of(point)]));
      }
      temperatures.values.push_back(mean.temperature);
      fluxes.values.insert(fluxes.values.end(),
                           {mean.heat_flux.x, mean.heat_flux.y, mean.heat_flux.z});
    }
    results.surface_fields.insert(results.surface_fields.end(), {temperatures, fluxes});
  }

  const Answer& plain_;
  const Answer& corrected_;
  const Answer& shown_;
  const HeatMeasure& heat_;
  const MeshFacts& facts_;
  const Model& model_;
  double factor_;  // From a change to an error.
  double energy_error_;
  double span_ = 0, passing_ = 0, remote_ = 0;
  Quantity temperature_;
};

}  // namespace

void add_heat_results(const MeasuredCase& measured, const HeatMeasure& heat, const MeshFacts& facts,
                      Results& results, std::vector<Quantity>& quantities) {
  HeatErrors(measured, heat, facts).add_to(results, quantities);
}

}  // namespace betti::engine
