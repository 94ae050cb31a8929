#include "engine/operators/carriers.hpp"

#include <algorithm>
#include <utility>

namespace betti::engine {

CarrierList::CarrierList(const Discretisation& grid) : grid_(grid), places_(4096, -1) {
  carriers_.reserve(places_.size() / 4);
}

std::size_t CarrierList::slot_of(int triangle) const {
  const std::size_t last = places_.size() - 1;
  std::size_t slot = static_cast<std::uint64_t>(triangle) * 0x9E3779B97F4A7C15 >> 32 & last;
  while (places_[slot] >= 0 && carriers_[places_[slot]].triangle != triangle) {
    slot = (slot + 1) & last;
  }
  return slot;
}

kernels::Carrier& CarrierList::carrier_of(int triangle) {
  if (2 * carriers_.size() > places_.size()) {
    places_.assign(4 * places_.size(), -1);
    for (int place = 0; place < std::ssize(carriers_); ++place) {
      places_[slot_of(carriers_[place].triangle)] = place;
    }
  }
  int& place = places_[slot_of(triangle)];
  if (place < 0) {
    place = static_cast<int>(carriers_.size());
    carriers_.push_back({triangle});
  }
  return carriers_[place];
}

void CarrierList::add(int function, int slot) {
  if (!grid_.is_node(function)) {
    const auto [triangle, k] = grid_.triangle_and_place(function);
    carrier_of(triangle).traction_slots[k] = slot;
    return;
  }
  for (const int triangle : grid_.triangles_at(function)) {
    carrier_of(triangle).node_slots[grid_.mesh().nodes_of(triangle).place_of(function)] = slot;
  }
  may_have_sides_ = may_have_sides_ || grid_.roles[function] == NodeRole::open_rim;
}

void CarrierList::add_node_part(int triangle, int place, int slot) {
  carrier_of(triangle).node_slots[place] = slot;
  may_have_sides_ = true;
}

// Whether the line integrals of a node's function cancel towards a neighbouring triangle.
bool CarrierList::continues(int node, int neighbour) const {
  if (neighbour < 0) {
    return !grid_.has_line_integrals();
  }
  const int place = places_[slot_of(neighbour)];
  return place >= 0 &&
         carriers_[place].node_slots[grid_.mesh().nodes_of(neighbour).place_of(node)] >= 0;
}

std::vector<kernels::Carrier> CarrierList::finish() && {
  const std::size_t triangles = carriers_.size();
  for (std::size_t place = 0; may_have_sides_ && place < triangles; ++place) {
    const int triangle = carriers_[place].triangle;
    const geometry::TriangleNodes nodes = grid_.mesh().nodes_of(triangle);
    for (int side = 0; side < 3; ++side) {
      kernels::Carrier line{triangle, side};
      for (const int a : {side, (side + 1) % 3, 3 + side}) {
        const int slot = carriers_[place].node_slots[a];
        line.node_slots[a] =
            slot >= 0 && !continues(nodes[a], grid_.neighbours[triangle][side]) ? slot : -1;
      }
      if (std::ranges::max(line.node_slots) >= 0) {
        carriers_.push_back(line);
      }
    }
  }
  return std::move(carriers_);
}

}  // namespace betti::engine
