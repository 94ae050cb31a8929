#include "engine/fields/pressure_recovery.hpp"

#include <set>

#include "engine/fields/least_squares.hpp"
#include "engine/fields/surface_stress.hpp"

namespace betti::engine {
namespace {

// The value at a point of a quadratic through the values round it.
class PressureFit {
 public:
  PressureFit(const geometry::Mesh& mesh, const Patches& patches, const std::vector<bool>& counts,
              int point) {
    std::set<int> stencil;
    for (const int t : patches.triangles_of(point)) {
      for (const int middle :
           std::span(patches.points_of_triangle[t].end() - 3, counts[t] ? 3 : 0)) {
        stencil.insert(patches.triangles_of(middle).begin(), patches.triangles_of(middle).end());
      }
    }
    std::erase_if(stencil, [&](int t) { return !counts[t]; });
    if (stencil.empty()) {
      shares_.emplace_back(point, 1);
      return;
    }
    triangles = static_cast<double>(stencil.size());
    const Vec3 axis = mesh.shape(*stencil.begin()).tangents(geometry::centre_place)[0];
    const std::span rule = quadrature::triangle_rule(4);
    LeastSquares<6> fit;
    for (const int t : stencil) {
      for (const auto& [s, r, weight] : rule) {
        const Vec3 way = mesh.shape(t).point({s, r}) - mesh.nodes[patches.node_of_point[point]];
        const double a = dot(way, axis);
        const double b = dot(way, cross(patches.smooth_normals[point], axis));
        fit.add({1, a, b, a * a, a * b, b * b}, weight);
      }
    }
    fit.solve();
    for (std::size_t sample = 0; const int t : stencil) {
      elements::NodeValues sums{};
      for (const auto& [s, r, weight] : rule) {
        const double share = fit.shares(sample++).x;
        for (int place = 0; const double shape : elements::node_shapes(2, {s, r})) {
          sums[place++] += share * shape;
        }
      }
      for (int place = 0; const int other : patches.points_of_triangle[t]) {
        shares_.emplace_back(other, sums[place++]);
      }
    }
  }

  [[nodiscard]] double of(const std::vector<double>& values) const {
    double sum = 0;
    for (const auto& [point, share] : shares_) {
      sum += share * values[point];
    }
    return sum;
  }

  double triangles = 1;

 private:
  std::vector<std::pair<int, double>> shares_;
};

}  // namespace

RecoveredPressure::RecoveredPressure(const Solution& solution, const Patches& patches,
                                     std::span<const std::uint8_t> singular)
    : values(patches.point_count()), scatter(values.size()) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  const ContactState& state = *solution.contact;
  std::vector<bool> counts(mesh.triangles.size());
  for (const int t : model.surface.contact_faces) {
    counts[t] = !model.on_crack(t) && singular[t] == 0 &&
                std::ranges::all_of(state.nodes[t], &ContactNode::is_closed);
    for (int place = 0; place < elements::max_nodes && state.is_closed(t); ++place) {
      const Vec3 normal =
          mesh.shape(t).normal(model.on_crack(t) ? geometry::centre_place : just_inside(place));
      values[patches.points_of_triangle[t][place]] = -dot(state.nodes[t][place].traction, normal);
    }
  }
  std::vector<PressureFit> fits;
  std::vector<double> ripples(values.size());
  for (int point = 0; point < patches.point_count(); ++point) {
    ripples[point] = values[point] - fits.emplace_back(mesh, patches, counts, point).of(values);
  }
  for (int point = 0; const PressureFit& fit : fits) {
    const double second = fit.of(ripples);
    values[point] = std::max(values[point] - ripples[point] + second, 0.0);
    scatter[point] = std::hypot(second, ripples[point] / std::sqrt(fit.triangles));
    ++point;
  }
}

}  // namespace betti::engine
