#include "engine/fields/surface_stress.hpp"

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <numbers>

#include "engine/fields/least_squares.hpp"

namespace betti::engine {
namespace {

/// The hub of a fan with more triangles than this does not widen its neighbours' stencils.
constexpr std::size_t widest_fan = 24;
/// Where a patch is too narrow to determine the highest terms of a fit, this drops them.
constexpr double fit_damping = 1e-3;

void sort_uniquely(std::vector<int>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// Recovers the stress at one point after another.
class Recovery {
 public:
  Recovery(const Solution& solution, const Patches& patches)
      : solution_(solution), patches_(patches), mesh_(solution.model.surface.mesh) {}

  void recover(int point, kernels::Gradient& gradient, Vec3& normal) {
    const int first = patches_.triangles_of(point).front();
    node_ = patches_.node_of_point[point];
    gather(point);
    normal = mean_normal_;
    if (solution_.model.on_crack(first)) {
      return;
    }
    choose_axes();
    fit_quadratic();
    const SurfaceJet jet{mesh_.nodes[node_], derivatives(mesh_.nodes),
                         derivatives(solution_.remainder.displacement)};
    normal = jet.normal();
    gradient = completed_gradient(solution_, first, jet, traction(normal));
    // A fan that folds onto a line has no tangent plane, so one of its triangles stands in.
    if (!std::isfinite(norm(normal))) {
      normal = patches_.normals[first];
      gradient = element_gradient(solution_, first, geometry::centre_place);
    }
  }

 private:
  /// The point's triangles; on a patch's edge, or if they are few, also those of its neighbours.
  void gather(int point) {
    const std::span<const int> fan = patches_.triangles_of(point);
    triangles_.assign(fan.begin(), fan.end());
    Vec3 sum;
    for (const int t : fan) {
      sum += geometry::area_vector(mesh_.corners(t));
    }
    mean_normal_ = normalized(sum);
    list_neighbours(point);
    if (neighbours_.size() == fan.size() && fan.size() >= 6) {
      return;
    }
    for (const int neighbour : neighbours_) {
      const std::span<const int> next = patches_.triangles_of(neighbour);
      if (next.size() <= widest_fan) {
        std::ranges::copy_if(next, std::back_inserter(triangles_),
                             [&](int t) { return dot(patches_.normals[t], mean_normal_) > 0.45; });
      }
    }
    sort_uniquely(triangles_);
    list_neighbours(point);
  }

  void list_neighbours(int point) {
    neighbours_.clear();
    for (const int t : triangles_) {
      std::ranges::remove_copy(patches_.points_of_triangle[t], std::back_inserter(neighbours_),
                               point);
    }
    sort_uniquely(neighbours_);
  }

  /// Tangent axes in which the neighbours have unit spread every way, so that slivers fit as well
  /// as any triangles.
  void choose_axes() {
    offsets_.clear();
    for (const int neighbour : neighbours_) {
      offsets_.push_back(mesh_.nodes[patches_.node_of_point[neighbour]] - mesh_.nodes[node_]);
    }
    const auto spread = [&](const Vec3& a, const Vec3& b) {
      double sum = 0;
      for (const Vec3& offset : offsets_) {
        sum += dot(offset, a) * dot(offset, b);
      }
      return sum / static_cast<double>(offsets_.size());
    };
    const Vec3 across = normalized(cross(mean_normal_, offsets_.front()));
    axes_[0] = across / std::sqrt(spread(across, across));
    axes_[1] = cross(mean_normal_, across);
    axes_[1] -= spread(axes_[0], axes_[1]) * axes_[0];
    axes_[1] = axes_[1] / std::sqrt(spread(axes_[1], axes_[1]));
  }

  /// Through the point's own value. Nearer neighbours weigh more.
  void fit_quadratic() {
    quadratic_.clear();
    for (const Vec3& offset : offsets_) {
      const double a = dot(offset, axes_[0]);
      const double b = dot(offset, axes_[1]);
      const double spread = 0.1 + a * a + b * b;
      quadratic_.add({a, b, a * a, b * b, std::numbers::sqrt2 * a * b}, 1 / (spread * spread));
    }
    for (const int function : {2, 3, 4}) {
      quadratic_.damp(function, fit_damping);
    }
    quadratic_.solve();
  }

  /// Of a nodal field, along the two axes.
  [[nodiscard]] std::array<Vec3, 2> derivatives(const std::vector<Vec3>& nodal) const {
    std::array<Vec3, 2> sums;
    for (std::size_t k = 0; k < neighbours_.size(); ++k) {
      const Vec3 shares = quadratic_.shares(k);
      const Vec3 change = nodal[patches_.node_of_point[neighbours_[k]]] - nodal[node_];
      sums[0] += shares.x * change;
      sums[1] += shares.y * change;
    }
    return sums;
  }

  /// The total traction on the plane with this normal. A facet's pressure turns with the plane.
  Vec3 traction(const Vec3& normal) {
    const std::vector<Vec3>& tractions = solution_.total.traction;
    if (std::ranges::all_of(triangles_, [&](int t) { return tractions[t] == Vec3{}; })) {
      return {};
    }
    linear_.clear();
    double area = 0;
    for (const int t : triangles_) {
      const geometry::Corners p = mesh_.corners(t);
      const Vec3 offset = geometry::centroid(p) - mesh_.nodes[node_];
      const double weight = geometry::area(p);
      linear_.add({1, dot(offset, axes_[0]), dot(offset, axes_[1])}, weight);
      area += weight;
    }
    for (const int function : {1, 2}) {
      linear_.damp(function, 0.1 * fit_damping * area);
    }
    linear_.solve();
    Vec3 sum;
    for (std::size_t k = 0; k < triangles_.size(); ++k) {
      const Vec3& facet = patches_.normals[triangles_[k]];
      const Vec3& value = tractions[triangles_[k]];
      sum += linear_.shares(k).x * (value + dot(value, facet) * (normal - facet));
    }
    return sum;
  }

  const Solution& solution_;
  const Patches& patches_;
  const geometry::Mesh& mesh_;
  int node_ = 0;
  Vec3 mean_normal_;
  std::array<Vec3, 2> axes_;
  std::vector<int> triangles_;
  std::vector<int> neighbours_;
  std::vector<Vec3> offsets_;  ///< Of the neighbours.
  LeastSquares<5> quadratic_;
  LeastSquares<3> linear_;
};

}  // namespace

void recover_linear(const Solution& solution, const Patches& patches, SurfaceStress& result) {
  tbb::parallel_for(tbb::blocked_range<int>(0, patches.point_count(), 512),
                    [&](const tbb::blocked_range<int>& points) {
                      Recovery recovery(solution, patches);
                      for (int point = points.begin(); point < points.end(); ++point) {
                        recovery.recover(point, result.gradient[point], result.normal[point]);
                      }
                    });
}

}  // namespace betti::engine
