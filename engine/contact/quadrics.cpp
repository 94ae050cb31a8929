#include "engine/contact/quadrics.hpp"

#include <Eigen/Eigenvalues>

namespace betti::engine {

// At the border of a face, one of the three neighbours lies on another surface.
std::optional<Quadric> Quadric::through(const Model& model, int triangle) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const geometry::CurvedTriangle shape = mesh.shape(triangle);
  Quadric quadric(shape.point(geometry::centre_place), geometry::longest_edge(shape.corners));
  if (shape.is_flat()) {
    return quadric;
  }
  for (int left_out = -1; left_out < 3; ++left_out) {
    std::vector<int> triangles{triangle};
    for (int k = 0; k < 3; ++k) {
      if (const int other = model.topology.neighbours[triangle][k]; k != left_out && other >= 0) {
        triangles.push_back(other);
      }
    }
    if (triangles.size() > 2 && quadric.fit(mesh, triangles)) {
      return quadric;
    }
  }
  return std::nullopt;
}

double Quadric::height_over(const Vec3& point, const Vec3& normal) const {
  const auto value = [&](double step) {
    return coefficients_.dot(terms_at(point + step * normal));
  };
  return coefficients_.isZero(0) ? 0 : -2 * size_ * value(0) / (value(size_) - value(-size_));
}

Quadric::Terms Quadric::terms_at(const Vec3& point) const {
  const auto [x, y, z] = (point - origin_) / size_;
  return {1, x, y, z, x * x, y * y, z * z, x * y, y * z, z * x};
}

// One combination of the terms must vanish at all nodes, and no second one nearly so.
bool Quadric::fit(const geometry::Mesh& mesh, const std::vector<int>& triangles) {
  constexpr double rounding = 1e-14;
  constexpr double least_lead = 1e3;
  Eigen::Matrix<double, 10, 10> gram = decltype(gram)::Zero();
  for (const int t : triangles) {
    for (const int node : mesh.nodes_of(t)) {
      gram += terms_at(mesh.nodes[node]) * terms_at(mesh.nodes[node]).transpose();
    }
  }
  const Eigen::SelfAdjointEigenSolver<decltype(gram)> ways(gram / gram.trace());
  coefficients_ = ways.eigenvectors().col(0);
  return ways.eigenvalues()[0] < rounding &&
         ways.eigenvalues()[1] > least_lead * std::max(ways.eigenvalues()[0], 1e-16);
}

}  // namespace betti::engine
