#include "engine/estimate/inner_peak.hpp"

#include "engine/fields/stress_measures.hpp"
#include "engine/loads/tractions.hpp"

namespace betti::engine {
namespace {

constexpr std::size_t most_feet = 24;
constexpr int depth_count = 7;
constexpr std::size_t most_climbers = 3;
constexpr int most_climbs = 30;
// A climb ends when its step is this share of its depth.
constexpr double least_step = 0.02;

// A place on the surface under which a peak may lie.
struct Foot {
  Vec3 point, inward;
  double size = 0;
};

// Under a pressure p, von Mises stress reaches about 0.65 p, while the surface has less. The feet
// are the most pressed triangle, and then each that is farthest from those so far, for its load.
std::vector<Foot> feet_of(const Answer& answer, const MeshFacts& facts, double least) {
  const Solution& solution = answer.solution;
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  std::vector<Foot> pressed;
  std::vector<double> pressures;
  for (int t = 0; t < solution.model.shown_triangles; ++t) {
    const geometry::CurvedTriangle shape = mesh.shape(t);
    const Vec3 normal = shape.normal(geometry::centre_place);
    const double pressure = std::abs(
        dot(normal, traction_at(mesh, solution.total.traction, t, geometry::centre_place)));
    if (pressure >= least && !solution.model.on_crack(t) &&
        von_mises(interpolated_stress(facts.patches, answer.stress, t, geometry::centre_place)) <
            0.8 * pressure) {
      pressed.push_back({shape.point(geometry::centre_place), -normal, size_of(mesh, t)});
      pressures.push_back(pressure);
    }
  }
  std::vector<Foot> feet;
  std::vector<double> gaps(pressed.size(), facts.size);
  while (feet.size() < std::min(most_feet, pressed.size())) {
    std::size_t best = 0;
    for (std::size_t k = 0; k < pressed.size(); ++k) {
      best = gaps[k] * pressures[k] > gaps[best] * pressures[best] ? k : best;
    }
    feet.push_back(pressed[best]);
    for (std::size_t k = 0; k < pressed.size(); ++k) {
      gaps[k] = std::min(gaps[k], norm(pressed[k].point - pressed[best].point));
    }
  }
  return feet;
}

struct Climber {
  Peak peak;
  double step = 0;
};

class InnerSearch {
 public:
  InnerSearch(const Answer& answer, const MeshFacts& facts, const SingularZones& zones,
              const InnerMeasure& measure)
      : answer_(answer), facts_(facts), zones_(zones), measure_(measure) {}

  // Along each foot's normal, at depths that double: the places that are higher than the last and
  // the next.
  [[nodiscard]] std::vector<Climber> starts(const std::vector<Foot>& feet) const {
    std::vector<Vec3> points;
    for (const Foot& foot : feet) {
      for (int k = 0; k < depth_count; ++k) {
        points.push_back(foot.point + (k == 0 ? 0 : std::ldexp(foot.size, k - 3)) * foot.inward);
      }
    }
    const std::vector<double> values = values_at(points);
    std::vector<Climber> climbers;
    for (std::size_t k = 0; k < points.size(); ++k) {
      const std::size_t level = k % depth_count;
      if (level > 0 && values[k] > values[k - 1] &&
          (level + 1 == depth_count || values[k] >= values[k + 1])) {
        climbers.push_back({{values[k], points[k]}, 0.3 * depth_of(points[k])});
      }
    }
    std::ranges::stable_sort(climbers, std::greater(),
                             [](const Climber& each) { return each.peak.value; });
    climbers.resize(std::min(climbers.size(), most_climbers));
    return climbers;
  }

  // A spinning solid without a bore is stressed most on its axis: the highest of some places there.
  [[nodiscard]] Climber start_on(const Spinning& spin) const {
    constexpr int steps = 32;
    const Vec3 middle = facts_.centre - spin.radial_offset(facts_.centre);
    std::vector<Vec3> points;
    for (int k = 0; k <= steps; ++k) {
      points.push_back(middle + (1.0 * k / steps - 0.5) * facts_.size * spin.axis);
    }
    std::erase_if(points, [&](const Vec3& point) { return !is_inside(point); });
    Climber best;
    for (std::size_t k = 0; const double value : values_at(points)) {
      best =
          value > best.peak.value ? Climber{{value, points[k]}, 0.3 * depth_of(points[k])} : best;
      ++k;
    }
    return best;
  }

  // A compass search: each takes the best of six steps, or else halves its step.
  void climb(std::vector<Climber>& climbers) const {
    for (int round = 0; round < most_climbs; ++round) {
      std::erase_if(climbers, [&](const Climber& each) { return !is_inside(each.peak.point); });
      std::vector<Vec3> points;
      std::vector<Climber*> moving;
      for (Climber& each : climbers) {
        for (int k = 0; k < 6 && each.step > least_step * depth_of(each.peak.point); ++k) {
          points.push_back(each.peak.point +
                           (k < 3 ? each.step : -each.step) * geometry::unit_vector(k % 3));
          moving.push_back(&each);
        }
      }
      const std::vector<double> values = values_at(points);
      for (std::size_t first = 0; first < points.size(); first += 6) {
        const std::size_t best =
            std::max_element(&values[first], &values[first] + 6) - values.data();
        Climber& each = *moving[first];
        each = values[best] > each.peak.value
                   ? Climber{{values[best], points[best]},
                             std::min(each.step, 0.5 * depth_of(points[best]))}
                   : Climber{each.peak, each.step / 2};
      }
    }
  }

 private:
  [[nodiscard]] double depth_of(const Vec3& point) const {
    return facts_.locator.closest(point).distance;
  }

  // A climb that reaches the surface, a crack or a singular zone has found no peak of its own.
  [[nodiscard]] bool is_inside(const Vec3& point) const {
    const geometry::ClosestPoint foot = facts_.locator.closest(point);
    const Model& model = answer_.solution.model;
    return foot.distance > (model.on_crack(foot.triangle) ? 1 : 0.1) *
                               size_of(model.surface.mesh, foot.triangle) &&
           zones_.nearest(point).radii >= 1;
  }

  [[nodiscard]] std::vector<double> values_at(const std::vector<Vec3>& points) const {
    return points.empty() ? std::vector<double>() : measure_(points);
  }

  const Answer& answer_;
  const MeshFacts& facts_;
  const SingularZones& zones_;
  const InnerMeasure& measure_;
};

}  // namespace

std::optional<Peak> inner_peak(const Answer& answer, const MeshFacts& facts,
                               const SingularZones& zones, double least,
                               const InnerMeasure& measure) {
  const InnerSearch search(answer, facts, zones, measure);
  std::vector<Climber> climbers = search.starts(feet_of(answer, facts, least));
  for (const Spinning& spin : answer.solution.loading.spins) {
    climbers.push_back(search.start_on(spin));
  }
  std::erase_if(climbers, [&](const Climber& each) { return each.peak.value < 0.7 * least; });
  search.climb(climbers);
  std::erase_if(climbers, [&](const Climber& each) { return each.peak.value < least; });
  if (climbers.empty()) {
    return std::nullopt;
  }
  return std::ranges::max(climbers, {}, [](const Climber& each) { return each.peak.value; }).peak;
}

}  // namespace betti::engine
