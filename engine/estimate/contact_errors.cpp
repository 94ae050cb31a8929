#include "engine/estimate/contact_errors.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/estimate/errors.hpp"
#include "engine/estimate/peaks.hpp"
#include "engine/fields/pressure_recovery.hpp"

namespace betti::engine {
namespace {

// The error of an area falls only as the elements' size, so an accuracy asks this much less of it.
constexpr double area_leeway = 4;

struct Pressures {
  Pressures(const MeasuredCase& measured, const Patches& patches)
      : plain(measured.plain.solution, patches, measured.zones.touches),
        corrected(measured.corrected ? RecoveredPressure(measured.corrected->solution, patches,
                                                         measured.zones.touches)
                                     : plain),
        shown(&measured.shown == &measured.plain ? plain : corrected) {}

  RecoveredPressure plain, corrected;
  const RecoveredPressure& shown;
};

// One contact of the results.
class ContactErrors {
 public:
  ContactErrors(const MeasuredCase& measured, const Pressures& pressures, const MeshFacts& facts,
                double accuracy, int index)
      : measured_(measured),
        pressures_(pressures),
        facts_(facts),
        accuracy_(accuracy),
        index_(index),
        model_(measured.shown.solution.model),
        mesh_(model_.surface.mesh),
        state_(*measured.shown.solution.contact),
        slave_of_point_(facts.patches.point_count(), -1) {
    for (const ContactFace& face : model_.contact_faces) {
      if (face.result == index) {
        slaves_.insert(slaves_.end(), face.slaves.begin(), face.slaves.end());
      }
    }
    std::ranges::sort(slaves_);
    for (const int t : slaves_) {
      for (const int point : facts.patches.points_of_triangle[t]) {
        slave_of_point_[point] = t;
      }
    }
    errors_ = measured.changes ? measured.changes->stress_errors([&](Reading reading, int point) {
      return pressure_at(reading, point);
    })
                               : std::vector<double>(slave_of_point_.size());
    for (int point = 0; point < std::ssize(errors_); ++point) {
      values_.push_back(pressure_at(Reading::shown, point));
      errors_[point] =
          slave_of_point_[point] < 0 ? 0 : errors_[point] + state_.path_error * values_[point];
    }
  }

  [[nodiscard]] ContactResult result(std::vector<Quantity>& quantities) const {
    ContactResult result = state_.contacts[index_];
    if (result.area > 0) {
      find_peak(result, quantities);
    }
    if (!measured_.changes) {
      result.pressure_error = result.area_error = result.stuck_area_error = NAN;
      return result;
    }
    const Changes& changes = *measured_.changes;
    const auto force_of = [&](const Answer& answer) {
      return answer.solution.contact->contacts[index_].force;
    };
    const double change = norm(force_of(changes.corrected) - force_of(changes.plain));
    const double scale =
        std::max({norm(result.force), 0.03 * result.area * result.max_pressure.value,
                  std::numeric_limits<double>::min()});
    result.force_error =
        changes.error_of(change,
                         std::min(scale, change / std::max(changes.energy_error(), 1e-300))) /
        scale;
    quantities.push_back({Quantity::Kind::force,
                          "the force of " + result.label,
                          result.force_error,
                          {},
                          changes.remote_shares(result.force_error)});
    result.force_error +=
        state_.path_error + result.pressure_error * extrapolated_force(result) / scale;
    measure_area(result, quantities);
    return result;
  }

  // A probe on either side takes the pressure of the slave there.
  void add_probes(Results& results, std::vector<Quantity>& quantities) const {
    std::vector<PointError> points;
    for (std::size_t k = 0; k < results.probes.size(); ++k) {
      const Vec3& point = results.probes[k].point;
      const geometry::ClosestPoint foot = facts_.locator.closest(
          point, HUGE_VAL, [&](int t) { return std::ranges::binary_search(slaves_, t); });
      const geometry::ClosestPoint own = facts_.locator.closest(point);
      const double size = size_of(mesh_, foot.triangle);
      if (own.distance > 0.01 * size || foot.distance > own.distance + 0.2 * size ||
          !results.probes[k].field) {
        continue;
      }
      PointResult::Details& details = results.probe_details[k];
      details.contact_pressure = pressure_on(foot.triangle, foot.place());
      double squares = 0;
      for (const int each : facts_.patches.points_of_triangle[foot.triangle]) {
        squares += errors_[each] * errors_[each] / elements::max_nodes;
      }
      details.contact_pressure_error = measured_.changes ? std::sqrt(squares) : NAN;
      const double scale = std::max(
          {details.contact_pressure, 0.3 * std::ranges::max(values_), measured_.negligible});
      if (measured_.zones.nearest(point).radii > least_radii) {
        points.push_back({foot.point, std::sqrt(squares) / scale, details.contact_pressure});
      }
    }
    if (measured_.changes && !points.empty()) {
      quantities.push_back(quantity_at(stress_errors(*measured_.changes), Quantity::Kind::probe,
                                       "the contact pressure at a probe", points));
    }
  }

