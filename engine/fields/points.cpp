#include "engine/fields/points.hpp"

#include <fmt/core.h>
#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <bit>

#include "engine/fields/interior_field.hpp"
#include "engine/model/measures.hpp"
#include "geometry/contact.hpp"
#include "geometry/describe.hpp"
#include "geometry/distance.hpp"

namespace betti::engine {
namespace {

using geometry::ClosestPoint;

/// In sizes of the closest triangle: the depth from which the identity is smooth, and the distance
/// up to which a point is on the triangle.
constexpr double smooth_depth = 0.5;
constexpr double touching = 1e-9;
/// A point that misses the solid by this share of the mesh's size has rounded coordinates.
constexpr double rounded_input = 2e-5;

enum class Place : std::uint8_t { solid, outside, on_crack, beyond_patch };

/// A point's field is `from_surface` plus `weight` times the field at `inner`.
struct Recipe {
  Place place = Place::outside;
  int body = 0;
  FieldValue from_surface;
  double weight = 0;
  Vec3 inner;
};

class Placer {
 public:
  Placer(const Solution& solution, const Patches& patches, const SurfaceStress& stress)
      : solution_(solution),
        model_(solution.model),
        mesh_(model_.surface.mesh),
        patches_(patches),
        stress_(stress),
        locator_(mesh_) {
    geometry::Box box;
    for (std::size_t node = 0; node < model_.problem_node.size(); ++node) {
      box.include(mesh_.nodes[node]);
    }
    input_rounding_ = rounded_input * box.diagonal();
    for (int t = 0; t < mesh_.triangle_count(); ++t) {
      skin_ = std::max(skin_, geometry::longest_edge(mesh_.corners(t)));
    }
    skin_ += input_rounding_;
  }

  /// A point that is clear of the surface's skin has a ball round it of points that fare alike, and
  /// saves their searches.
  void place(std::span<const Vec3> points, std::span<Recipe> recipes) const {
    std::size_t centre = 0;
    double radius = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (norm(points[k] - points[centre]) < radius) {
        recipes[k] = recipes[centre];
        recipes[k].inner = points[k];
      } else {
        const ClosestPoint foot = locator_.closest(points[k]);
        recipes[k] = recipe_for(points[k], foot);
        centre = k;
        radius = model_.surface.domain == Domain::half_space ? 0 : foot.distance - skin_;
      }
    }
  }

 private:
  [[nodiscard]] Recipe recipe_for(const Vec3& point, const ClosestPoint& foot) const {
    const geometry::Corners corners = mesh_.corners(foot.triangle);
    const double size = std::sqrt(2 * geometry::area(corners));
    const bool touches = foot.distance <= touching * size + geometry::rounding_at(point);
    Recipe recipe{Place::solid, model_.body_of(foot.triangle), {}, 1, point};
    if (model_.on_crack(foot.triangle)) {
      if (touches) {
        recipe.place = Place::on_crack;
        recipe.inner += 1e-3 * size * patches_.normals[foot.triangle];
      }
      return recipe;
    }
    if (!touches && !lies_behind(mesh_, model_.topology, foot, point)) {
      if (foot.distance > std::max(faceting_error(foot), input_rounding_)) {
        return {};
      }
      recipe.weight = 0;
    } else if (touches || (foot.distance < size && foot.distance <= faceting_error(foot))) {
      recipe.weight = 0;
    } else {
      move_inward(foot, smooth_depth * size, recipe);
    }
    if (recipe.weight < 1) {
      accumulate(recipe.from_surface, 1 - recipe.weight, on_surface(foot));
      recipe.place = is_beyond_patch(foot) ? Place::beyond_patch : Place::solid;
    }
    return recipe;
  }

  [[nodiscard]] std::vector<int> meeting(const ClosestPoint& foot) const {
    return triangles_at(mesh_, model_.topology, foot);
  }

  [[nodiscard]] bool is_beyond_patch(const ClosestPoint& foot) const {
    return std::ranges::min(meeting(foot)) >= model_.given_triangles;
  }

  /// A chord c whose ends have the normals m and n lies (m - n) . c / 8 off its arc. The middle of
  /// a triangle lies up to 4/3 of that off the surface.
  [[nodiscard]] double faceting_error(const ClosestPoint& foot) const {
    double bend = 0;
    for (const int t : meeting(foot)) {
      const geometry::Corners p = mesh_.corners(t);
      const std::array<int, 3>& points = patches_.points_of_triangle[t];
      for (int k = 0; k < 3; ++k) {
        const Vec3 turn = stress_.normal[points[k]] - stress_.normal[points[(k + 1) % 3]];
        bend = std::max(bend, std::abs(dot(turn, p[k] - p[(k + 1) % 3])));
      }
    }
    return bend / 4;
  }

  /// Where patches meet, the mean of those with the fewest held components: their tractions are
  /// given, and so their stress is the most accurate.
  [[nodiscard]] FieldValue on_surface(const ClosestPoint& foot) const {
    const geometry::Triangle& nodes = mesh_.triangles[foot.triangle];
    const auto held = [&](int t) { return std::popcount(model_.surface.held[t]); };
    const std::vector<int> triangles = meeting(foot);
    const int fewest = held(std::ranges::min(triangles, {}, held));
    std::vector<int> counted;
    FieldValue sum;
    double weights = 0;
    for (const int t : triangles) {
      for (int k = 0; k < 3 && held(t) == fewest; ++k) {
        const int corner = corner_of(mesh_.triangles[t], nodes[k]);
        const int point = corner < 3 ? patches_.points_of_triangle[t][corner] : -1;
        if (point >= 0 && std::ranges::find(counted, point) == counted.end()) {
          counted.push_back(point);
          accumulate(sum, foot.weights[k], {{}, stress_.stress[point]});
          weights += foot.weights[k];
        }
      }
    }
    FieldValue value{interpolated(solution_.total.displacement, nodes, foot.weights), {}};
    accumulate(value, 1 / weights, sum);
    return value;
  }

