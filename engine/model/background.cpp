#include "engine/model/background.hpp"

#include <algorithm>

#include "engine/model/measures.hpp"

namespace betti::engine {

Background::Background(const Problem& problem, const Model& model)
    : model_(&model),
      remote_stress_(problem.remote_stress.value_or(Symmetric{})),
      weight_(problem.density.value_or(0) * problem.gravity.value_or(Vec3{})) {
  for (const std::vector<int>& triangles : triangles_of_bodies(model)) {
    bodies_.push_back({area_centre(model.surface.mesh, triangles), {}, {}});
  }
  if (problem.domain == Domain::half_space) {
    bodies_.front().origin = model.ground_level;
    // Both were checked to suit the ground. What rounding has left would load it out to infinity.
    const Vec3 up = normalized(problem.outward);
    weight_ = dot(weight_, up) * up;
    const Vec3 traction = kernels::times(remote_stress_, up);
    const Vec3 half = traction - 0.5 * dot(traction, up) * up;
    for (int i = 0; i < 3; ++i) {
      for (int j = i; j < 3; ++j) {
        remote_stress_[kernels::symmetric_index(i, j)] -= half[i] * up[j] + up[i] * half[j];
      }
    }
  }
}

void Background::follow_supports(const BoundaryValues& given) {
  const geometry::Mesh& mesh = model_->surface.mesh;
  const std::vector<std::vector<int>> triangles = triangles_of_bodies(*model_);
  for (int body = model_->is_bounded(0) ? 0 : 1; body < model_->body_count; ++body) {
    Body moved{origin(body), {}, {}};
    for (int axis = 0; axis < 3; ++axis) {
      const auto holds = [&](int t) { return model_->holds(t, axis); };
      const bool held = std::ranges::any_of(triangles[body], holds);
      double given_sum = 0;
      double own_sum = 0;
      double area = 0;
      for (const int t : triangles[body]) {
        if (held ? holds(t) : weight_ != Vec3{} && !model_->on_crack(t)) {
          const double share = geometry::area(mesh.corners(t)) / 3;
          for (const int node : mesh.triangles[t]) {
            given_sum += share * given.displacement[node][axis];
            own_sum += share * at(body, mesh.nodes[node]).displacement[axis];
            area += share;
          }
        }
      }
      if (area > 0) {
        moved.support_shift[axis] = given_sum / area;
        moved.displacement[axis] = (given_sum - own_sum) / area;
      }
    }
    bodies_[body] = moved;
  }
}

FieldValue Background::at(int body, const Vec3& point) const {
  const kernels::Material& material = model_->surface.material;
  const Vec3 x = point - origin(body);
  FieldValue field{bodies_[body].displacement, {}};
  if (weight_ != Vec3{}) {
    // u = -b s^2 / (2 (lambda + 2 mu)), where s is the distance along the weight b.
    const Vec3 down = normalized(weight_);
    const Vec3 slope = -dot(x, down) / (material.lambda + 2 * material.mu) * weight_;
    field.displacement += 0.5 * dot(x, down) * slope;
    field.stress = material.stress({slope.x * down, slope.y * down, slope.z * down});
  }
  if (!model_->is_bounded(body)) {
    const double trace = remote_stress_[0] + remote_stress_[1] + remote_stress_[2];
    const Vec3 strained = kernels::times(remote_stress_, x) / (2 * material.mu) -
                          material.poisson() * trace / material.young() * x;
    accumulate(field, 1, {strained, remote_stress_});
    if (model_->surface.domain == Domain::half_space) {
      field.displacement = {};
    }
  }
  return field;
}

void Background::add_to(BoundaryValues& values, double factor) const {
  const auto at_rest = [](const Body& body) { return body.displacement == Vec3{}; };
  if (weight_ == Vec3{} && remote_stress_ == Symmetric{} && std::ranges::all_of(bodies_, at_rest)) {
    return;
  }
  const geometry::Mesh& mesh = model_->surface.mesh;
  std::vector<bool> done(mesh.nodes.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const int body = model_->body_of(t);
    const geometry::Corners p = mesh.corners(t);
    const Symmetric stress = at(body, geometry::centroid(p)).stress;
    values.traction[t] += factor * kernels::times(stress, geometry::normal(p));
    for (const int node : mesh.triangles[t]) {
      if (!done[node] && !model_->on_crack(t)) {
        values.displacement[node] += factor * at(body, mesh.nodes[node]).displacement;
        done[node] = true;
      }
    }
  }
}

}  // namespace betti::engine
