// Superconvergent patch recovery: round each corner, a quadratic is fitted to the gradients that
// the elements have at their samples. A middle node takes the mean of its two corners' fits.
#include <tbb/parallel_for.h>

#include <Eigen/Cholesky>
#include <algorithm>

#include "engine/fields/surface_stress.hpp"

namespace betti::engine {
namespace {

using Components = Eigen::Matrix<double, 1, 9>;

// Where a patch is too narrow to determine the highest terms, this drops them.
constexpr double curvature_damping = 1e-5;

struct GradientSample {
  Vec3 point;
  double weight = 0;
  Components values;
};

template <int Degree>
std::span<const quadrature::TrianglePoint> sample_rule() {
  return quadrature::triangle_rule(2 * Degree);
}

template <int Degree>
class CornerFit {
 public:
  static constexpr int size = (Degree + 1) * (Degree + 2) / 2;
  using Terms = Eigen::Matrix<double, size, 1>;

  CornerFit() = default;
  CornerFit(const Vec3& corner, const Vec3& normal, std::span<const GradientSample> all,
            std::span<const int> triangles)
      : origin_(corner) {
    const auto for_each_sample = [&](const auto& visit) {
      for (const int t : triangles) {
        std::ranges::for_each(
            all.subspan(sample_rule<Degree>().size() * t, sample_rule<Degree>().size()), visit);
      }
    };
    // Axes in which the samples have unit spread every way, so that slivers fit as well as any.
    Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
    double total = 0;
    for_each_sample([&](const GradientSample& sample) {
      spread += sample.weight * to_eigen(sample.point - origin_) *
                to_eigen(sample.point - origin_).transpose();
      total += sample.weight;
    });
    const auto product = [&](const Vec3& a, const Vec3& b) {
      return to_eigen(a).dot(spread * to_eigen(b)) / total;
    };
    const Vec3 across =
        cross(normal, all[sample_rule<Degree>().size() * triangles[0]].point - origin_);
    axes_[0] = across / std::sqrt(product(across, across));
    axes_[1] = cross(normal, axes_[0]);
    axes_[1] -= product(axes_[0], axes_[1]) * axes_[0];
    axes_[1] = axes_[1] / std::sqrt(product(axes_[1], axes_[1]));

    Eigen::Matrix<double, size, size> gram = Eigen::Matrix<double, size, size>::Zero();
    gram.diagonal().tail(size - 3).fill(curvature_damping * total);
    coefficients_.setZero();
    for_each_sample([&](const GradientSample& sample) {
      const Terms terms = terms_at(sample.point);
      gram += sample.weight * terms * terms.transpose();
      coefficients_ += sample.weight * terms * sample.values;
    });
    coefficients_ = gram.ldlt().solve(coefficients_).eval();
  }

  [[nodiscard]] Components at(const Vec3& point) const {
    return terms_at(point).transpose() * coefficients_;
  }

 private:
  [[nodiscard]] Terms terms_at(const Vec3& point) const {
    const double a = dot(point - origin_, axes_[0]);
    const double b = dot(point - origin_, axes_[1]);
    const std::array<double, 10> terms{1,     a,         b,         a * a,     b * b,
                                       a * b, a * a * a, b * b * b, a * a * b, a * b * b};
    return Terms(terms.data());
  }

