// The part of errors.hpp on stress.

#include "engine/estimate/errors.hpp"
#include "engine/estimate/peaks.hpp"
#include "engine/fields/stress_measures.hpp"

namespace betti::engine {
namespace {

// A point's error counts against at least this share of the regular peak.
constexpr double least_scale_per_peak = 0.3;

// A stress that is zero within its error has an error of one.
double relative(double error, double stress) {
  return error / std::max({stress, error, std::numeric_limits<double>::min()});
}

// The errors of stress at any points, and the triangles that they come from.
class PointErrors {
 public:
  PointErrors(const StressErrors& errors, Quantity::Kind kind, std::string name)
      : errors_(errors),
        model_(errors.changes.plain.solution.model),
        mesh_(model_.surface.mesh),
        quantity_{kind, std::move(name), 0, std::vector<double>(mesh_.triangles.size())} {
    for (int t = 0; t < mesh_.triangle_count() && errors.accuracy > 0; ++t) {
      own_errors_.push_back(own_error(t));
    }
  }

  // Not relative. Close to the surface it is at least the error there, which dies away within the
  // size of the triangles.
  [[nodiscard]] double error_at(const PointResult& plain, const PointResult& corrected) const {
    const geometry::ClosestPoint foot = foot_in(plain);
    const elements::NodeValues shapes = elements::node_shapes(mesh_.order(), foot.place());
    const geometry::TriangleNodes& points = errors_.facts.patches.points_of_triangle[foot.triangle];
    double at_foot = 0;
    double squares = 0;
    for (int place = 0; const int point : points) {
      at_foot += shapes[place++] * errors_.of_points[point];
      squares += std::pow(errors_.of_points[point], 2) / points.count;
    }
    // Between the nodes, stress is no better than on the triangle as a whole.
    if (errors_.zones.touches[foot.triangle] == 0) {
      at_foot = std::max(at_foot, std::sqrt(squares));
    }
    FieldValue change = *corrected.field;
    accumulate(change, -1, *plain.field);
    // On the surface the error at the foot says it all. It is that of the better recovery.
    const double depth =
        model_.on_crack(foot.triangle) ? 1 : foot.distance / size_of(mesh_, foot.triangle);
    const double value = errors_.norm(corrected.field->stress);
    // The change can pass through zero, so it counts as at least that of the energy.
    const double remote = std::max(std::min(5 * depth, 1.0) * errors_.norm(change.stress),
                                   errors_.changes.energy_error() * value);
    return std::hypot(errors_.changes.error_of(remote, value),
                      at_foot * decay(foot.distance, foot.triangle),
                      edge_error(foot.triangle) * value);
  }

  [[nodiscard]] bool counts(const Vec3& point) const {
    const geometry::ClosestPoint foot = errors_.facts.locator.closest(point);
    return errors_.zones.nearest(point).radii > least_radii &&
           !(model_.on_crack(foot.triangle) && foot.distance < 0.1 * size_of(mesh_, foot.triangle));
  }

  // Divides a relative error among the triangles round a point, and the whole mesh. Each near
  // triangle's weight is its own error of stress, as far as that reaches the point.
  void attribute(const Vec3& point, double error, double stress) {
    quantity_.error = std::max(quantity_.error, error);
    if (errors_.accuracy == 0) {
      return;
    }
    const geometry::ClosestPoint foot = errors_.facts.locator.closest(point);
    std::vector<std::pair<int, double>> weights;
    double greatest = 0;
    const double own_size = size_of(mesh_, foot.triangle);
    for (const int t : errors_.facts.locator.within(point, 2 * foot.distance + 1.5 * own_size)) {
      const auto distance_to = [&](int node) { return norm(mesh_.nodes[node] - point); };
      const double distance =
          t == foot.triangle ? foot.distance
                             : distance_to(std::ranges::min(mesh_.nodes_of(t), {}, distance_to));
      greatest =
          std::max(greatest, weights.emplace_back(t, own_errors_[t] * decay(distance, t)).second);
    }
    const double remote = errors_.changes.energy_error() * stress;
    const double whole = std::max(greatest + remote, std::numeric_limits<double>::min());
    for (const auto& [t, weight] : weights) {
      quantity_.local[t] = std::max(quantity_.local[t], error * weight / whole);
    }
    if (foot.distance < 0.1 * own_size) {
      quantity_.local[foot.triangle] =
          std::max(quantity_.local[foot.triangle], error * greatest / whole);
    }
    remote_ = std::max(remote_, error * remote / whole);
  }

  [[nodiscard]] Quantity quantity() && {
    quantity_.remote = errors_.changes.remote_shares(remote_);
    return std::move(quantity_);
  }

 private:
  // At an interface or a contact, the errors are those of the side that gave the value.
  [[nodiscard]] geometry::ClosestPoint foot_in(const PointResult& at) const {
    const geometry::ClosestPoint foot = errors_.facts.locator.closest(
        at.point, HUGE_VAL,
        [&](int t) { return model_.bodies[model_.body_of(t)].material == at.material; });
    return foot.triangle >= 0 ? foot : errors_.facts.locator.closest(at.point);
  }

