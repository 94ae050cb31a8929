#include "io/mesh/repair/gaps.hpp"

#include <fmt/format.h>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"
#include "geometry/locator.hpp"

namespace betti::io {
namespace {

/// Of the diagonal of the smaller solid.
constexpr double least_gap = 3e-4;

bool share_a_node(const geometry::Mesh& mesh, int a, int b) {
  return std::ranges::find_first_of(mesh.triangles[a], mesh.triangles[b]) !=
         mesh.triangles[a].end();
}

/// Whether a gap would close within `reach` at the slope that it has, as beside a line of contact.
bool is_wedge(const geometry::CurvedTriangle& own, const geometry::CurvedTriangle& facing,
              double gap, double reach) {
  const geometry::Vec3 centre = own.point(geometry::centre_place);
  const geometry::Vec3 slant =
      cross(own.normal(geometry::centre_place), facing.normal(facing.closest(centre)));
  return norm(slant) * reach > gap;
}

std::string gap_text(const Solid& own, const Solid& other, double gap, const geometry::Vec3& at,
                     bool is_flat) {
  return fmt::format(
      "{} and {} have a gap of only {:.2g} between them at {}, and would not be bonded. {}",
      label_of(own), label_of(other), gap, describe(at),
      is_flat ? "Let them touch, or move them clearly apart."
              : "Touching along a line or in a point carries no force. Give them a common face, or "
                "move them clearly apart; a \"bearing\" can stand for a pin.");
}

}  // namespace

void refuse_small_gaps(const TaggedMesh& tagged, const std::set<std::array<int, 2>>& bonded) {
  if (tagged.solids.size() < 2) {
    return;
  }
  const geometry::Mesh& mesh = tagged.mesh;
  const auto solid_of = [&](int t) {
    const auto found = std::ranges::find(tagged.solids, tagged.role(t).solids[0], &Solid::number);
    return found == tagged.solids.end() || tagged.role(t).solids[1] != 0 ? nullptr : &*found;
  };
  const geometry::Locator locator(mesh);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const Solid* own = solid_of(t);
    if (own == nullptr) {
      continue;
    }
    const geometry::CurvedTriangle shape = mesh.shape(t);
    const geometry::Vec3 centre = shape.point(geometry::centre_place);
    for (const int near : locator.within(centre, least_gap * own->box.diagonal())) {
      const Solid* other = solid_of(near);
      if (other == nullptr || other == own || share_a_node(mesh, t, near)) {
        continue;
      }
      const geometry::CurvedTriangle facing = mesh.shape(near);
      const geometry::Vec3 across = facing.point(facing.closest(centre)) - centre;
      if (norm(across) >= least_gap * other->box.diagonal() ||
          std::abs(dot(across, shape.normal(geometry::centre_place))) <= 0.999 * norm(across)) {
        continue;
      }
      const bool is_bonded = bonded.contains({own->number, other->number}) ||
                             bonded.contains({other->number, own->number});
      if (!is_bonded || !is_wedge(shape, facing, norm(across), 0.1 * own->box.diagonal())) {
        throw geometry::InputError(
            gap_text(*own, *other, norm(across), centre, shape.is_flat() && facing.is_flat()),
            {{centre}, {}, {shape.corners, facing.corners}});
      }
    }
  }
}

}  // namespace betti::io