  Vec3 origin_;
  std::array<Vec3, 2> axes_;
  Eigen::Matrix<double, size, 9> coefficients_;
};

template <int Degree>
std::vector<GradientSample> gradient_samples(const Solution& solution) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  std::vector<GradientSample> samples(sample_rule<Degree>().size() * mesh.triangles.size());
  tbb::parallel_for(0, mesh.triangle_count(), [&](int t) {
    const geometry::CurvedTriangle shape = mesh.shape(t);
    GradientSample* next = &samples[sample_rule<Degree>().size() * t];
    for (const quadrature::TrianglePoint& point : sample_rule<Degree>()) {
      const geometry::Local at{point.s, point.t};
      const kernels::Gradient g =
          solution.model.on_crack(t) ? kernels::Gradient() : element_gradient(solution, t, at);
      *next++ = {
          shape.point(at), point.weight * norm(shape.area_vector(at)),
          Components{g[0].x, g[0].y, g[0].z, g[1].x, g[1].y, g[1].z, g[2].x, g[2].y, g[2].z}};
    }
  });
  return samples;
}

// The corner's own triangles, and their neighbours in the patch if those are only one or two.
std::vector<int> stencil_of(const Patches& patches, int point) {
  const std::span<const int> fan = patches.triangles_of(point);
  std::vector<int> triangles(fan.begin(), fan.end());
  for (const int t : fan.size() < 3 ? fan : fan.first(0)) {
    const geometry::TriangleNodes& points = patches.points_of_triangle[t];
    for (const int next : std::span(points.end() - 3, 3)) {
      for (const int other : patches.triangles_of(next)) {
        if (std::ranges::count(triangles, other) == 0) {
          triangles.push_back(other);
        }
      }
    }
  }
  return triangles;
}

template <int Degree>
void recover_by_fits(const Solution& solution, const Patches& patches, SurfaceStress& result) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const std::vector<GradientSample> samples = gradient_samples<Degree>(solution);
  const auto place_of = [&](int point) {
    return patches.points_of_triangle[patches.triangles_of(point)[0]].place_of(point);
  };
  std::vector<int> fit_of_point(patches.point_count(), -1);
  int corners = 0;
  for (int point = 0; point < patches.point_count(); ++point) {
    fit_of_point[point] = place_of(point) < 3 ? corners++ : -1;
  }
  result.normal = patches.smooth_normals;
  std::vector<CornerFit<Degree>> fits(corners);
  tbb::parallel_for(0, patches.point_count(), [&](int point) {
    if (fit_of_point[point] >= 0) {
      fits[fit_of_point[point]] = {mesh.nodes[patches.node_of_point[point]], result.normal[point],
                                   samples, stencil_of(patches, point)};
    }
  });
  tbb::parallel_for(0, patches.point_count(), [&](int point) {
    const geometry::TriangleNodes& points =
        patches.points_of_triangle[patches.triangles_of(point)[0]];
    const int place = place_of(point);
    const Vec3& x = mesh.nodes[patches.node_of_point[point]];
    const Components g =
        0.5 * (fits[fit_of_point[points[place % 3]]].at(x) +
               fits[fit_of_point[points[place < 3 ? place : (place + 1) % 3]]].at(x));
    result.gradient[point] = {Vec3{g[0], g[1], g[2]}, {g[3], g[4], g[5]}, {g[6], g[7], g[8]}};
  });
}

// A fit smooths a peak, and the elements' own gradients overshoot beside a sudden change. The fit
// reaches twice as far, and gets half the weight.
void blend_with_own_gradients(const Solution& solution, const Patches& patches,
                              SurfaceStress& result) {
  const Model& model = solution.model;
  result.scatter.resize(patches.point_count());
  tbb::parallel_for(0, patches.point_count(), [&](int point) {
    const std::span<const int> fan = patches.triangles_of(point);
    if (model.on_crack(fan[0])) {
      return;
    }
    kernels::Gradient& fitted = result.gradient[point];
    kernels::Gradient half_way{};
    for (const int t : fan) {
      const kernels::Gradient own =
          element_gradient(solution, t, just_inside(patches.points_of_triangle[t].place_of(point)));
      for (int i = 0; i < 3; ++i) {
        half_way[i] += 0.5 / static_cast<double>(fan.size()) * (own[i] - fitted[i]);
      }
    }
    result.scatter[point] = model.surface.material_of(fan[0]).stress(half_way);
    for (int i = 0; i < 3; ++i) {
      fitted[i] += 4.0 / 3 * half_way[i];
    }
  });
}

}  // namespace

void recover_quadratic(const Solution& solution, const Patches& patches, SurfaceStress& result) {
  const bool is_cubic = solution.is_corrected() && solution.model.surface.mesh.order() == 2;
  (is_cubic ? recover_by_fits<3> : recover_by_fits<2>)(solution, patches, result);
  if (solution.is_corrected()) {
    blend_with_own_gradients(solution, patches, result);
  }
}

}  // namespace betti::engine
