#include "engine/residual/slivers.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/Dense>

#include "engine/loads/tractions.hpp"

namespace betti::engine {
namespace {

using geometry::Local;

// The quartics that are zero at all six nodes: two on each side, and three inside.
using Quartics = Eigen::Matrix<double, 9, 1>;
Quartics quartics_at(Local at) {
  const std::array<double, 3> l = at.weights();
  Quartics values;
  for (int k = 0; k < 3; ++k) {
    const double a = l[k];
    const double b = l[(k + 1) % 3];
    values[k] = a * b * (a - b);
    values[3 + k] = values[k] * (a - b);
    values[6 + k] = a * l[0] * l[1] * l[2];
  }
  return values;
}

// From the slopes along s and t at the six nodes, to the quartic that fits them best.
const Eigen::Matrix<double, 9, 12>& quartic_fit() {
  static const Eigen::Matrix<double, 9, 12> fit = [] {
    constexpr double step = 1e-5;
    Eigen::Matrix<double, 9, 12> slopes;
    for (Eigen::Index a = 0; const auto [s, t] : geometry::node_places) {
      slopes.col(a++) = (quartics_at({s + step, t}) - quartics_at({s - step, t})) / (2 * step);
      slopes.col(a++) = (quartics_at({s, t + step}) - quartics_at({s, t - step})) / (2 * step);
    }
    return Eigen::Matrix<double, 9, 12>((slopes * slopes.transpose()).inverse() * slopes);
  }();
  return fit;
}

// How far the smooth surface lies over a triangle. It passes through the nodes, with these normals.
class Deviation {
 public:
  Deviation(const geometry::Mesh& mesh, int triangle, const geometry::TriangleNodes& points,
            const std::vector<Vec3>& normals)
      : order_(mesh.order()) {
    const geometry::CurvedTriangle shape = mesh.shape(triangle);
    Eigen::Matrix<double, 12, 1> slopes = decltype(slopes)::Zero();
    for (int a = 0; a < points.count; ++a) {
      const auto [along_s, along_t] = shape.tangents(geometry::node_places[a]);
      slopes.segment<2>(Eigen::Index{2} * a) << -dot(normals[points[a]], along_s),
          -dot(normals[points[a]], along_t);
    }
    if (order_ == 2 && !shape.is_flat()) {
      coefficients_ = quartic_fit() * slopes;
    }
    // A chord c whose ends have the normals m and n lies (m - n) . c / 8 below its arc.
    for (int k = 0; k < 3 && order_ == 1; ++k) {
      const int next = (k + 1) % 3;
      coefficients_[k] =
          dot(normals[points[k]] - normals[points[next]], shape.corners[k] - shape.corners[next]) /
          8;
    }
    is_zero_ = coefficients_.norm() <= 1e-9 * geometry::longest_edge(shape.corners);
  }

  [[nodiscard]] bool is_zero() const { return is_zero_; }
  [[nodiscard]] double at(Local place) const {
    return order_ == 2
               ? coefficients_.dot(quartics_at(place))
               : coefficients_.head<3>().dot(Eigen::Vector3d(&elements::node_shapes(2, place)[3]));
  }

 private:
  int order_;
  Quartics coefficients_ = Quartics::Zero();
  bool is_zero_ = false;
};

// The load does the work -d S : grad v on a displacement v. `force(place, normal, direction)` is
// d S times a tangent direction.
template <class Force>
elements::Cubic<Vec3> membrane_load(const geometry::Mesh& mesh, int triangle, const Force& force) {
  const geometry::CurvedTriangle shape = mesh.shape(triangle);
  elements::Cubic<Vec3> moments{};
  for (const auto& [s, t, weight] : quadrature::triangle_rule(4 * mesh.order())) {
    const auto [along_s, along_t] = shape.tangents({s, t});
    const Vec3 normal = shape.normal({s, t});
    const auto slopes = elements::cubic_slopes({s, t});
    elements::accumulate(moments, slopes[0],
                         -0.5 * weight * force(Local{s, t}, normal, cross(along_t, normal)));
    elements::accumulate(moments, slopes[1],
                         -0.5 * weight * force(Local{s, t}, normal, cross(normal, along_s)));
  }
  return elements::best_fit(moments, mesh.order() + 1);
}

Vec3 tangent_part(const Vec3& v, const Vec3& normal) { return v - dot(v, normal) * normal; }

// The plane stress, times a direction, of a material with the tangent strain of `gradient`.
Vec3 plane_stress(const kernels::Material& material, const kernels::Gradient& gradient,
                  const Vec3& normal, const Vec3& direction) {
  const Symmetric twice_strain = kernels::Material{0, 1}.stress(gradient);
  const double twice_spread = twice_strain[0] + twice_strain[1] + twice_strain[2] -
                              dot(normal, kernels::times(twice_strain, normal));
  return material.mu *
         (tangent_part(kernels::times(twice_strain, direction), normal) +
          material.lambda / (material.lambda + 2 * material.mu) * twice_spread * direction);
}

// A stiff layer takes less strain than the base has without it: at a distance r from the loads, by
// about 1 + its stiffness over that of the base times r.
elements::Cubic<Vec3> missing_layers(const Solution& solution, int triangle) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const kernels::Material& base = solution.model.surface.material_of(triangle);
  double depth = 0;
  for (const Layer& layer : solution.problem.layers) {
    depth += layer.thickness * solution.problem.materials[layer.material].elastic.mu / base.mu;
  }
  return membrane_load(mesh, triangle, [&](Local at, const Vec3& normal, const Vec3& direction) {
    const kernels::Gradient gradient = element_gradient(solution, triangle, at);
    Vec3 force;
    for (const Layer& layer : solution.problem.layers) {
      force += layer.thickness * (plane_stress(solution.problem.materials[layer.material].elastic,
                                               gradient, normal, direction) -
                                  plane_stress(base, gradient, normal, direction));
    }
    return force / (1 + depth / norm(mesh.shape(triangle).point(at) - solution.model.ground_level));
  });
}

}  // namespace

