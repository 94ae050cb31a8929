#include "engine/estimate/headline.hpp"

#include <fmt/format.h>

#include <map>

#include "engine/fields/stress_measures.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

constexpr std::size_t most_hot_spots = 12;
constexpr std::size_t most_singular_spots = 4;
constexpr std::size_t most_singular_places = 12;

// What the place is, and what to do about it.
std::array<const char*, 2> words_for(Singularity cause, int order) {
  switch (cause) {
    case Singularity::corner:
      return {"a re-entrant corner",
              order == 1 ? "model the fillet, in facets that turn by less than 40 degrees"
                         : "model the fillet"};
    case Singularity::punch:
      return {"the edge of a face that presses on a wider one", "round that edge"};
    case Singularity::fault:
      return {"the edge of a fault", "let the slip fade towards it"};
    case Singularity::tip:
      return {"the tip of a cone", "round the tip"};
    case Singularity::interface:
      return {"the edge of an interface", "model the joint in more detail"};
    case Singularity::crack:
      return {"the front of a crack", "go by the crack's K"};
    case Singularity::load:
      return {"the edge of a shearing load, or a corner of a pressure",
              "model the load in more detail"};
    default:
      return {"the edge of a clamp or other support", "model the support in more detail"};
  }
}

void list_hot_spots(const StressPeaks& peaks, const Solution& solution, double negligible,
                    Results& results) {
  const std::vector<int>& faces = solution.problem.face_of_triangle;
  std::size_t singular_count = 0;
  for (const auto& [peak, error, triangle, singular] : peaks.local) {
    if (results.hot_spots.size() < most_hot_spots && peak.value > negligible &&
        (!singular || singular_count++ < most_singular_spots)) {
      results.hot_spots.push_back(
          {peak.point,
           faces.empty() ? 0 : faces[solution.model.problem_triangle[triangle]],
           peak.value,
           error / peak.value,
           singular,
           {},
           NAN,
           triangle});
    }
  }
}

// Per singular line, the greatest stress where its zone's border crosses the triangles' sides.
std::map<int, SingularPlace> borders_of(const Answer& answer, const Patches& patches,
                                        const SingularZones& zones) {
  const Model& model = answer.solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  std::map<int, SingularPlace> places;
  for (int k = 0; k < 3 * model.shown_triangles; ++k) {
    const int t = k / 3;
    const geometry::Local from = geometry::node_places[k % 3];
    const geometry::Local to = geometry::node_places[(k + 1) % 3];
    const double inner = zones.radii[mesh.triangles[t][k % 3]];
    const double outer = zones.radii[mesh.triangles[t][(k + 1) % 3]];
    if (inner < 1 && outer >= 1 && may_hold_peak(model, t)) {
      const double share = (1 - inner) / (outer - inner);
      const geometry::Local at{std::lerp(from.s, to.s, share), std::lerp(from.t, to.t, share)};
      const Peak border{von_mises(interpolated_stress(patches, answer.stress, t, at)),
                        mesh.shape(t).point(at)};
      const SingularZones::Nearest zone = zones.nearest(border.point);
      if (border.value >= places[zone.line].border.value) {
        places[zone.line] = {zone.cause, zone.radius, border};
      }
    }
  }
  return places;
}

}  // namespace

void lead_with(const StressPeaks& peaks, const Answer& answer, const MeshFacts& facts,
               const SingularZones& zones, double negligible, Results& results) {
  results.max_von_mises = peaks.highest.peak;
  results.max_von_mises_regular = peaks.regular.peak;
  results.estimate.von_mises = peaks.regular.error / std::max(peaks.regular.peak.value, negligible);
  list_hot_spots(peaks, answer.solution, negligible, results);
  // An even stress, or none in a rigid motion, has its peak wherever the solver's error puts it.
  const double least = von_mises(std::ranges::min(results.stress, {}, von_mises));
  if (peaks.highest.peak.value <= 1.1 * least + negligible) {
    return;
  }
  std::map<int, SingularPlace> places = borders_of(answer, facts.patches, zones);
  for (const auto& [line, place] : places) {
    results.singular_places.push_back(place);
  }
  std::ranges::stable_sort(results.singular_places, std::greater(),
                           [](const SingularPlace& place) { return place.border.value; });
  results.singular_places.resize(std::min(results.singular_places.size(), most_singular_places));
  results.max_von_mises_is_singular = peaks.highest.singular;
  if (peaks.highest.singular) {
    const SingularZones::Nearest zone = zones.nearest(peaks.highest.peak.point);
    const auto [place, remedy] = words_for(zone.cause, results.order);
    const std::string border =
        places.contains(zone.line)
            ? fmt::format(", where it has fallen to {:.4g}", places[zone.line].border.value)
            : "";
    results.warnings.push_back(fmt::format(
        "The peak von Mises stress, {:.4g} at {}, lies on {}, where stress is singular: it grows "
        "as the mesh is refined. "
        "The regular peak leaves out the stress within {:.3g} of it{}. To judge that place, {}.",
        peaks.highest.peak.value, geometry::describe(peaks.highest.peak.point), place, zone.radius,
        border, remedy));
  }
}

void explain_higher_points(const Answer& answer, const SingularZones& zones, Results& results) {
  const double headline = std::max(results.max_von_mises_regular.value,
                                   results.max_von_mises_inside.value_or(Peak{}).value);
  const auto explain = [&](const std::vector<PointResult>& points, const auto& name_of) {
    const auto value_of = [](const PointResult& point) {
      return point.field && !point.intensity ? von_mises(point.field->stress) : 0;
    };
    const auto highest = std::ranges::max_element(points, {}, value_of);
    const double room =
        0.01 + (std::isnan(results.estimate.von_mises) ? 0.1 : results.estimate.von_mises);
    if (highest == points.end() ||
        value_of(*highest) <= (1 + room) * headline + negligible_stress(answer.solution, results) ||
        headline == 0) {
      return;
    }
    const SingularZones::Nearest zone = zones.nearest(highest->point);
    const std::string reason =
        zone.radii < 1.05
            ? fmt::format(
                  "lies {:.3g} from {}, and the regular peak leaves out all within {:.3g} of that",
                  zone.radii * zone.radius, words_for(zone.cause, results.order)[0], zone.radius)
        : results.cracks.empty() ? "lies off the meshed surface, on which the regular peak is taken"
                                 : "lies off the meshed surface, on which the regular peak is "
                                   "taken, and stress has no bound at the front of a crack";
    results.warnings.push_back(fmt::format(
        "{} reads {:.4g} at {}, more than the regular peak of {:.4g}. That point {}.",
        name_of(highest - points.begin()), value_of(*highest), geometry::describe(highest->point),
        results.max_von_mises_regular.value, reason));
  };
  explain(results.probes, [](std::ptrdiff_t k) { return fmt::format("probes[{}]", k); });
  for (std::size_t line = 0; line < answer.line_samples.size(); ++line) {
    explain(answer.line_samples[line], [&](std::ptrdiff_t /*k*/) {
      return fmt::format("The line \"{}\"", answer.solution.problem.grids[line].name);
    });
  }
}

}  // namespace betti::engine
