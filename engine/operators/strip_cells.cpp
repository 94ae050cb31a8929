#include "engine/operators/strip_cells.hpp"

#include <algorithm>
#include <utility>

namespace betti::engine {
namespace {

std::ptrdiff_t corner_of(const geometry::Triangle& triangle, int node) {
  return std::ranges::find(triangle, node) - triangle.begin();
}

}  // namespace

CellList::CellList(const Discretisation& grid) : grid_(grid), places_(4096, -1) {
  cells_.reserve(places_.size() / 4);
}

std::size_t CellList::slot_of(int triangle) const {
  const std::size_t last = places_.size() - 1;
  std::size_t slot = static_cast<std::uint64_t>(triangle) * 0x9E3779B97F4A7C15 >> 32 & last;
  while (places_[slot] >= 0 && cells_[places_[slot]].triangle != triangle) {
    slot = (slot + 1) & last;
  }
  return slot;
}

kernels::Cell& CellList::cell_of(int triangle) {
  if (2 * cells_.size() > places_.size()) {
    places_.assign(4 * places_.size(), -1);
    for (int place = 0; place < std::ssize(cells_); ++place) {
      places_[slot_of(cells_[place].triangle)] = place;
    }
  }
  int& place = places_[slot_of(triangle)];
  if (place < 0) {
    place = static_cast<int>(cells_.size());
    cells_.push_back(kernels::triangle_cell(grid_.mesh().corners(triangle)));
    cells_.back().triangle = triangle;
  }
  return cells_[place];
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
  const int place = places_[slot_of(neighbour)];
  return place >= 0 &&
         cells_[place].node_slots[corner_of(grid_.mesh().triangles[neighbour], node)] >= 0;
}

std::vector<kernels::Cell> CellList::finish() && {
  const std::size_t triangles = cells_.size();
  for (std::size_t place = 0; may_have_edges_ && place < triangles; ++place) {
    const int triangle = cells_[place].triangle;
    const geometry::Triangle& nodes = grid_.mesh().triangles[triangle];
    for (int side = 0; side < 3; ++side) {
      for (int end = 0; end < 2; ++end) {
        const int corner = (side + end) % 3;
        const int slot = cells_[place].node_slots[corner];
        if (slot >= 0 && !continues(nodes[corner], grid_.neighbours[triangle][side])) {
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
