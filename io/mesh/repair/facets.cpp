#include "io/mesh/repair/facets.hpp"

#include "geometry/defects.hpp"
#include "geometry/disjoint_sets.hpp"
#include "io/mesh/repair/t_junctions.hpp"
#include "meshing/weld.hpp"

namespace betti::io {
namespace {

using geometry::Mesh;
using geometry::Triangle;

/// Returns how many have gone.
template <class Test>
int drop_triangles(TaggedMesh& surface, const Test& is_dropped) {
  std::vector<int> kept;
  std::vector<Triangle> triangles;
  for (int t = 0; t < surface.mesh.triangle_count(); ++t) {
    if (!is_dropped(t)) {
      kept.push_back(t);
      triangles.push_back(surface.mesh.triangles[t]);
    }
  }
  const auto dropped = static_cast<int>(surface.mesh.triangles.size() - kept.size());
  if (kept.empty()) {
    check_triangles(surface.mesh);
  } else if (dropped > 0) {
    surface.mesh.triangles = std::move(triangles);
    surface.inherit(kept);
  }
  return dropped;
}

bool is_sliver(const geometry::Corners& corners, double height) {
  const double length = longest_edge(corners);
  return lacks_area(corners) || 2 * area(corners) <= length * std::min(height, 1e-3 * length);
}

/// A needle goes with its short edge. Three corners in a row leave a T-junction behind.
int drop_slivers(TaggedMesh& surface, double height) {
  Mesh& mesh = surface.mesh;
  const double negligible = 1e-12 * mesh.bounds().diagonal();
  geometry::DisjointSets joined(mesh.node_count());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const geometry::Corners p = mesh.corners(t);
    const double short_edge = is_sliver(p, height)
                                  ? std::max({1e-7 * longest_edge(p), 2 * height, negligible})
                                  : negligible;
    for (int k = 0; k < 3; ++k) {
      if (norm(p[(k + 1) % 3] - p[k]) <= short_edge) {
        joined.join(mesh.triangles[t][k], mesh.triangles[t][(k + 1) % 3]);
      }
    }
  }
  for (Triangle& triangle : mesh.triangles) {
    triangle = {joined.find(triangle[0]), joined.find(triangle[1]), joined.find(triangle[2])};
  }
  return drop_triangles(surface, [&](int t) { return is_sliver(mesh.corners(t), height); });
}

/// Per triangle, the first with the same nodes.
std::vector<int> first_copies(const Mesh& mesh) {
  std::vector<std::pair<Triangle, int>> sorted;
  sorted.reserve(mesh.triangles.size());
  for (Triangle triangle : mesh.triangles) {
    std::ranges::sort(triangle);
    sorted.emplace_back(triangle, static_cast<int>(sorted.size()));
  }
  std::ranges::sort(sorted);
  std::vector<int> first(sorted.size());
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    const bool repeats = i > 0 && sorted[i].first == sorted[i - 1].first;
    first[sorted[i].second] = repeats ? first[sorted[i - 1].second] : sorted[i].second;
  }
  return first;
}

/// The one that stays is in the groups of all.
int drop_repeats(TaggedMesh& surface) {
  const std::vector<int> first = first_copies(surface.mesh);
  for (Group& group : surface.groups) {
    std::vector<int>& members = group.triangles;
    std::ranges::transform(members, members.begin(), [&](int t) { return first[t]; });
    if (!std::ranges::is_sorted(members)) {
      std::ranges::sort(members);
    }
    members.erase(std::unique(members.begin(), members.end()), members.end());
  }
  return drop_triangles(surface, [&](int t) { return first[t] != t; });
}

bool is_defective(Mesh mesh) {
  try {
    check_and_orient(mesh);
    return false;
  } catch (const geometry::InputError&) {
    return true;
  }
}

}  // namespace

void mend_facets(TaggedMesh& surface) {
  int slivers = 0;
  int welded = 0;
  int repeats = 0;
  int junctions = 0;
  const auto mend = [&](double height) {
    slivers += drop_slivers(surface, height);
    welded += meshing::weld_open_edges(surface.mesh);
    if (const int dropped = drop_repeats(surface); dropped > 0) {
      repeats += dropped;
      welded += meshing::weld_open_edges(surface.mesh);
    }
    junctions += close_t_junctions(surface);
  };
  mend(0);
  // Seven digits can lift one of three points in a row this far off their line.
  const geometry::Box box = surface.mesh.bounds();
  const double rounding =
      std::min(1e-6 * std::max(norm(box.low), norm(box.high)), 4e-6 * box.diagonal());
  bool has_slivers = false;
  for (int t = 0; t < surface.mesh.triangle_count(); ++t) {
    has_slivers = has_slivers || is_sliver(surface.mesh.corners(t), rounding);
  }
  if (has_slivers && is_defective(surface.mesh)) {
    mend(rounding);
  }
  surface.note_repair(welded, "Duplicate nodes welded");
  surface.note_repair(slivers, "Triangles without area dropped");
  surface.note_repair(repeats, "Repeated triangles dropped");
  surface.note_repair(junctions, "T-junctions closed by splitting an edge");
}

}  // namespace betti::io
