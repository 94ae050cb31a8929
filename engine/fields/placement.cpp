#include "engine/fields/placement.hpp"

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <bit>

#include "engine/model/measures.hpp"
#include "geometry/distance.hpp"
#include "geometry/touching.hpp"

namespace betti::engine {
namespace {

using geometry::ClosestPoint;

/// In sizes of the closest triangle: the depth from which the identity is smooth, and the distance
/// up to which a point is on the triangle.
constexpr std::array smooth_depths{0.5, 0.2, 0.1};  ///< By the degree of the displacement.
constexpr double touching = 1e-9;
/// A point that misses the solid by this share of the mesh's size has rounded coordinates.
constexpr double rounded_input = 2e-5;

class Placer {
 public:
  Placer(const Solution& solution, const Patches& patches, const SurfaceStress& stress,
         const geometry::Locator& locator)
      : solution_(solution),
        model_(solution.model),
        mesh_(model_.surface.mesh),
        patches_(patches),
        stress_(stress),
        locator_(locator) {
    geometry::Box box;
    for (int node = 0; node < mesh_.node_count(); ++node) {
      if (model_.problem_node[node] >= 0) {
        box.include(mesh_.nodes[node]);
      }
    }
    input_rounding_ = rounded_input * box.diagonal();
    for (int t = 0; t < mesh_.triangle_count(); ++t) {
      skin_ = std::max(skin_, geometry::longest_edge(mesh_.corners(t)));
    }
    skin_ += input_rounding_;
  }

  /// A point that is clear of the surface's skin has a ball round it of points that fare alike, and
  /// saves their searches.
  void place(std::span<const Vec3> points, std::span<Placement> placements) const {
    std::size_t centre = 0;
    double radius = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (norm(points[k] - points[centre]) < radius) {
        placements[k] = placements[centre];
        placements[k].inner = points[k];
      } else {
        const ClosestPoint foot = foot_of(points[k]);
        placements[k] = placement_for(points[k], foot);
        centre = k;
        radius = model_.surface.domain == Domain::half_space || !model_.contact_faces.empty()
                     ? 0
                     : foot.distance - skin_;
      }
    }
  }

 private:
  /// The same place on the other side of an interface.
  [[nodiscard]] ClosestPoint across(ClosestPoint foot) const {
    foot.triangle = model_.twin_of(foot.triangle);
    std::swap(foot.weights[1], foot.weights[2]);
    return foot;
  }

  /// Bodies in contact may touch or overlap, so the closest face may be that of the wrong one.
  [[nodiscard]] ClosestPoint foot_beside_contact(const Vec3& point,
                                                 const ClosestPoint& first) const {
    std::vector<int> missed;
    for (ClosestPoint foot = first; foot.triangle >= 0 && missed.size() < 3;) {
      if (foot.distance <= input_rounding_ || model_.on_crack(foot.triangle) ||
          lies_behind(mesh_, model_.topology, foot, point)) {
        return foot;
      }
      missed.push_back(model_.body_of(foot.triangle));
      foot = locator_.closest(point, HUGE_VAL, [&](int t) {
        return std::ranges::count(missed, model_.body_of(t)) == 0;
      });
    }
    return first;
  }

  /// At an interface: on the side that the point lies on, or on the first side if it touches.
  [[nodiscard]] ClosestPoint foot_of(const Vec3& point) const {
    ClosestPoint foot = locator_.closest(point);
    if (!model_.contact_faces.empty()) {
      foot = foot_beside_contact(point, foot);
    }
    if (model_.twins.empty()) {
      return foot;
    }
    const double slack = touching * geometry::longest_edge(mesh_.corners(foot.triangle)) +
                         geometry::rounding_at(point);
    for (const int t : locator_.within(point, foot.distance + slack)) {
      const geometry::CurvedTriangle shape = mesh_.shape(t);
      const geometry::Local at = shape.closest(point);
      const ClosestPoint other{t, at.weights(), shape.point(at), foot.distance};
      if (foot.distance <= slack || lies_behind(mesh_, model_.topology, other, point)) {
        return other;
      }
    }
    return foot;
  }

  [[nodiscard]] Placement placement_for(const Vec3& point, const ClosestPoint& foot) const {
    const geometry::Corners corners = mesh_.corners(foot.triangle);
    const double size = std::sqrt(2 * geometry::area(corners));
    const bool touches = foot.distance <= touching * size + geometry::rounding_at(point);
    Placement placement{Place::solid, model_.body_of(foot.triangle), {}, 1, point};
    if (model_.on_crack(foot.triangle)) {
      if (touches) {
        placement.place = Place::on_crack;
        placement.inner += 1e-3 * size * patches_.normals[foot.triangle];
      }
      return placement;
    }
    if (!touches && !lies_behind(mesh_, model_.topology, foot, point)) {
      if (foot.distance > std::max(faceting_error(foot), input_rounding_)) {
        return {};
      }
      placement.weight = 0;
    } else if (touches || (foot.distance < size && foot.distance <= faceting_error(foot))) {
      placement.weight = 0;
    } else {
      move_inward(foot, smooth_depths[mesh_.order() - (solution_.is_corrected() ? 0 : 1)] * size,
                  placement);
    }
    if (placement.weight < 1) {
      accumulate(placement.from_surface, 1 - placement.weight, on_surface(foot));
      placement.place = is_beyond_patch(foot) ? Place::beyond_patch : Place::solid;
    }
    if (placement.weight == 0 && model_.twin_of(foot.triangle) >= 0) {
      placement.stress_across = on_surface(across(foot)).stress;
    }
    return placement;
  }