  // The correction keeps the edge of contact where it is. There is no pressure at that edge, so
  // the stress under a contact errs as the square of its area's error.
  [[nodiscard]] double edge_error(int t) const {
    const ContactState* contact = errors_.changes.plain.solution.contact;
    double greatest = 0;
    for (const ContactFace& face : model_.contact_faces) {
      if (contact != nullptr && contact->is_closed(t) && !face.spring &&
          (std::ranges::count(face.slaves, t) > 0 || std::ranges::count(face.masters, t) > 0)) {
        greatest = std::max(greatest, contact->contacts[face.result].area_error);
      }
    }
    return greatest * greatest;
  }

  [[nodiscard]] double decay(double distance, int t) const {
    return std::pow(1 + 2 * distance / size_of(mesh_, t), -3);
  }

  // A crack has no stress of its own, so its energy stands in.
  [[nodiscard]] double own_error(int t) const {
    const Changes& changes = errors_.changes;
    if (model_.on_crack(t)) {
      return std::sqrt(model_.surface.material_of(t).mu * changes.energy_shares()[t] *
                       std::abs(changes.plain.energy) / std::pow(size_of(mesh_, t), 3));
    }
    return changes.own_stress_error(t);
  }

  const StressErrors& errors_;
  const Model& model_;
  const geometry::Mesh& mesh_;
  Quantity quantity_;
  std::vector<double> own_errors_;
  double remote_ = 0;
};

// The error of the places where a triangle crosses the border of a zone, if they may hold the peak.
double rival_on_border(const StressErrors& errors, std::span<const double> values, int triangle,
                       double peak) {
  const Patches& patches = errors.facts.patches;
  const auto radii = [&](int point) { return errors.zones.radii[patches.node_of_point[point]]; };
  double greatest = 0;
  for (const int inner : patches.points_of_triangle[triangle]) {
    for (const int outer : patches.points_of_triangle[triangle]) {
      if (radii(inner) < 1 && radii(outer) >= 1) {
        const double share = (1 - radii(inner)) / (radii(outer) - radii(inner));
        const double error = std::lerp(errors.of_points[inner], errors.of_points[outer], share);
        const double value = std::lerp(values[inner], values[outer], share);
        greatest = std::max(greatest, std::min(error, value + 0.5 * error - peak));
      }
    }
  }
  return greatest;
}

}  // namespace

double least_scale(const StressErrors& errors, const Results& results) {
  return std::max(least_scale_per_peak * results.max_von_mises_regular.value, errors.negligible);
}

std::vector<PointError> errors_at(const StressErrors& errors, std::span<const PointResult> plain,
                                  std::span<const PointResult> corrected) {
  const PointErrors points(errors, Quantity::Kind::probe, {});
  std::vector<PointError> found;
  for (std::size_t k = 0; k < plain.size(); ++k) {
    const Vec3& point = plain[k].point;
    found.push_back(plain[k].field && corrected[k].field
                        ? PointError{point, points.error_at(plain[k], corrected[k]),
                                     errors.norm(corrected[k].field->stress), points.counts(point)}
                        : PointError{point, NAN, NAN, false});
  }
  return found;
}

Quantity quantity_at(const StressErrors& errors, Quantity::Kind kind, std::string name,
                     std::span<const PointError> points) {
  PointErrors shares(errors, kind, std::move(name));
  for (const PointError& each : points) {
    shares.attribute(each.point, each.error, each.stress);
  }
  return std::move(shares).quantity();
}

Quantity regular_peak_error(const StressErrors& errors, std::string name,
                            std::span<const double> values, const Peak& regular,
                            double relative_error) {
  const Model& model = errors.changes.plain.solution.model;
  const Patches& patches = errors.facts.patches;
  const double peak = std::max(regular.value, errors.negligible);
  PointErrors rivals(errors, Quantity::Kind::peak, std::move(name));
  rivals.attribute(regular.point, relative_error, peak);
  // The peak itself may turn out lower.
  const double margin = std::min(relative_error, 2 * errors.accuracy);
  for (int point = 0; point < std::ssize(values) && errors.accuracy > 0; ++point) {
    const int node = patches.node_of_point[point];
    const double error = errors.of_points[point] / peak;
    const double slack = 1 - values[point] / peak - margin;
    const double effect = error / (1 + std::max(slack - 0.5 * error, 0.0) / errors.accuracy);
    if (errors.zones.radii[node] >= 1 && 1.3 * error > slack && effect > 0.15 * errors.accuracy &&
        may_hold_peak(model, patches.triangles_of(point)[0])) {
      rivals.attribute(model.surface.mesh.nodes[node], effect, peak);
    }
  }
  Quantity quantity = std::move(rivals).quantity();
  quantity.error = relative_error;
  // On a ridge, as round a shaft, the next peak may lie between the nodes of any triangle.
  for (int t = 0; t < model.shown_triangles && errors.accuracy > 0; ++t) {
    double highest = -HUGE_VAL;
    double at_nodes = 0;
    for (const int point : patches.points_of_triangle[t]) {
      if (errors.zones.radii[patches.node_of_point[point]] >= 1 && values[point] > highest) {
        highest = values[point];
        at_nodes = errors.of_points[point];
      }
    }
    // Passes stall if each mends only the triangle that overshoots most, and finds the next.
    if (errors.has_stalled && highest + at_nodes > (1 - margin) * peak && may_hold_peak(model, t)) {
      const auto error_of = [&](int point) { return errors.of_points[point]; };
      const double worst = error_of(std::ranges::max(patches.points_of_triangle[t], {}, error_of));
      quantity.local[t] = std::max(quantity.local[t], std::min(worst / peak, relative_error));
    }
    if (highest + at_nodes > peak && may_hold_peak(model, t)) {
      const double between =
          interpolation_error(model.surface.mesh, patches, errors.zones, values, t);
      quantity.local[t] = std::max(quantity.local[t], (at_nodes + between) / peak);
    }
    if (may_hold_peak(model, t)) {
      quantity.local[t] =
          std::max(quantity.local[t], rival_on_border(errors, values, t, peak) / peak);
    }
  }
  return quantity;
}

Quantity peak_error(const StressErrors& errors, const Results& results) {
  const double peak = std::max(results.max_von_mises_regular.value, errors.negligible);
  std::vector<double> values(results.stress.size());
  std::ranges::transform(results.stress, values.begin(), von_mises);
  Quantity quantity = regular_peak_error(errors, "the peak stress", values,
                                         results.max_von_mises_regular, results.estimate.von_mises);
  // A far higher peak below the surface is the answer, so errors count against that one. On the
  // surface the peak is then often at the edge of contact, where it converges as a square root, so
  // there it need only be surely the lower one.
  const bool has_contact = errors.changes.plain.solution.contact != nullptr;
  const std::optional<Peak>& inside = results.max_von_mises_inside;
  if (inside && has_contact && (1 + 2 * quantity.error) * peak < inside->value) {
    return {quantity.kind, quantity.name};
  }
  if (inside && peak < least_scale_per_peak * inside->value) {
    const auto rescale = [factor = peak / inside->value](double& error) { error *= factor; };
    rescale(quantity.error);
    std::ranges::for_each(quantity.local, rescale);
    std::ranges::for_each(quantity.remote, rescale);
  }
  return quantity;
}

Quantity probe_errors(const StressErrors& errors, Results& results) {
  PointErrors points(errors, Quantity::Kind::probe, "the stress at a probe");
  for (std::size_t k = 0; k < results.probes.size(); ++k) {
    const PointResult& plain = errors.changes.plain.results.probes[k];
    const PointResult& corrected = errors.changes.corrected.results.probes[k];
    PointResult& probe = results.probes[k];
    if (!plain.field || !corrected.field) {
      continue;
    }
    const double value = von_mises(probe.field->stress);
    const double error = points.error_at(plain, corrected);
    probe.von_mises_error = relative(error, value);
    if (!probe.intensity && points.counts(probe.point)) {
      points.attribute(probe.point, error / std::max(value, least_scale(errors, results)), value);
    }
  }
  return std::move(points).quantity();
}

Quantity line_errors(const StressErrors& errors, const Results& results,
                     std::vector<double>& of_grids) {
  PointErrors points(errors, Quantity::Kind::line, "the stress along a line");
  const auto& lines = errors.changes.shown().line_samples;
  of_grids.assign(lines.size(), NAN);
  for (std::size_t line = 0; line < lines.size(); ++line) {
    std::vector<std::pair<std::size_t, double>> found;
    double greatest = 0;
    for (std::size_t k = 0; k < lines[line].size(); ++k) {
      const PointResult& plain = errors.changes.plain.line_samples[line][k];
      const PointResult& corrected = errors.changes.corrected.line_samples[line][k];
      if (plain.field && corrected.field && points.counts(plain.point)) {
        found.emplace_back(k, points.error_at(plain, corrected));
        greatest = std::max(greatest, von_mises(lines[line][k].field->stress));
      }
    }
    for (const auto& [k, error] : found) {
      of_grids[line] = std::fmax(of_grids[line], relative(error, greatest));
      points.attribute(lines[line][k].point,
                       error / std::max(greatest, least_scale(errors, results)),
                       von_mises(lines[line][k].field->stress));
    }
  }
  return std::move(points).quantity();
}

Quantity inside_error(const StressErrors& errors, const PointResult& plain,
                      const PointResult& corrected, Results& results) {
  PointErrors points(errors, Quantity::Kind::peak, "the peak stress below the surface");
  const double value = results.max_von_mises_inside->value;
  const double error = points.error_at(plain, corrected);
  results.von_mises_inside_error = error / value;
  points.attribute(plain.point, error / std::max(value, results.max_von_mises_regular.value),
                   value);
  return std::move(points).quantity();
}

}  // namespace betti::engine
