#include "engine/loads/bearing.hpp"

#include <fmt/format.h>

#include "engine/loads/tractions.hpp"
#include "engine/model/measures.hpp"
#include "geometry/cylinder.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {

TractionField add_bearing(const geometry::Mesh& mesh, std::span<const int> triangles,
                          const Vec3& force, const std::string& label,
                          std::vector<Vec3>& coefficients) {
  // A coarse mesh misses the direction by less than this.
  constexpr double largest_miss = 0.05;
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
  if (!(norm(normalized(push) - direction) < largest_miss)) {
    throw refusal(fmt::format(
        "presses on the half of its cylinder that the force points to, and the faces round "
        "{} do not cover that half. Select the whole bore.",
        geometry::describe(centre)));
  }
  // The force acts through the axis, at the height that the pressure's own moment says.
  const double height =
      dot(from_eigen(found.tail<3>()), cross(cylinder->axis, push)) / dot(push, push);
  const double scale = norm(force) / norm(push);
  for (std::size_t k = 0; k < pressure.size(); ++k) {
    coefficients[k] += scale * pressure[k];
  }
  add_resultant(mesh, triangles, resultant_of(force, height * cylinder->axis) - scale * found,
                cylinder->point, coefficients);
  return [cosine, scale](const Vec3& x, const Vec3& n) { return scale * cosine(x, n); };
}

}  // namespace betti::engine