  [[nodiscard]] std::vector<int> meeting(const ClosestPoint& foot) const {
    return triangles_at(mesh_, model_.topology, foot);
  }

  [[nodiscard]] bool is_beyond_patch(const ClosestPoint& foot) const {
    return std::ranges::min(meeting(foot)) >= model_.shown_triangles &&
           model_.twin_of(foot.triangle) < 0;
  }

  /// A chord c whose ends have the normals m and n lies (m - n) . c / 8 off its arc. The middle of
  /// a triangle lies up to 4/3 of that off the surface.
  [[nodiscard]] double faceting_error(const ClosestPoint& foot) const {
    double bend = 0;
    for (const int t : meeting(foot)) {
      const geometry::CurvedTriangle shape = mesh_.shape(t);
      const geometry::Corners& p = shape.corners;
      const geometry::TriangleNodes& points = patches_.points_of_triangle[t];
      // A curved triangle misses the surface by a small share of its own sag.
      bend = std::max(
          bend, 0.4 * shape.sag() * std::min(1.0, 8 * shape.sag() / geometry::longest_edge(p)));
      for (int k = 0; k < 3 && shape.is_flat(); ++k) {
        const Vec3 turn = stress_.normal[points[k]] - stress_.normal[points[(k + 1) % 3]];
        bend = std::max(bend, std::abs(dot(turn, p[k] - p[(k + 1) % 3])));
      }
    }
    return bend / 4;
  }

  /// Where patches meet, the mean of those with the fewest held components: their tractions are
  /// given, and so their stress is the most accurate.
  [[nodiscard]] FieldValue on_surface(const ClosestPoint& foot) const {
    const geometry::TriangleNodes nodes = mesh_.nodes_of(foot.triangle);
    const elements::NodeValues shapes = elements::node_shapes(mesh_.order(), foot.place());
    const auto held = [&](int t) { return std::popcount(model_.surface.held[t]); };
    const std::vector<int> triangles = meeting(foot);
    const int fewest = held(std::ranges::min(triangles, {}, held));
    FieldValue value{solution_.displacement_at(foot.triangle, foot.place()), {}};
    accumulate(value, 1, solution_.heat_at(foot.triangle, foot.place()));
    for (int k = 0; k < nodes.count; ++k) {
      std::vector<int> points;
      for (const int t : triangles) {
        const int place = mesh_.nodes_of(t).place_of(nodes[k]);
        if (held(t) == fewest && place < nodes.count &&
            std::ranges::count(points, patches_.points_of_triangle[t][place]) == 0) {
          points.push_back(patches_.points_of_triangle[t][place]);
        }
      }
      for (const int point : points) {
        accumulate(value, shapes[k] / static_cast<double>(points.size()),
                   {{}, stress_.stress[point]});
      }
    }
    return value;
  }

  /// Moves the placement's inner point away from `foot`, up to `depth`, as far as the solid has
  /// room.
  void move_inward(const ClosestPoint& foot, double depth, Placement& placement) const {
    const Vec3 inward = (placement.inner - foot.point) / foot.distance;
    for (; depth > foot.distance; depth /= 2) {
      const Vec3 inner = foot.point + depth * inward;
      // Another face may run beside the path, as at an edge, but not across it.
      const auto blocks = [&](int t) {
        const geometry::CurvedTriangle shape = mesh_.shape(t);
        if (shape.is_flat()) {
          return geometry::distance(shape.corners, placement.inner, inner) < 0.5 * foot.distance;
        }
        const geometry::Local at = shape.closest(inner);
        const Vec3 offset = inner - shape.point(at);
        return dot(shape.area_vector(at), inward) > 0.3 * norm(shape.area_vector(at)) &&
               norm(offset) < 0.6 * depth && model_.body_of(t) == placement.body;
      };
      if (std::ranges::none_of(locator_.within(0.5 * (placement.inner + inner),
                                               (mesh_.order() == 1 ? 0.5 : 1.1) * depth),
                               blocks)) {
        placement.inner = inner;
        placement.weight = foot.distance / depth;
        return;
      }
    }
  }

  const Solution& solution_;
  const Model& model_;
  const geometry::Mesh& mesh_;
  const Patches& patches_;
  const SurfaceStress& stress_;
  const geometry::Locator& locator_;
  double input_rounding_ = 0;
  double skin_ = 0;  ///< No point farther from the surface takes anything from it.
};

}  // namespace

std::vector<Placement> place_points(const Solution& solution, const Patches& patches,
                                    const SurfaceStress& stress, const geometry::Locator& locator,
                                    std::span<const Vec3> points, const Control& control) {
  const Placer placer(solution, patches, stress, locator);
  std::vector<Placement> placements(points.size());
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, points.size(), 256),
                    [&](const tbb::blocked_range<std::size_t>& range) {
                      control.check();
                      placer.place(points.subspan(range.begin(), range.size()),
                                   std::span(placements).subspan(range.begin(), range.size()));
                    });
  return placements;
}

}  // namespace betti::engine
