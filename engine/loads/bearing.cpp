#include "engine/loads/bearing.hpp"

#include <fmt/format.h>

#include <numbers>

#include "engine/loads/tractions.hpp"
#include "engine/model/measures.hpp"
#include "geometry/cylinder.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {

namespace {

// Whether the faces end at a plane of symmetry: a support that holds them along its normal alone.
bool ends_at_symmetry(const Model& model, std::span<const int> triangles, const Vec3& point,
                      const Vec3& normal) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<bool> slides(mesh.triangles.size());
  for (const SupportedTriangle& slide : model.surface.slides) {
    slides[slide.triangle] = true;
  }
  const auto is_symmetry = [&](int t) {
    const geometry::Corners corners = mesh.corners(t);
    bool is_held = slides[t];
    for (int axis = 0; axis < 3; ++axis) {
      is_held = is_held || (model.surface.held[t] == 1 << axis && std::abs(normal[axis]) > 0.999);
    }
    const Vec3 offset = centroid(corners) - point;
    return is_held && std::abs(dot(geometry::normal(corners), normal)) > 0.9999 &&
           std::abs(dot(offset, normal)) < 0.02 * norm(offset);
  };
  return std::ranges::any_of(triangles, [&](int t) {
    return std::ranges::any_of(model.topology.neighbours[t],
                               [&](int other) { return other >= 0 && is_symmetry(other); });
  });
}

}  // namespace

TractionField add_bearing(const Model& model, std::span<const int> triangles, const Vec3& force,
                          const std::string& label, std::vector<Vec3>& coefficients) {
  // A coarse mesh misses the direction by less than this.
  constexpr double largest_miss = 0.05;
  const geometry::Mesh& mesh = model.surface.mesh;
  const Vec3 centre = area_centre(mesh, triangles);
  const auto refusal = [&](const std::string& cause) {
    return geometry::InputError(fmt::format("{}: a bearing {}", label, cause), {{centre}, {}, {}});
  };
  const std::optional<geometry::Cylinder> cylinder = geometry::fit_cylinder(mesh, triangles);
  if (!cylinder) {
    throw refusal(fmt::format("needs faces that lie on one cylinder, and those round {} do not.",
                              geometry::describe(centre)));
  }
  if (force == Vec3{}) {
    return {};
  }
  const Vec3 direction = normalized(force);
  if (std::abs(dot(direction, cylinder->axis)) > 0.01) {
    throw refusal(
        fmt::format("carries no force along its cylinder's axis {}. Give that part as \"force\".",
                    geometry::describe(cylinder->axis)));
  }
  const int count = elements::traction_count(mesh.order());
  std::vector<Vec3> pressure(coefficients.size());
  const auto cosine = [cylinder, direction](const Vec3& x, const Vec3& n) {
    const Vec3 radial = cylinder->offset_of(x);
    return std::min(0.0, dot(normalized(dot(radial, n) * radial), direction)) * n;
  };
  for (const int t : triangles) {
    const auto own = project_traction(mesh, t, quadrature::triangle_rule(8), cosine);
    std::copy_n(own.begin(), count, pressure.begin() + std::ptrdiff_t{count} * t);
  }
  const Motion found = resultant_on(mesh, pressure, triangles, cylinder->point);
  const Vec3 push = from_eigen(found.head<3>());
  // Over a quarter, the pressure adds up to pi / 4 along the force and 1 / 2 across it. The plane
  // of symmetry takes the latter.
  const Vec3 across = normalized(cross(cylinder->axis, direction));
  const Vec3 sideways = ends_at_symmetry(model, triangles, cylinder->point, across)
                            ? std::copysign(2 / std::numbers::pi, dot(push, across)) * across
                            : Vec3();
  const Vec3 total = force + norm(force) * sideways;
  if (!(norm(normalized(push) - normalized(total)) < largest_miss)) {
    throw refusal(fmt::format(
        "presses on the half of its cylinder that the force points to, and the faces round "
        "{} do not cover that half. Select the whole bore, or half of it beside a sliding plane of "
        "symmetry.",
        geometry::describe(centre)));
  }
  // The force acts through the axis, at the height that the pressure's own moment says.
  const double height =
      dot(from_eigen(found.tail<3>()), cross(cylinder->axis, push)) / dot(push, push);
  const double scale = norm(total) / norm(push);
  for (std::size_t k = 0; k < pressure.size(); ++k) {
    coefficients[k] += scale * pressure[k];
  }
  add_resultant(mesh, triangles, resultant_of(total, height * cylinder->axis) - scale * found,
                cylinder->point, coefficients);
  return [cosine, scale](const Vec3& x, const Vec3& n) { return scale * cosine(x, n); };
}

}  // namespace betti::engine
