#include "io/mesh/tagged_mesh.hpp"

#include <fmt/core.h>

#include <map>

#include "geometry/defects.hpp"
#include "geometry/refine.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/repair/faces.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {

std::string Group::label() const {
  if (!number) {
    return in_quotes(name);
  }
  return name.empty() ? std::to_string(*number) : fmt::format("{} ({})", in_quotes(name), *number);
}

bool Group::is_called(std::string_view key) const {
  const auto plain = [&](std::string_view text) {
    return any_case ? upper_case(with_joined_accents(text)) : with_joined_accents(text);
  };
  return (!name.empty() && plain(name) == plain(key)) || (number && std::to_string(*number) == key);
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

TaggedMesh scaled_and_refined(TaggedMesh mesh, double scale, int levels) {
  const double count = std::ldexp(mesh.mesh.triangle_count(), 2 * levels);
  if (count > max_triangles) {
    throw geometry::InputError(
        fmt::format("refine {} would make {:.0f} triangles of {}, past the limit of {}", levels,
                    count, mesh.mesh.triangle_count(), max_triangles));
  }
  if (scale != 1) {
    for (geometry::Vec3& node : mesh.mesh.nodes) {
      node = scale * node;
    }
    check_triangles(mesh.mesh);
  }
  for (int level = 0; level < levels; ++level) {
    mesh.mesh = refined(mesh.mesh);
  }
  const int children = 1 << (2 * levels);
  const auto inherit = [&](std::vector<int>& parents, const auto& child_of) {
    std::vector<int> result;
    result.reserve(parents.size() * children);
    for (const int parent : parents) {
      for (int k = 0; k < children; ++k) {
        result.push_back(child_of(parent, k));
      }
    }
    parents = std::move(result);
  };
  inherit(mesh.face_of_triangle, [](int face, int /*k*/) { return face; });
  for (Group& group : mesh.groups) {
    inherit(group.triangles, [&](int triangle, int k) { return triangle * children + k; });
  }
  return mesh;
}

}  // namespace betti::io
