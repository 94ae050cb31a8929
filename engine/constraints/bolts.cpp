#include "engine/constraints/bolts.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "engine/model/measures.hpp"
#include "engine/rigid_motion.hpp"
#include "engine/setup/validation.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {
namespace {

// A bolt spreads alike across its axis, so that is the principal axis unlike the other two.
Vec3 axis_of(const geometry::Mesh& mesh, const std::vector<int>& triangles, const Vec3& centre) {
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  for (const int t : triangles) {
    const geometry::CurvedTriangle shape = mesh.shape(t);
    for (const auto& [s, r, weight] : quadrature::triangle_rule(6)) {
      const Eigen::Vector3d x = to_eigen(shape.point({s, r}) - centre);
      spread += weight * dot(from_eigen(x), shape.area_vector({s, r})) * x * x.transpose();
    }
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes(spread);
  const Eigen::Vector3d& sizes = axes.eigenvalues();
  return from_eigen(axes.eigenvectors().col(sizes[2] * sizes[0] > sizes[1] * sizes[1] ? 2 : 0));
}

// A contact face beside the shank lets it slide.
bool holds_along(const Problem& problem, const Model& model, int t, const Vec3& axis) {
  const int index = model.condition_of_triangle[t];
  const bool is_across =
      std::abs(dot(model.surface.mesh.shape(t).normal(geometry::centre_place), axis)) > least_slant;
  return model.twin_of(t) >= 0 || model.surface.held[t] != 0 ||
         (is_across && model.is_contact_face(t)) ||
         (index >= 0 &&
          (problem.conditions[index].rigid || (is_across && problem.conditions[index].sliding)));
}

BoltCut cut_of(const Problem& problem, const Model& model, int index, int body,
               const std::vector<int>& triangles) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const Bolt& bolt = problem.bolts[index];
  const Vec3 centre = area_centre(mesh, triangles);
  const Vec3 axis = bolt.axis.value_or(axis_of(mesh, triangles, centre));
  const auto height = [&](int node) { return dot(mesh.nodes[node] - centre, axis); };
  std::vector<std::pair<double, double>> held;
  std::pair<double, double> ends;
  double volume = 0;
  for (const int t : triangles) {
    const auto [low, high] = std::ranges::minmax(mesh.nodes_of(t), {}, height);
    ends = {std::min(ends.first, height(low)), std::max(ends.second, height(high))};
    volume += geometry::cone_volume(mesh.shape(t), centre);
    if (holds_along(problem, model, t, axis)) {
      held.emplace_back(height(low), height(high));
    }
    const int condition = model.condition_of_triangle[t];
    require(condition < 0 || !problem.conditions[condition].spring,
            "{} rests on springs, which is not supported.", bolt.label);
  }
  std::ranges::sort(held);
  std::pair<double, double> free;
  for (double reached = held.empty() ? 0 : held[0].second; const auto& [from, to] : held) {
    free = from - reached > free.second - free.first ? std::pair(reached, from) : free;
    reached = std::max(reached, to);
  }
  const double length = ends.second - ends.first;
  require(free.second - free.first > 1e-3 * length,
          "{}: {} has no free shank between two places that hold it. Draw its hole with a "
          "clearance, or list it under \"contacts\"; or give its \"axis\".",
          bolt.label, problem.name_of_part(model.bodies[body].part));
  const double young = problem.materials[model.bodies[body].material].elastic.young();
  return {index, body, centre + 0.5 * (free.first + free.second) * axis, axis,
          young * volume / (length * length)};
}

}  // namespace

void cut_bolts(const Problem& problem, Model& model) {
  for (int index = 0; index < std::ssize(problem.bolts); ++index) {
    const std::vector<std::vector<int>> triangles = triangles_of_bodies(model);
    for (int body = 0; body < model.body_count(); ++body) {
      if (std::ranges::count(problem.bolts[index].parts, model.bodies[body].part) > 0) {
        require(std::ranges::count(model.bolts, body, &BoltCut::body) == 0,
                "{} names a solid that is a bolt already.", problem.bolts[index].label);
        model.bolts.push_back(cut_of(problem, model, index, body, triangles[body]));
      }
    }
  }
}

}  // namespace betti::engine
