#include "meshing/remesh/working_mesh.hpp"

namespace betti::meshing {

std::vector<EdgeKey> WorkingMesh::edges() const {
  std::vector<EdgeKey> all;
  for (int a = 0; a < std::ssize(vertices); ++a) {
    for (const int b : vertices[a].is_frozen ? std::vector<int>() : neighbours(a)) {
      if (a < b || vertices[b].is_frozen) {
        all.push_back(edge_key(a, b));
      }
    }
  }
  return all;
}

std::vector<int> WorkingMesh::facets_on(const EdgeKey& edge) const {
  // The hub of a fan of needles has thousands.
  const bool swap = vertices[edge[0]].facets.size() > vertices[edge[1]].facets.size();
  std::vector<int> found;
  for (const int facet : vertices[edge[swap ? 1 : 0]].facets) {
    if (facets[facet].has(edge[swap ? 0 : 1])) {
      found.push_back(facet);
    }
  }
  return found;
}

std::vector<int> WorkingMesh::neighbours(int vertex) const {
  std::vector<int> found;
  found.reserve(3 * vertices[vertex].facets.size());
  for (const int facet : vertices[vertex].facets) {
    found.insert(found.end(), facets[facet].vertices.begin(), facets[facet].vertices.end());
  }
  std::erase(found, vertex);
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

std::optional<int> WorkingMesh::curve_along(const EdgeKey& edge) const {
  const auto found = curve_of_edge.find(edge);
  return found == curve_of_edge.end() ? std::nullopt : std::optional(found->second);
}

bool WorkingMesh::may_collapse(int from, int to) const {
  const EdgeKey edge = edge_key(from, to);
  if (vertices[from].is_corner || (vertices[from].curve >= 0 && !curve_along(edge))) {
    return false;
  }
  const std::vector<int> lost = facets_on(edge);
  std::vector<int> common;
  std::ranges::set_intersection(neighbours(from), neighbours(to), std::back_inserter(common));
  return common.size() == lost.size() && std::ranges::none_of(common, [&](int tip) {
           const bool is_free = !vertices[tip].is_corner && vertices[tip].curve < 0;
           return (curve_along(edge_key(from, tip)) && curve_along(edge_key(to, tip))) ||
                  (is_free && vertices[tip].facets.size() <= 3);
         });
}

void WorkingMesh::add(const Facet& facet) {
  facets.emplace_back();
  replace(static_cast<int>(facets.size()) - 1, facet);
}

void WorkingMesh::replace(int index, const Facet& facet) {
  const Facet old = facets[index];
  for (int k = 0; k < 3; ++k) {
    if (old.patch >= 0 && (facet.patch < 0 || !facet.has(old.vertices[k]))) {
      std::erase(vertices[old.vertices[k]].facets, index);
    }
    if (facet.patch >= 0 && (old.patch < 0 || !old.has(facet.vertices[k]))) {
      vertices[facet.vertices[k]].facets.push_back(index);
    }
  }
  facets[index] = facet;
}

void WorkingMesh::split(const EdgeKey& edge, int vertex) {
  for (const int index : facets_on(edge)) {
    const Facet facet = facets[index];
    replace(index, facet.with(edge[0], vertex));
    add(facet.with(edge[1], vertex));
  }
  if (const auto curve = curve_along(edge)) {
    curve_of_edge.erase(edge);
    curve_of_edge[edge_key(edge[0], vertex)] = curve_of_edge[edge_key(edge[1], vertex)] = *curve;
  }
}

void WorkingMesh::collapse(int from, int to) {
  for (const int other : neighbours(from)) {
    if (const auto curve = curve_along(edge_key(from, other))) {
      curve_of_edge.erase(edge_key(from, other));
      if (other != to) {
        curve_of_edge[edge_key(to, other)] = *curve;
      }
    }
  }
  for (const int index : std::vector(vertices[from].facets)) {
    replace(index, facets[index].has(to) ? Facet() : facets[index].with(from, to));
  }
}

}  // namespace betti::meshing
