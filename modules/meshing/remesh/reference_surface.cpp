#include "meshing/remesh/reference_surface.hpp"

#include <map>
#include <set>

#include "geometry/disjoint_sets.hpp"

namespace betti::meshing {
namespace {

using geometry::Vec3;

/// Per triangle, a number that it shares with those of the same face, groups and selections.
std::vector<int> labels_of(const TaggedMesh& source) {
  std::vector<int> labels = source.face_of_triangle;
  int unused = 0;  // Faces are positive.
  for (const std::vector<Group>* list : {&source.groups, &source.selections}) {
    for (const Group& group : *list) {
      std::map<int, int> inside;
      for (const int t : group.triangles) {
        const auto [entry, is_new] = inside.try_emplace(labels[t], unused - 1);
        unused -= is_new ? 1 : 0;
        labels[t] = entry->second;
      }
    }
  }
  return labels;
}

}  // namespace

ReferenceSurface::ReferenceSurface(const TaggedMesh& source, Facets facets) : mesh_(source.mesh) {
  const geometry::Topology topology = topology_between_junctions(mesh_);
  sheets_ = sheets_of(mesh_, topology, facets);
  const std::vector<int> labels = labels_of(source);
  geometry::DisjointSets smooth(mesh_.triangle_count());
  std::vector<Arc> arcs;
  std::set<std::pair<int, int>> traced;
  for (int t = 0; t < mesh_.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int other = topology.neighbours[t][k];
      if (other >= 0 && labels[other] == labels[t] && source.role(other) == source.role(t) &&
          !sheets_.is_crease[t][k]) {
        smooth.join(t, other);
      } else if (other < t &&
                 traced.insert(std::minmax(mesh_.triangles[t][k], mesh_.triangles[t][(k + 1) % 3]))
                     .second) {
        arcs.push_back(
            {mesh_.triangles[t][k], mesh_.triangles[t][(k + 1) % 3], sheets_.bulges[t][k]});
      }
    }
  }
  curves_ = curves_of(arcs, mesh_.nodes);
  for (int t = 0; t < mesh_.triangle_count(); ++t) {
    const int first = smooth.find(t);
    patch_of_triangle_.push_back(first == t ? static_cast<int>(patches_.size()) : patch_of(first));
    Patch& patch = first == t ? patches_.emplace_back() : patches_[patch_of(t)];
    patch.triangles.push_back(t);
    const int node = patch.facets.node_count();
    patch.facets.triangles.push_back({node, node + 1, node + 2});
    std::ranges::copy(mesh_.corners(t), std::back_inserter(patch.facets.nodes));
  }
  for (Patch& patch : patches_) {
    patch.locator.emplace(patch.facets);
  }
}

SurfacePoint ReferenceSurface::project(int patch, const Vec3& point) const {
  const geometry::ClosestPoint facet = patches_[patch].locator->closest(point);
  const geometry::CurvedTriangle& shape = sheets_.shapes[patches_[patch].triangles[facet.triangle]];
  geometry::Local place{facet.weights[1], facet.weights[2]};
  constexpr int newton_steps = 3;
  for (int step = 0; step < newton_steps && !shape.is_flat(); ++step) {
    const auto [along_s, along_t] = shape.tangents(place);
    const Vec3 across = cross(along_s, along_t);
    const Vec3 gap = (point - shape.point(place)) / dot(across, across);
    const geometry::Local next{place.s + dot(cross(gap, along_t), across),
                               place.t + dot(cross(along_s, gap), across)};
    if (!(std::ranges::min(next.weights()) > -0.5)) {
      break;
    }
    place = next;
  }
  const Vec3 normal = shape.normal(place);
  return {point - dot(point - shape.point(place), normal) * normal, normal};
}

}  // namespace betti::meshing
