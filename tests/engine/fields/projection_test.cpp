#include "engine/contact/projection.hpp"

#include <doctest/doctest.h>

#include "quadrature/gauss.hpp"
#include "tests/support/problems.hpp"

namespace betti::engine {
namespace {

// Bernstein's quadratics on a sphere, at Gauss points.
struct SampledBall {
  SampledBall() {
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      Projection::Element& element = elements.emplace_back();
      std::ranges::copy(mesh.nodes_of(t), element.points.begin());
      const std::span rule = quadrature::triangle_rule(6);
      element.shapes.resize(6, std::ssize(rule));
      element.areas.resize(std::ssize(rule));
      for (int q = 0; const auto& [s, r, weight] : rule) {
        const double a = 1 - s - r;
        element.shapes.col(q) << a * a, s * s, r * r, 2 * a * s, 2 * s * r, 2 * r * a;
        areas.push_back(element.areas[q++] = weight * norm(mesh.shape(t).area_vector({s, r})));
        heights.push_back(mesh.shape(t).point({s, r}).z);
      }
    }
  }

  // The greatest error of the pressure z, once it has gone to the points' forces and back.
  [[nodiscard]] double ripple(bool other_meshes) const {
    SparseMatrix identity(std::ssize(areas), std::ssize(areas));
    identity.setIdentity();
    const SparseMatrix matrix = Projection(elements, mesh.node_count(), other_meshes).of(identity);
    const auto pressure = Eigen::VectorXd::Map(heights.data(), std::ssize(heights));
    Eigen::VectorXd forces = Eigen::VectorXd::Zero(mesh.node_count());
    for (Eigen::Index first = 0; const Projection::Element& element : elements) {
      forces(element.points) += element.shapes * element.areas.cwiseProduct(
                                                     pressure.segment(first, element.areas.size()));
      first += element.areas.size();
    }
    CHECK(((matrix * Eigen::VectorXd::Ones(pressure.size())).array() - 1).abs().maxCoeff() < 1e-9);
    const Eigen::VectorXd loads = matrix.transpose() * forces;
    return (loads.cwiseQuotient(Eigen::VectorXd::Map(areas.data(), pressure.size())) - pressure)
        .cwiseAbs()
        .maxCoeff();
  }

  geometry::Mesh mesh = support::curved_sphere(1, 2);
  std::vector<Projection::Element> elements;
  std::vector<double> areas, heights;
};

}  // namespace

TEST_CASE("an uneven pressure reaches a mesh that does not match without the duals' ripples") {
  const SampledBall ball;
  CHECK(ball.ripple(true) < 0.2 * ball.ripple(false));
}

}  // namespace betti::engine
