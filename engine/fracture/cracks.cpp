#include "engine/fracture/cracks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <tuple>

#include "engine/fields/least_squares.hpp"
#include "engine/model/measures.hpp"
#include "engine/model/validation.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

using geometry::Side;

/// The jump is fitted between these depths behind the front, in sizes of its triangles.
constexpr double nearest_fit = 2;
constexpr double farthest_fit = 10;
/// A crack that is fewer triangles wide than this is too coarse.
constexpr double least_crack_width = 10;

/// A place where a path from the front crosses an edge.
struct Crossing {
  double depth = 0;
  Vec3 square;  ///< |jump| jump, which is smooth at the front, unlike the jump.
};

Vec3 squared_jump(const Solution& solution, int node) {
  const Vec3 jump = -solution.total.displacement[node];
  return norm(jump) * jump;
}

/// Follows the plane that halves a side of the front across the crack, at most `length` far.
std::vector<Crossing> path_behind(const Solution& solution, Side side, double length) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const Vec3 start = 0.5 * (mesh.nodes[side.from(mesh)] + mesh.nodes[side.to(mesh)]);
  const Vec3 tangent = mesh.nodes[side.to(mesh)] - mesh.nodes[side.from(mesh)];
  const auto along = [&](int node) { return dot(mesh.nodes[node] - start, tangent); };
  std::vector<Crossing> path{{}};
  Vec3 last = start;
  // `side` is the one by which the path enters a triangle; it ends on the plane's positive side.
  while (path.back().depth < length) {
    const int opposite = mesh.triangles[side.triangle][(side.k + 2) % 3];
    const Side exit{side.triangle, (side.k + (along(opposite) < 0 ? 1 : 2)) % 3};
    const int a = exit.from(mesh);
    const int b = exit.to(mesh);
    const double share = along(a) / (along(a) - along(b));
    const Vec3 point = mesh.nodes[a] + share * (mesh.nodes[b] - mesh.nodes[a]);
    path.push_back({path.back().depth + norm(point - last),
                    (1 - share) * squared_jump(solution, a) + share * squared_jump(solution, b)});
    last = point;
    const int next = solution.model.topology.neighbours[exit.triangle][exit.k];
    if (next < 0) {
      break;
    }
    side = {next, corner_of(mesh.triangles[next], b)};
  }
  return path;
}

/// The limit of |jump| jump / depth at the front, as the slope there of a parabola.
///
/// A parabola is exact across an elliptical crack. Its constant term takes up the main error of
/// linear triangles, which act as if the front lay a little behind its place.
Vec3 slope_at_front(const std::vector<Crossing>& path, double size) {
  constexpr int samples = 24;
  const double last = std::min(farthest_fit * size, 0.75 * path.back().depth);
  const double first = std::min(nearest_fit * size, last / 3);
  LeastSquares<3> fit;
  std::array<Vec3, samples> squares;
  auto beyond = path.begin() + 1;
  for (int k = 0; k < samples; ++k) {
    const double depth = first + (last - first) * k / (samples - 1);
    while (beyond->depth < depth) {
      ++beyond;
    }
    const Crossing& before = *(beyond - 1);
    const double share = (depth - before.depth) / (beyond->depth - before.depth);
    const double x = depth / last;
    fit.add({1, x, x * x}, 1 / (x * x));
    squares[k] = (1 - share) * before.square + share * beyond->square;
  }
  fit.solve();
  Vec3 slope;
  for (int k = 0; k < samples; ++k) {
    slope += fit.shares(k).y * squares[k];
  }
  return slope / last;
}

/// The depth of the triangles along the front, about side `k` of it.
double size_near(const geometry::Mesh& mesh, const std::vector<Side>& front, std::size_t k) {
  double area = 0;
  double length = 0;
  for (std::size_t step = 0; step < 5; ++step) {
    const Side& side = front[(k + step + front.size() - 2) % front.size()];
    area += geometry::area(mesh.corners(side.triangle));
    length += norm(mesh.nodes[side.to(mesh)] - mesh.nodes[side.from(mesh)]);
  }
  return 4 / std::numbers::sqrt3 * area / length;
}

/// K = lim jump mu sqrt(2 pi / depth) / (4 (1 - nu)), and without the 1 - nu for tearing.
std::array<double, 3> intensity_from(const Vec3& slope, const Vec3& normal, const Vec3& tangent,
                                     const kernels::Material& material) {
  if (norm(slope) == 0) {
    return {};
  }
  const Vec3 k = material.mu * std::sqrt(2 * std::numbers::pi / norm(slope)) / 4 * slope;
  const double plane_strain = 1 - material.poisson();
  return {dot(k, normal) / plane_strain, dot(k, cross(tangent, normal)) / plane_strain,
          dot(k, tangent)};
}

/// Irregular triangles make single values stray by a percent or two. Weights of 1, 2, 1 halve that.
void smooth_along(std::span<FrontPoint> front) {
  const std::vector<FrontPoint> raw(front.begin(), front.end());
  for (std::size_t k = 0; k < raw.size(); ++k) {
    const FrontPoint& before = raw[(k + raw.size() - 1) % raw.size()];
    const FrontPoint& after = raw[(k + 1) % raw.size()];
    for (int mode = 0; mode < 3; ++mode) {
      front[k].intensity[mode] =
          (before.intensity[mode] + 2 * raw[k].intensity[mode] + after.intensity[mode]) / 4;
    }
  }
}