 private:
  [[nodiscard]] StressErrors stress_errors(const Changes& changes) const {
    return {changes, facts_, measured_.zones, errors_, measured_.negligible, accuracy_};
  }

  [[nodiscard]] double pressure_on(int t, geometry::Local at) const {
    double sum = 0;
    for (int place = 0; const double shape : elements::node_shapes(2, at)) {
      sum += shape * values_[facts_.patches.points_of_triangle[t][place++]];
    }
    return state_.is_closed(t) ? std::max(sum, 0.0) : 0;
  }

  // Where there is no fit, the stress on the surface gives a second pressure, and the two scatter
  // about their mean.
  [[nodiscard]] double pressure_at(Reading reading, int point) const {
    const int t = slave_of_point_[point];
    if (t < 0) {
      return 0;
    }
    if (reading == Reading::shown || reading == Reading::uncorrected) {
      return (reading == Reading::shown ? pressures_.shown : pressures_.plain).values[point];
    }
    const double pressure = pressures_.corrected.values[point];
    const double scatter = pressures_.corrected.scatter[point];
    if (reading != Reading::scattered || model_.on_crack(t) || !state_.is_closed(t) ||
        model_.condition_of_triangle[t] != model_.contacts[index_].condition) {
      return pressure;
    }
    const Vec3& normal = facts_.patches.smooth_normals[point];
    const Symmetric& stress = measured_.changes->corrected.stress.stress[point];
    return scatter > 0 ? pressure + scatter
                       : 0.5 * (pressure - dot(normal, kernels::times(stress, normal)));
  }

  // What a crack's force has from its front, which shows the traction of the points behind it.
  [[nodiscard]] double extrapolated_force(const ContactResult& result) const {
    Vec3 nodal;
    for (const int t : slaves_) {
      std::ranges::for_each(state_.nodes[t], [&](const ContactNode& node) { nodal += node.force; });
    }
    return model_.on_crack(slaves_[0]) ? norm(result.force - nodal) : 0;
  }

  // In a crack, K is what counts. The pressure may go on rising up to the front.
  void find_peak(ContactResult& result, std::vector<Quantity>& quantities) const {
    if (model_.on_crack(slaves_[0])) {
      const auto point = std::ranges::max_element(values_) - values_.begin();
      result.max_pressure = {values_[point], mesh_.nodes[facts_.patches.node_of_point[point]]};
      const auto value_at = [&](int each) { return values_[each]; };
      const int lowest =
          std::ranges::min(facts_.patches.points_of_triangle[slave_of_point_[point]], {}, value_at);
      result.pressure_error = std::max(errors_[point], values_[point] - values_[lowest]) /
                              std::max(values_[point], measured_.negligible);
      return;
    }
    const SurfaceMeasure measure{
        values_, [&](int t, geometry::Local at) {
          return std::ranges::binary_search(slaves_, t) ? pressure_on(t, at) : 0;
        }};
    const StressPeaks::Spot spot =
        StressPeaks(measured_.shown, facts_, measured_.zones, measure, errors_).outside;
    result.max_pressure = spot.peak;
    result.pressure_error = spot.error / std::max(spot.peak.value, measured_.negligible);
    if (measured_.changes) {
      Quantity& quantity = quantities.emplace_back(
          regular_peak_error(stress_errors(*measured_.changes), "the pressure of " + result.label,
                             values_, spot.peak, result.pressure_error));
      quantity.kind = Quantity::Kind::probe;
    }
  }

