#include "engine/operators/strip_cells.hpp"

#include <algorithm>
#include <utility>

namespace betti::engine {
namespace {

std::ptrdiff_t corner_of(const geometry::Triangle& triangle, int node) {
  return std::ranges::find(triangle, node) - triangle.begin();
}

}  // namespace

CellList::CellList(const Discretisation& grid) : grid_(grid) {
  constexpr std::size_t usual_size = 512;
  cells_.reserve(usual_size);
  place_of_triangle_.reserve(usual_size);
}

kernels::Cell& CellList::cell_of(int triangle) {
  const auto [place, is_new] = place_of_triangle_.try_emplace(triangle, cells_.size());
  if (is_new) {
    cells_.push_back(kernels::triangle_cell(grid_.mesh().corners(triangle)));
    triangles_.push_back(triangle);
  }
  return cells_[place->second];
}

void CellList::add_node(int node, int slot) {
  for (const int triangle : grid_.triangles_at(node)) {
    cell_of(triangle).node_slots[corner_of(grid_.mesh().triangles[triangle], node)] = slot;
  }
  may_have_edges_ = may_have_edges_ || grid_.roles[node] == NodeRole::open_rim;
}

void CellList::add_traction(int triangle, int slot) { cell_of(triangle).traction_slot = slot; }

void CellList::add_node_part(int triangle, int corner, int slot) {
  cell_of(triangle).node_slots[corner] = slot;
  may_have_edges_ = true;
}

// Whether the line integrals of a node's function cancel towards a neighbouring triangle.
bool CellList::continues(int node, int neighbour) const {
  if (neighbour < 0) {
    return !grid_.has_line_integrals();
  }
  const auto place = place_of_triangle_.find(neighbour);
  return place != place_of_triangle_.end() &&
         cells_[place->second].node_slots[corner_of(grid_.mesh().triangles[neighbour], node)] >= 0;
}

std::vector<kernels::Cell> CellList::finish() && {
  for (std::size_t place = 0; may_have_edges_ && place < triangles_.size(); ++place) {
    const geometry::Triangle& nodes = grid_.mesh().triangles[triangles_[place]];
    for (int side = 0; side < 3; ++side) {
      for (int end = 0; end < 2; ++end) {
        const int corner = (side + end) % 3;
        const int slot = cells_[place].node_slots[corner];
        if (slot >= 0 && !continues(nodes[corner], grid_.neighbours[triangles_[place]][side])) {
          cells_.push_back(kernels::edge_cell(grid_.mesh().nodes[nodes[side]],
                                              grid_.mesh().nodes[nodes[(side + 1) % 3]], end));
          cells_.back().node_slots[0] = slot;
        }
      }
    }
  }
  return std::move(cells_);
}

}  // namespace betti::engine