  /// Moves the recipe's inner point away from `foot`, up to `depth`, as far as the solid has room.
  void move_inward(const ClosestPoint& foot, double depth, Recipe& recipe) const {
    const Vec3 inward = (recipe.inner - foot.point) / foot.distance;
    for (; depth > foot.distance; depth /= 2) {
      const Vec3 inner = foot.point + depth * inward;
      // Another face may run beside the path, as at an edge, but not across it.
      const auto blocks = [&](int t) {
        return geometry::distance(mesh_.corners(t), recipe.inner, inner) < 0.5 * foot.distance;
      };
      if (std::ranges::none_of(locator_.within(0.5 * (recipe.inner + inner), 0.5 * depth),
                               blocks)) {
        recipe.inner = inner;
        recipe.weight = foot.distance / depth;
        return;
      }
    }
  }

  const Solution& solution_;
  const Model& model_;
  const geometry::Mesh& mesh_;
  const Patches& patches_;
  const SurfaceStress& stress_;
  geometry::Locator locator_;
  double input_rounding_ = 0;
  double skin_ = 0;  ///< No point farther from the surface takes anything from it.
};

/// The probes, then the points of each grid.
std::vector<Vec3> requested_points(const Problem& problem) {
  std::vector<Vec3> points = problem.probes;
  for (const PointGrid& grid : problem.grids) {
    const auto step = [&](int way, int k) {
      return k == 0 ? Vec3{} : (1.0 * k / (grid.counts[way] - 1)) * grid.spans[way];
    };
    for (int j = 0; j < grid.counts[1]; ++j) {
      for (int i = 0; i < grid.counts[0]; ++i) {
        points.push_back(grid.origin + step(0, i) + step(1, j));
      }
    }
  }
  return points;
}

std::vector<PointResult> follow(const Solution& solution, const std::vector<Vec3>& points,
                                const std::vector<Recipe>& recipes, const Control& control) {
  std::vector<Vec3> inner;
  for (const Recipe& recipe : recipes) {
    if (recipe.weight > 0) {
      inner.push_back(recipe.inner);
    }
  }
  const std::vector<FieldValue> remainder =
      inner.empty() ? std::vector<FieldValue>{}
                    : interior_field(solution.model.surface, solution.remainder, inner, control);
  std::vector<PointResult> values(points.size());
  auto next = remainder.begin();
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Recipe& recipe = recipes[k];
    FieldValue field = recipe.from_surface;
    if (recipe.weight > 0) {
      accumulate(field, recipe.weight, *next++);
      accumulate(field, recipe.weight, solution.background.at(recipe.body, recipe.inner));
    }
    values[k] = {points[k], recipe.place == Place::outside ? std::nullopt : std::optional(field)};
  }
  return values;
}

void warn_of_probes(std::span<const Recipe> recipes, Place place, const char* remark,
                    Results& results) {
  const auto count = std::ranges::count(recipes, place, &Recipe::place);
  if (count > 0) {
    const auto first = std::ranges::find(recipes, place, &Recipe::place) - recipes.begin();
    results.warnings.push_back(
        fmt::format("probes[{}] at {} {}{}", first, geometry::describe(results.probes[first].point),
                    remark, count > 1 ? fmt::format(" This affects {} probes.", count) : ""));
  }
}

}  // namespace

void evaluate_points(const Solution& solution, const Patches& patches, const SurfaceStress& stress,
                     const Control& control, Results& results) {
  const std::vector<Vec3> points = requested_points(solution.problem);
  if (points.empty()) {
    return;
  }
  const Placer placer(solution, patches, stress);
  std::vector<Recipe> recipes(points.size());
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, points.size(), 256),
                    [&](const tbb::blocked_range<std::size_t>& range) {
                      control.check();
                      placer.place(std::span(points).subspan(range.begin(), range.size()),
                                   std::span(recipes).subspan(range.begin(), range.size()));
                    });
  const std::vector<PointResult> values = follow(solution, points, recipes, control);

  auto next = values.begin();
  const auto take = [&](std::ptrdiff_t count) {
    next += count;
    return std::vector<PointResult>(next - count, next);
  };
  results.probes = take(std::ssize(solution.problem.probes));
  for (const PointGrid& grid : solution.problem.grids) {
    results.grids.push_back({grid, take(std::ptrdiff_t{grid.counts[0]} * grid.counts[1])});
    if (std::ranges::none_of(results.grids.back().points,
                             [](const PointResult& p) { return p.field.has_value(); })) {
      results.warnings.push_back(
          fmt::format("The line or plane \"{}\" lies wholly outside the solid.", grid.name));
    }
  }
  const std::span<const Recipe> probes(recipes.data(), results.probes.size());
  warn_of_probes(probes, Place::outside, "lies outside the solid, and has no values.", results);
  warn_of_probes(probes, Place::on_crack,
                 "lies on a crack. Its values are those of the face that the crack's normal points "
                 "to, and its stress is rough.",
                 results);
  warn_of_probes(probes, Place::beyond_patch,
                 "lies at the ground beyond the mesh, where Betti's own triangles are coarse, so "
                 "its values are rough.",
                 results);
}

}  // namespace betti::engine
