#include "engine/analysis/last_mesh.hpp"

#include <tbb/parallel_for.h>

#include "engine/fields/solution.hpp"
#include "engine/loads/tractions.hpp"
#include "geometry/locator.hpp"

namespace betti::engine {
namespace {

// The place of `former` that is nearest to a point of a triangle, on the same side of an interface,
// a slit or a crack's mouth. It has no triangle where the surface is new.
geometry::ClosestPoint counterpart(const Surface& former, const geometry::Locator& locator,
                                   const Surface& next, int triangle, const Vec3& point) {
  const auto facing = [](const Surface& surface, int t) {
    return surface.mesh.shape(t).normal(geometry::centre_place);
  };
  const Vec3 normal = facing(next, triangle);
  const auto is_alike = [&](int t) {
    return former.kind_of(t) == next.kind_of(triangle) &&
           former.shell_of(t).region == next.shell_of(triangle).region &&
           dot(facing(former, t), normal) > 0.5;
  };
  const Vec3 inwards = next.mesh.shape(triangle).point(geometry::centre_place) - point;
  const double reach = std::sqrt(geometry::area(next.mesh.shape(triangle)));
  const int found = locator.closest(point + 0.05 * inwards, reach, is_alike).triangle;
  return found < 0
             ? geometry::ClosestPoint()
             : locator.closest(point, reach + norm(inwards), [&](int t) { return t == found; });
}

}  // namespace

void LastMesh::guess(const Surface& next, std::span<BoundaryValues> cases) const {
  if (solved.size() != cases.size() || surface.mesh.order() != next.mesh.order()) {
    return;
  }
  const geometry::Mesh& mesh = next.mesh;
  const int each = next.tractions_each();
  std::vector<int> triangle_at(mesh.node_count());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (const int node : mesh.nodes_of(t)) {
      triangle_at[node] = t;
    }
  }
  const int count = mesh.node_count() + each * mesh.triangle_count();
  for (BoundaryValues& values : cases) {
    values.guess.resize(count);
  }
  const geometry::Locator locator(surface.mesh);
  tbb::parallel_for(0, count, [&](int function) {
    const int index = function - mesh.node_count();
    const int triangle = index < 0 ? triangle_at[function] : index / each;
    const Vec3 point =
        index < 0 ? mesh.nodes[function]
                  : elements::traction_point(mesh.shape(triangle), mesh.order(), index % each);
    const geometry::ClosestPoint from = counterpart(surface, locator, next, triangle, point);
    for (std::size_t k = 0; k < cases.size() && from.triangle >= 0; ++k) {
      cases[k].guess[function] =
          index < 0
              ? interpolated(surface.mesh, solved[k].displacement, from.triangle, from.place())
              : traction_at(surface.mesh, solved[k].traction, from.triangle, from.place());
    }
  });
}

}  // namespace betti::engine
