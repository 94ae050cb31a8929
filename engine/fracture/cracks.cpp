#include "engine/fracture/cracks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "engine/fracture/fronts.hpp"
#include "engine/model/conditions.hpp"
#include "geometry/describe.hpp"
#include "geometry/highest_place.hpp"

namespace betti::engine {
namespace {

/// K = limit mu sqrt(2 pi) / (4 (1 - nu)), and without the 1 - nu for tearing.
std::array<double, 3> intensity_from(const Vec3& limit, const FrontSample& frame,
                                     const kernels::Material& material) {
  const Vec3 k = material.mu * std::sqrt(2 * std::numbers::pi) / 4 * limit;
  const double plane_strain = 1 - material.poisson();
  return {dot(k, frame.normal) / plane_strain,
          dot(k, cross(frame.tangent, frame.normal)) / plane_strain, dot(k, frame.tangent)};
}

/// Irregular triangles make single values stray, and a mean with the neighbours halves that. At
/// order 2 it reaches three points each way and keeps a parabola. What it changes counts as error.
void smooth_along(std::span<FrontPoint> front, bool closed, int order) {
  const std::array<double, 4> weights = order == 1
                                            ? std::array{0.5, 0.25, 0.0, 0.0}
                                            : std::array{7.0 / 21, 6.0 / 21, 3.0 / 21, -2.0 / 21};
  const std::vector<FrontPoint> raw(front.begin(), front.end());
  const int count = static_cast<int>(raw.size());
  for (int k = 0; k < count; ++k) {
    for (int mode = 0; mode < 3; ++mode) {
      double sum = 0;
      for (int step = -3; step <= 3; ++step) {
        const int other =
            closed ? (k + step + 3 * count) % count : std::clamp(k + step, 0, count - 1);
        sum += weights[std::abs(step)] * raw[other].intensity[mode];
      }
      front[k].intensity[mode] = sum;
      front[k].error[mode] = std::hypot(raw[k].error[mode], 0.5 * (sum - raw[k].intensity[mode]));
    }
  }
}

/// Where a front meets the surface the singularity is no square root. So the boundary layer at the
/// start of these points, and at least their first side, takes its values from inside.
template <class Iterator>
void extrapolate_to_end(Iterator first, Iterator last, int per_side, double end, double length) {
  const auto first_beyond = [&](Iterator from, double share) {
    return std::find_if(from, last - 1, [&](const FrontPoint& point) {
      return std::abs(point.arc_length - end) >= share * length;
    });
  };
  const Iterator next = first_beyond(first + per_side, boundary_layer_share);
  const Iterator inner = first_beyond(std::max(first + 3 * per_side, std::min(next + 1, last - 1)),
                                      3 * boundary_layer_share);
  for (; first != next && next != inner; ++first) {
    const double share =
        (first->arc_length - inner->arc_length) / (next->arc_length - inner->arc_length);
    for (int mode = 0; mode < 3; ++mode) {
      first->intensity[mode] = std::lerp(inner->intensity[mode], next->intensity[mode], share);
    }
    first->error = next->error;
  }
}

void extrapolate_to_ends(std::span<FrontPoint> front, int per_side, double length) {
  if (std::ssize(front) >= 7 * per_side) {
    extrapolate_to_end(front.begin(), front.end(), per_side, 0, length);
    extrapolate_to_end(front.rbegin(), front.rend(), per_side, length, length);
  }
}

/// Near the surface K goes as a power of the depth, about nu^2 / 2 by Benthem's exponents. A side
/// that is longer than the boundary layer leaves K open by that power of their ratio.
void add_error_of_ends(std::span<FrontPoint> front, int per_side, double length, double poisson) {
  for (const std::span<FrontPoint> side : {front.first(per_side), front.last(per_side)}) {
    const double middle = 0.5 * (side.front().arc_length + side.back().arc_length);
    const double ratio = 2 * std::min(middle, length - middle) / (boundary_layer_share * length);
    for (FrontPoint& point : side) {
      for (int mode = 0; mode < 3; ++mode) {
        point.error[mode] =
            std::hypot(point.error[mode], 0.5 * poisson * poisson * std::log(std::max(ratio, 1.0)) *
                                              point.intensity[mode]);
      }
    }
  }
}

/// Appends a front to `crack`; returns the share of it behind which the crack is too coarse.
double add_front(const Solution& solution, const CrackSheet& sheet, const Front& front,
                 CrackResult& crack) {
  const int order = solution.model.surface.mesh.order();
  const kernels::Material& material = solution.model.surface.material_of(front.sides[0].triangle);
  double arc_length = 0;
  double coarse_length = 0;
  for (const FrontSample& sample : order == 1 ? sample_linear_front(solution, front)
                                              : sample_quadratic_front(solution, sheet, front)) {
    crack.front.push_back(
        {sample.point, static_cast<int>(crack.closed.size()), arc_length + 0.5 * sample.length,
         intensity_from(sample.limit, sample, material),
         intensity_from(1.5 * (sample.other_limit - sample.limit), sample, material), 0,
         cross(sample.tangent, sample.normal), sample.normal});
    arc_length += sample.length;
    coarse_length += sample.is_coarse ? sample.length : 0;
  }
  crack.closed.push_back(front.closed);
  const std::span points = std::span(crack.front).last(order * front.sides.size());
  if (!front.closed) {
    extrapolate_to_ends(points, order, arc_length);
  }
  smooth_along(points, front.closed, order);
  // Smoothing flattens the ends. A growing front keeps that, as it steadies its steps.
  if (!front.closed && !solution.problem.growth) {
    extrapolate_to_ends(points, order, arc_length);
    add_error_of_ends(points, order, arc_length, material.poisson());
  }
  for (FrontPoint& point : points) {
    const auto [k1, k2, k3] = point.intensity;
    point.release_rate =
        ((1 - material.poisson()) * (k1 * k1 + k2 * k2) + k3 * k3) / (2 * material.mu);
  }
  return coarse_length / arc_length;
}

void make_errors_relative(CrackResult& crack) {
  double largest = std::numeric_limits<double>::min();
  for (const FrontPoint& point : crack.front) {
    for (const double k : point.intensity) {
      largest = std::max(largest, std::abs(k));
    }
  }
  for (FrontPoint& point : crack.front) {
    for (double& error : point.error) {
      error /= largest;
    }
  }
}

struct Opening {
  double greatest = 0;
  double largest_jump = 0;
  Peak overlap;
};

Opening opening_of(const Solution& solution, const std::vector<Vec3>& node_normals,
                   const CrackSheet& sheet) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  Opening opening;
  for (const int t : sheet.triangles) {
    for (const int node : mesh.nodes_of(t)) {
      const Vec3 jump = jump_of(solution, sheet, solution.total.displacement[node]);
      const double gap = dot(jump, normalized(node_normals[node]));
      opening.greatest = std::max(opening.greatest, gap);
      opening.largest_jump = std::max(opening.largest_jump, norm(jump));
      if (-gap > opening.overlap.value) {
        opening.overlap = {-gap, mesh.nodes[node]};
      }
    }
    // A corrected solution is as good between the nodes, where the widest place may lie.
    if (solution.is_corrected()) {
      const auto gap_at = [&](geometry::Local at) {
        return dot(jump_of(solution, sheet, solution.displacement_at(t, at)),
                   mesh.shape(t).normal(at));
      };
      opening.greatest = std::max(opening.greatest, geometry::highest_place(gap_at).second);
    }
  }
  return opening;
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
  const std::vector<CrackSheet> sheets = crack_sheets(solution.problem, solution.model);
  std::vector<Vec3> node_normals(sheets.empty() ? 0 : mesh.nodes.size());
  std::vector<CrackResult> cracks;
  Complaint overlapping;
  Complaint coarse;
  for (const CrackSheet& each : sheets) {
    for (const int t : each.triangles) {
      for (const int node : mesh.nodes_of(t)) {
        node_normals[node] += geometry::area_vector(mesh.corners(t));
      }
    }
    const Opening opening = opening_of(solution, node_normals, each);
    CrackResult crack{each.condition, opening.greatest, {}, {}};
    double coarse_share = 0;
    for (const Front& front : fronts_of(solution.model, each)) {
      coarse_share = std::max(coarse_share, add_front(solution, each, front, crack));
    }
    make_errors_relative(crack);
    if (solution.problem.growth) {
      measure_crack(solution.model, each, crack);
    }
    cracks.push_back(std::move(crack));

    const std::string label = label_of(solution.problem, each.condition);
    if (opening.overlap.value > 0.01 * opening.largest_jump &&
        !solution.problem.conditions[each.condition].compression_only) {
      overlapping.add(fmt::format(
          "{}: the faces of the crack pass through each other, by {:.3g} at {}. A real crack would "
          "close there. Without \"contact\", its opening and K are not physical.",
          label, opening.overlap.value, geometry::describe(opening.overlap.point)));
    }
    if (coarse_share > 0.2) {
      coarse.add(fmt::format(
          "{}: the mesh of the crack at {} is too coarse for stress intensity factors. Make the "
          "triangles at its front smaller than a {} of its width.",
          label, geometry::describe(each.centre), mesh.order() == 1 ? "twentieth" : "fifth"));
    }
  }
  overlapping.report(warnings);
  coarse.report(warnings);
  return cracks;
}

}  // namespace betti::engine
