#include "engine/spaces/flux_ties.hpp"

#include "engine/spaces/tangential_flux.hpp"

namespace betti::engine {

std::vector<FluxTie> flux_ties(const Surface& surface, const NodeHolds& holds,
                               std::span<const std::uint8_t> movable) {
  const geometry::Mesh& mesh = surface.mesh;
  std::vector<FluxTie> ties;
  // The flux of a unit lift of each middle, through the triangles on both sides of it.
  using Lift = std::pair<int, std::array<double, 3>>;
  const auto lift_of = [](int leader, const Vec3& direction) {
    return Lift{leader, {direction.x, direction.y, direction.z}};
  };
  std::map<Lift, double> lift_fluxes;
  for (const SupportedTriangle& slide : surface.slides) {
    const geometry::TriangleNodes nodes = mesh.nodes_of(slide.triangle);
    const auto area_vectors = nodal_area_vectors(mesh, slide.triangle);
    std::vector<std::pair<int, Vec3>> lifts;
    for (int place = 3; place < nodes.count; ++place) {
      const int leader = holds.leader_of(nodes[place]);
      const std::optional<Vec3> lift = holds.lift_along(leader, slide.normals[place]);
      if (lift && movable[leader] != 0 && !holds.free_directions(leader).empty()) {
        lifts.emplace_back(leader, *lift);
        lift_fluxes[lift_of(leader, *lift)] +=
            dot(area_vectors[place], slide.normals[place]) * dot(slide.normals[place], *lift);
      }
    }
    const auto weights = tangential_flux(slide, mesh);
    for (const auto& [leader, lift] : lifts) {
      for (int place = 0; place < nodes.count; ++place) {
        if (weights[place] != Vec3{}) {
          ties.push_back(
              {leader, lift, nodes[place], weights[place] / static_cast<double>(lifts.size())});
        }
      }
    }
  }
  for (FluxTie& tie : ties) {
    tie.weight = -tie.weight / lift_fluxes.at(lift_of(tie.leader, tie.direction));
  }
  return ties;
}

}  // namespace betti::engine