/// Appends a front to `crack`; returns the share of it behind which the crack is too coarse.
double add_front(const Solution& solution, const std::vector<Side>& front, CrackResult& crack) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const int number = crack.front.empty() ? 0 : crack.front.back().front + 1;
  double arc_length = 0;
  double coarse_length = 0;
  for (std::size_t k = 0; k < front.size(); ++k) {
    const Vec3& from = mesh.nodes[front[k].from(mesh)];
    const Vec3 edge = mesh.nodes[front[k].to(mesh)] - from;
    const double size = size_near(mesh, front, k);
    const std::vector<Crossing> path = path_behind(solution, front[k], 2 * farthest_fit * size);
    const Vec3 normal = geometry::normal(mesh.corners(front[k].triangle));
    crack.front.push_back({from + 0.5 * edge, number, arc_length + 0.5 * norm(edge),
                           intensity_from(slope_at_front(path, size), normal, normalized(edge),
                                          solution.model.surface.material)});
    arc_length += norm(edge);
    coarse_length += path.back().depth < least_crack_width * size ? norm(edge) : 0;
  }
  smooth_along(std::span(crack.front).last(front.size()));
  return coarse_length / arc_length;
}

/// Each front starts at its node farthest along a fixed direction, and they are ordered likewise.
std::vector<std::vector<Side>> fronts_of(const Model& model, int shell) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const auto rank = [&](const Side& side) {
    return -dot(mesh.nodes[side.from(mesh)], {1, 1e-3 * std::numbers::inv_pi, 1e-6});
  };
  std::vector<std::vector<Side>> fronts = geometry::rim_loops(mesh, model.topology, shell);
  for (std::vector<Side>& front : fronts) {
    std::rotate(front.begin(), std::ranges::min_element(front, {}, rank), front.end());
  }
  std::ranges::sort(fronts, {}, [&](const std::vector<Side>& front) { return rank(front[0]); });
  return fronts;
}

struct Opening {
  double greatest = 0;
  double largest_jump = 0;
  Peak overlap;
};

Opening opening_of(const Solution& solution, const std::vector<Vec3>& node_normals, int shell) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  Opening opening;
  for (const int t : solution.model.topology.components[shell]) {
    for (const int node : mesh.triangles[t]) {
      const Vec3 jump = -solution.total.displacement[node];
      const double gap = dot(jump, normalized(node_normals[node]));
      opening.greatest = std::max(opening.greatest, gap);
      opening.largest_jump = std::max(opening.largest_jump, norm(jump));
      if (-gap > opening.overlap.value) {
        opening.overlap = {-gap, mesh.nodes[node]};
      }
    }
  }
  return opening;
}

struct CrackShell {
  int shell = 0;
  int condition = 0;  ///< Its earliest one.
  Vec3 centre;
};

std::vector<CrackShell> ordered_cracks(const Model& model) {
  std::vector<CrackShell> cracks;
  geometry::Box box;
  for (int shell = 0; shell < model.topology.component_count(); ++shell) {
    const std::vector<int>& triangles = model.topology.components[shell];
    if (model.on_crack(triangles.front())) {
      const auto condition_of = [&](int t) { return model.condition_of_triangle[t]; };
      cracks.push_back({shell, condition_of(std::ranges::min(triangles, {}, condition_of)),
                        area_centre(model.surface.mesh, triangles)});
      box.include(cracks.back().centre);
    }
  }
  // Centres that differ only by their meshes count as level.
  const double step = box.diagonal() / 317;
  std::ranges::stable_sort(cracks, {}, [&](const CrackShell& crack) {
    const Vec3 p = step > 0 ? (crack.centre - box.low) / step : Vec3{};
    return std::tuple(crack.condition, std::round(p.x), std::round(p.y), std::round(p.z));
  });
  return cracks;
}

/// Of many cracks with the same fault, only the first is named.
class Complaint {
 public:
  void add(const std::string& text) { first_ = count_++ == 0 ? text : first_; }
  void report(std::vector<std::string>& warnings) const {
    if (count_ > 0) {
      warnings.push_back(count_ == 1 ? first_
                                     : fmt::format("{} This affects {} cracks.", first_, count_));
    }
  }

 private:
  std::string first_;
  int count_ = 0;
};

}  // namespace

std::vector<CrackResult> crack_results(const Solution& solution,
                                       std::vector<std::string>& warnings) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const std::vector<CrackShell> shells = ordered_cracks(solution.model);
  std::vector<Vec3> node_normals(shells.empty() ? 0 : mesh.nodes.size());
  std::vector<CrackResult> cracks;
  Complaint overlapping;
  Complaint coarse;
  for (const CrackShell& each : shells) {
    for (const int t : solution.model.topology.components[each.shell]) {
      for (const int node : mesh.triangles[t]) {
        node_normals[node] += geometry::area_vector(mesh.corners(t));
      }
    }
    const Opening opening = opening_of(solution, node_normals, each.shell);
    CrackResult crack{each.condition, opening.greatest, {}};
    double coarse_share = 0;
    for (const std::vector<Side>& front : fronts_of(solution.model, each.shell)) {
      coarse_share = std::max(coarse_share, add_front(solution, front, crack));
    }
    cracks.push_back(std::move(crack));

    const std::string label = label_of(solution.problem, each.condition);
    if (opening.overlap.value > 0.01 * opening.largest_jump) {
      overlapping.add(fmt::format(
          "{}: the faces of the crack pass through each other, by {:.3g} at {}. A real crack would "
          "close there. Contact is not modelled, so its opening and K are not physical.",
          label, opening.overlap.value, geometry::describe(opening.overlap.point)));
    }
    if (coarse_share > 0.2) {
      coarse.add(fmt::format(
          "{}: the mesh of the crack at {} is too coarse for stress intensity factors. Make the "
          "triangles at its front smaller than a twentieth of its width.",
          label, geometry::describe(each.centre)));
    }
  }
  overlapping.report(warnings);
  coarse.report(warnings);
  return cracks;
}

}  // namespace betti::engine
