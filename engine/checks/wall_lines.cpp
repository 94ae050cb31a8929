#include "engine/checks/wall_lines.hpp"

#include "engine/constraints/face_normals.hpp"
#include "engine/setup/validation.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

// A line runs beside a face, and not through it, if the cosine with its normal is less than this.
constexpr double grazing = 0.1;
// Two triangles at a point belong to one face if the cosine between their normals is above this.
constexpr double same_face = 0.76;

class WallFinder {
 public:
  WallFinder(const Problem& problem, const Model& model)
      : problem_(problem),
        model_(model),
        mesh_(model.surface.mesh),
        locator_(mesh_),
        diagonal_(problem.mesh.bounds().diagonal()) {}

  void place(PointGrid& line) const {
    const std::vector<int> near = triangles_near(line);
    // On a plane of symmetry, the wall is the face that is not held.
    const int t = std::ranges::min(near, {}, [&](int each) { return is_held(each); });
    const geometry::CurvedTriangle shape = mesh_.shape(t);
    const geometry::Local at = shape.closest(line.origin);
    Vec3 inward = -smooth_normal(t, at);
    for (const int other : near) {
      const Vec3 normal = normal_near(other, line.origin);
      if (dot(normal, shape.normal(at)) < same_face) {
        require(is_held(other) && !is_held(t) && std::abs(dot(normal, inward)) < 0.5,
                "{}.wall_at: {} lies on an edge, where the wall has no one normal. Move it into "
                "the face, or give \"from\" and \"to\".",
                line.label, geometry::describe(line.origin));
        inward = normalized(inward - dot(inward, normal) * normal);
      }
    }
    line.origin = shape.point(at);
    // From a rim, the ray starts a little inside, so as not to miss the other side's rim.
    const Vec3 start = line.origin + 1e-3 * (shape.point(geometry::centre_place) - line.origin);
    const auto faces_away = [&](int other) {
      return is_wall(other) && dot(normal(mesh_.corners(other)), inward) > grazing;
    };
    double length = locator_.clearance(start, inward, 2 * diagonal_, faces_away);
    require(length < 2 * diagonal_,
            "{}.wall_at: the wall at {} has no other side. Give \"from\" and \"to\".", line.label,
            geometry::describe(line.origin));
    // From the facets that the ray has met, on to the curved surface.
    for (int step = 0; step < 3; ++step) {
      const Vec3 end = line.origin + length * inward;
      const geometry::ClosestPoint foot = locator_.closest(end, HUGE_VAL, faces_away);
      const Vec3 normal = mesh_.shape(foot.triangle).normal(foot.place());
      length += dot(foot.point - end, normal) / std::max(dot(inward, normal), grazing);
    }
    line.spans[0] = length * inward;
    line.crosses_wall = false;
  }

 private:
  /// A wall may have several bonded layers, and ends at the ground.
  [[nodiscard]] bool is_wall(int t) const {
    const int twin = model_.twin_of(t);
    return t < model_.shown_triangles && !model_.on_crack(t) &&
           (twin < 0 || model_.bodies[model_.body_of(twin)].is_ground);
  }

  [[nodiscard]] bool is_held(int t) const {
    const int condition = model_.condition_of_triangle[t];
    return model_.surface.held[t] != 0 ||
           (condition >= 0 && problem_.conditions[condition].sliding);
  }

  [[nodiscard]] Vec3 normal_near(int t, const Vec3& point) const {
    return mesh_.shape(t).normal(mesh_.shape(t).closest(point));
  }

  /// The closest one first. The point may be off the surface by its rounding, and by what the
  /// triangles miss of a curved face.
  [[nodiscard]] std::vector<int> triangles_near(const PointGrid& line) const {
    const geometry::ClosestPoint foot =
        locator_.closest(line.origin, HUGE_VAL, [&](int t) { return is_wall(t); });
    require(foot.triangle >= 0, "{}.wall_at: the solid has no wall.", line.label);
    const double size = geometry::longest_edge(mesh_.corners(foot.triangle));
    const double reach = 1e-3 * diagonal_ + (mesh_.order() == 1 ? 0.15 : 0.02) * size;
    require(foot.distance <= reach, "{}.wall_at: {} is on no face: the nearest is {:.3g} away.",
            line.label, geometry::describe(line.origin), foot.distance);
    std::vector<int> near{foot.triangle};
    const double slack = foot.distance + 1e-5 * diagonal_;
    for (const int t : locator_.within(line.origin, is_held(foot.triangle) ? reach : slack)) {
      if (is_wall(t) && (!is_held(t) || locator_.is_within(t, line.origin, slack))) {
        near.push_back(t);
      }
    }
    std::ranges::stable_sort(near, {}, [&](int t) {
      return norm(mesh_.shape(t).point(mesh_.shape(t).closest(line.origin)) - line.origin);
    });
    return near;
  }

  [[nodiscard]] Vec3 smooth_normal(int t, geometry::Local at) const {
    const FaceNormals normals =
        face_normals(model_, model_.topology.components[model_.surface.shell_of_triangle[t]]);
    const auto own = std::ranges::find(normals.triangles, t, &SupportedTriangle::triangle);
    Vec3 sum;
    for (int place = 0; place < elements::node_count(mesh_.order()); ++place) {
      sum += elements::node_shapes(mesh_.order(), at)[place] * own->normals[place];
    }
    return normalized(sum);
  }

  const Problem& problem_;
  const Model& model_;
  const geometry::Mesh& mesh_;
  geometry::Locator locator_;
  double diagonal_;
};

}  // namespace

std::optional<Problem> with_lines_across_walls(const Problem& problem, const Model& model) {
  if (std::ranges::none_of(problem.grids, &PointGrid::crosses_wall)) {
    return std::nullopt;
  }
  const WallFinder finder(problem, model);
  Problem placed = problem;
  for (PointGrid& line : placed.grids) {
    if (line.crosses_wall) {
      finder.place(line);
    }
  }
  return placed;
}

std::vector<double> gaps_along(const PointGrid& line, const Model& model,
                               const geometry::Locator& locator) {
  const double length = norm(line.spans[0]);
  const Vec3 way = line.spans[0] / length;
  const auto next = [&](double from, double sign) {
    return from + locator.clearance(line.origin + from * way, way, length - from, [&](int t) {
      return !model.on_crack(t) && model.twin_of(t) < 0 &&
             sign * dot(normal(model.surface.mesh.corners(t)), way) > grazing;
    });
  };
  std::vector<double> middles;
  for (double at = 0; at < (1 - 1e-6) * length;) {
    const double out = next(at, 1);
    const double in = next(out, -1);
    middles.push_back(std::min(0.5 * (out + in) / length, 1.0));
    at = in + 1e-6 * length;
  }
  return middles;
}

}  // namespace betti::engine
