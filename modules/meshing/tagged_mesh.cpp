#include "meshing/tagged_mesh.hpp"

#include <fmt/format.h>

#include <map>
#include <numeric>
#include <utility>

#include "geometry/defects.hpp"
#include "geometry/refine.hpp"
#include "meshing/faces.hpp"
#include "meshing/limits.hpp"

namespace betti::meshing {
namespace {

/// For a mesh in which each triangle was replaced by the same number of new ones.
void inherit_evenly(TaggedMesh& tagged) {
  std::vector<int> parents(tagged.mesh.triangles.size());
  const std::size_t children = parents.size() / tagged.face_of_triangle.size();
  for (std::size_t t = 0; t < parents.size(); ++t) {
    parents[t] = static_cast<int>(t / children);
  }
  tagged.inherit(parents);
}

}  // namespace

geometry::Mesh part_of(const geometry::Mesh& whole, std::span<const int> triangles) {
  geometry::Mesh mesh{whole.nodes, {}};
  for (const int t : triangles) {
    mesh.triangles.push_back(whole.triangles[t]);
    if (whole.order() == 2) {
      mesh.middles.push_back(whole.middles[t]);
    }
  }
  return mesh;
}

void TaggedMesh::note_repair(std::ptrdiff_t count, std::string_view what) {
  if (count > 0) {
    repairs.push_back(fmt::format("{}: {}.", what, count));
  }
}

void TaggedMesh::inherit(std::span<const int> parents) {
  std::vector<int> first_child(face_of_triangle.size() + 1, 0);
  std::vector<int> faces;
  faces.reserve(parents.size());
  const std::vector<Role> old_roles = std::exchange(roles, {});
  for (const int parent : parents) {
    faces.push_back(face_of_triangle[parent]);
    ++first_child[parent + 1];
    if (!old_roles.empty()) {
      roles.push_back(old_roles[parent]);
    }
  }
  face_of_triangle = std::move(faces);
  std::partial_sum(first_child.begin(), first_child.end(), first_child.begin());
  for (std::vector<Group>* list : {&groups, &selections}) {
    for (Group& group : *list) {
      for (const int parent : std::exchange(group.triangles, {})) {
        for (int child = first_child[parent]; child < first_child[parent + 1]; ++child) {
          group.triangles.push_back(child);
        }
      }
    }
  }
}

TaggedMesh mesh_from_arrays(geometry::Mesh mesh, std::span<const int> tags) {
  if (!tags.empty() && tags.size() != mesh.triangles.size()) {
    throw geometry::InputError(
        fmt::format("there are {} tags for {} triangles", tags.size(), mesh.triangles.size()));
  }
  check_triangles(mesh);
  std::map<int, std::vector<int>> triangles_of_tag;
  for (int t = 0; t < std::ssize(tags); ++t) {
    triangles_of_tag[tags[t]].push_back(t);
  }
  TaggedMesh tagged;
  tagged.mesh = std::move(mesh);
  for (auto& [tag, triangles] : triangles_of_tag) {
    Group& group = tagged.groups.emplace_back();
    group.number = tag;
    group.triangles = std::move(triangles);
  }
  tagged.face_of_triangle.assign(tagged.mesh.triangles.size(), 0);
  number_smooth_patches(tagged.mesh, tagged.face_of_triangle);
  return tagged;
}

TaggedMesh with_order(TaggedMesh mesh, int order) {
  if (mesh.mesh.order() != order) {
    mesh.mesh = order == 2 ? with_straight_middles(std::move(mesh.mesh)) : facets_of(mesh.mesh);
    inherit_evenly(mesh);
  }
  return mesh;
}

TaggedMesh scaled_and_refined(TaggedMesh mesh, double scale, int levels, int most_triangles) {
  const double count = std::ldexp(mesh.mesh.triangle_count(), 2 * levels);
  if (levels > 0 && count > most_triangles) {
    throw geometry::InputError(fmt::format("refine {} would make {:.0f} triangles of {}, past {}",
                                           levels, count, mesh.mesh.triangle_count(),
                                           triangle_limit_text(most_triangles)));
  }
  if (scale != 1) {
    for (geometry::Vec3& node : mesh.mesh.nodes) {
      node = scale * node;
    }
    mesh.rounding *= scale;
    check_triangles(mesh.mesh);
  }
  for (int level = 0; level < levels; ++level) {
    mesh.mesh = refined(mesh.mesh);
  }
  inherit_evenly(mesh);
  return mesh;
}

}  // namespace betti::meshing
