#include "io/mesh/remesh/working_mesh.hpp"

namespace betti::io {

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

std::vector<int> WorkingMesh::cells_on(const EdgeKey& edge) const {
  // The hub of a fan of needles has thousands.
  const bool swap = vertices[edge[0]].cells.size() > vertices[edge[1]].cells.size();
  std::vector<int> found;
  for (const int cell : vertices[edge[swap ? 1 : 0]].cells) {
    if (cells[cell].has(edge[swap ? 0 : 1])) {
      found.push_back(cell);
    }
  }
  return found;
}

std::vector<int> WorkingMesh::neighbours(int vertex) const {
  std::vector<int> found;
  found.reserve(3 * vertices[vertex].cells.size());
  for (const int cell : vertices[vertex].cells) {
    found.insert(found.end(), cells[cell].vertices.begin(), cells[cell].vertices.end());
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
  const std::vector<int> lost = cells_on(edge);
  std::vector<int> common;
  std::ranges::set_intersection(neighbours(from), neighbours(to), std::back_inserter(common));
  return common.size() == lost.size() && std::ranges::none_of(common, [&](int tip) {
           const bool is_free = !vertices[tip].is_corner && vertices[tip].curve < 0;
           return (curve_along(edge_key(from, tip)) && curve_along(edge_key(to, tip))) ||
                  (is_free && vertices[tip].cells.size() <= 3);
         });
}

void WorkingMesh::add(const Cell& cell) {
  cells.emplace_back();
  replace(static_cast<int>(cells.size()) - 1, cell);
}

void WorkingMesh::replace(int index, const Cell& cell) {
  const Cell old = cells[index];
  for (int k = 0; k < 3; ++k) {
    if (old.patch >= 0 && (cell.patch < 0 || !cell.has(old.vertices[k]))) {
      std::erase(vertices[old.vertices[k]].cells, index);
    }
    if (cell.patch >= 0 && (old.patch < 0 || !old.has(cell.vertices[k]))) {
      vertices[cell.vertices[k]].cells.push_back(index);
    }
  }
  cells[index] = cell;
}

void WorkingMesh::split(const EdgeKey& edge, int vertex) {
  for (const int index : cells_on(edge)) {
    const Cell cell = cells[index];
    replace(index, cell.with(edge[0], vertex));
    add(cell.with(edge[1], vertex));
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
  for (const int index : std::vector(vertices[from].cells)) {
    replace(index, cells[index].has(to) ? Cell() : cells[index].with(from, to));
  }
}

}  // namespace betti::io