  // Between solids the areas are figures that the job has asked for. Elsewhere the edge must only
  // be known well enough for the stress under it.
  void measure_area(ContactResult& result, std::vector<Quantity>& quantities) const {
    const double leeway = model_.contacts[index_].condition < 0 ? area_leeway : HUGE_VAL;
    const auto add = [&](const char* name, double error, bool (ContactNode::*holds)() const) {
      Quantity& edge =
          quantities.emplace_back(Quantity{Quantity::Kind::probe, name + result.label, error,
                                           std::vector<double>(mesh_.triangles.size())});
      // Local shares are taken to fall as the square of the size.
      for (const int t : slaves_) {
        edge.local[t] = state_.is_partly(t, holds) ? error * std::max(error / accuracy_, 0.5) : 0;
      }
    };
    const bool is_sprung = std::ranges::any_of(model_.contact_faces, [&](const ContactFace& face) {
      return face.result == index_ && face.spring;
    });
    if (accuracy_ > 0 && !model_.on_crack(slaves_[0]) && !is_sprung) {
      add("the edge of ", std::max(result.area_error / leeway, 2 * std::pow(result.area_error, 2)),
          &ContactNode::is_closed);
      add("the edge of sticking in ", result.stuck_area_error / (2 * leeway),
          &ContactNode::is_stuck);
    }
    result.area_error += result.area_error > 0 ? state_.path_error : 0;
    result.stuck_area_error += state_.path_error;
  }

  const MeasuredCase& measured_;
  const Pressures& pressures_;
  const MeshFacts& facts_;
  double accuracy_;
  int index_;
  const Model& model_;
  const geometry::Mesh& mesh_;
  const ContactState& state_;
  std::vector<int> slaves_;
  std::vector<int> slave_of_point_;
  std::vector<double> values_, errors_;  // Of the pressure, per point of the patches.
};

void add_fields(const Solution& solution, const Patches& patches, const RecoveredPressure& pressure,
                Results& results) {
  const std::vector<double> none(results.stress.size(), NAN);
  std::array<NamedField, 4> fields{
      {{"contact_pressure", none}, {"gap", none}, {"slip", none}, {"contact_state", none}}};
  for (const int t : solution.model.surface.contact_faces) {
    for (int place = 0; place < elements::max_nodes && t < solution.model.shown_triangles;
         ++place) {
      const ContactNode& node = solution.contact->nodes[t][place];
      const int point = patches.points_of_triangle[t][place];
      fields[0].values[point] = node.is_closed() ? pressure.values[point] : 0;
      fields[1].values[point] = node.gap;
      fields[2].values[point] = node.slip;
      fields[3].values[point] = node.closure == Closure::stuck ? 2 : (node.is_closed() ? 1 : 0);
    }
  }
  std::ranges::move(fields, std::back_inserter(results.surface_fields));
}

void add_bolts(const MeasuredCase& measured, Results& results, std::vector<Quantity>& quantities) {
  const Solution& solution = measured.shown.solution;
  results.bolts = solution.contact->bolts;
  for (std::size_t k = 0; k < results.bolts.size() && measured.changes; ++k) {
    const Changes& changes = *measured.changes;
    BoltResult& bolt = results.bolts[k];
    const double preload = solution.problem.bolts[solution.model.bolts[k].bolt].preload;
    const double change = changes.corrected.solution.contact->bolts[k].force -
                          changes.plain.solution.contact->bolts[k].force;
    // Only what a load adds to the preload depends on the mesh.
    bolt.error = single_precision + changes.error_of(change, bolt.force - preload) /
                                        std::max(std::abs(bolt.force), preload);
    quantities.push_back({Quantity::Kind::force,
                          "the force of " + bolt.label,
                          bolt.error,
                          {},
                          changes.remote_shares(bolt.error)});
    if (bolt.force < -0.01 * preload) {
      results.warnings.push_back(fmt::format(
          "{} has lost its preload, and its bonded ends put it in compression. A real bolt would "
          "be slack: list it under \"contacts\".",
          bolt.label));
    }
  }
}

}  // namespace

void add_contact_results(const MeasuredCase& measured, const MeshFacts& facts, double accuracy,
                         Results& results, std::vector<Quantity>& quantities) {
  const Solution& solution = measured.shown.solution;
  const Pressures pressures(measured, facts.patches);
  for (int index = 0; index < std::ssize(solution.model.contacts); ++index) {
    const ContactErrors errors(measured, pressures, facts, accuracy, index);
    results.contacts.push_back(errors.result(quantities));
    errors.add_probes(results, quantities);
  }
  if (!results.contacts.empty()) {
    add_fields(solution, facts.patches, pressures.shown, results);
  }
  add_bolts(measured, results, quantities);
}

}  // namespace betti::engine