std::vector<elements::Cubic<Vec3>> sliver_forces(const Solution& solution, const Patches& patches,
                                                 const SurfaceStress& stress) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  const std::vector<Vec3>& normals = mesh.order() == 1 ? stress.normal : patches.smooth_normals;
  std::vector<elements::Cubic<Vec3>> forces(mesh.triangles.size());
  tbb::parallel_for(0, mesh.triangle_count(), [&](int t) {
    if (t >= model.loaded_triangles && model.twin_of(t) < 0) {
      forces[t] = missing_layers(solution, t);
    }
    if (t >= model.shown_triangles || model.on_crack(t) || model.surface.held[t] != 0) {
      return;
    }
    const Deviation deviation(mesh, t, patches.points_of_triangle[t], normals);
    if (deviation.is_zero()) {
      return;
    }
    // A pressure acts on the true surface too, so only the rest of the stress counts.
    forces[t] = membrane_load(mesh, t, [&](Local at, const Vec3& normal, const Vec3& direction) {
      const Symmetric own = interpolated_stress(patches, stress, t, at);
      return deviation.at(at) * (tangent_part(kernels::times(own, direction), normal) -
                                 dot(normal, kernels::times(own, normal)) * direction);
    });
  });
  return forces;
}

std::vector<double> sliver_depths(const Model& model, const Patches& patches,
                                  const SurfaceStress& stress) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const std::vector<Vec3>& normals = mesh.order() == 1 ? stress.normal : patches.smooth_normals;
  std::vector<double> depths(model.shown_triangles);
  for (int t = 0; t < model.shown_triangles; ++t) {
    const Deviation deviation(mesh, t, patches.points_of_triangle[t], normals);
    for (const auto& [s, r, weight] : quadrature::triangle_rule(6)) {
      depths[t] = std::max(depths[t], model.on_crack(t) ? 0 : std::abs(deviation.at({s, r})));
    }
  }
  return depths;
}

ShapeError::ShapeError(const geometry::Mesh& mesh, const Patches& patches)
    : mesh_(mesh), patches_(patches) {}

double ShapeError::at(int triangle, geometry::Local place) const {
  return Deviation(mesh_, triangle, patches_.points_of_triangle[triangle], patches_.smooth_normals)
      .at(place);
}

// At a distance r from a force F, the ground of a half-space moves by at most F / (2 pi mu r).
double horizon_displacement(const Solution& solution) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  Vec3 force;
  double compliance = 0;
  for (int t = 0; t < mesh.triangle_count() && model.surface.domain == Domain::half_space; ++t) {
    if (model.on_crack(t) || model.is_bounded(model.body_of(t))) {
      continue;
    }
    force +=
        from_eigen(resultant_on(mesh, solution.remainder.traction, std::array{t}, {}).head<3>());
    for (int k = 0; k < 3 && t >= model.shown_triangles; ++k) {
      if (model.topology.neighbours[t][k] < 0) {
        const double reach =
            norm(mesh.shape(t).point(geometry::node_places[3 + k]) - model.ground_level);
        compliance = std::max(compliance,
                              1 / (2 * std::numbers::pi * model.surface.material_of(t).mu * reach));
      }
    }
  }
  return norm(force) * compliance;
}

}  // namespace betti::engine
