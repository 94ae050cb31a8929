#include "io/mesh/repair/volume_solids.hpp"

#include <map>
#include <set>

namespace betti::io {

VolumeSolids::VolumeSolids(const RawMesh& raw)
    : raw_(raw), pieces_(static_cast<int>(raw.elements.size())) {
  for (int e = 0; e < std::ssize(raw.elements); ++e) {
    // MSH 2 repeats an element for each of its groups.
    const bool repeats =
        e > 0 && raw.elements[e].shape == raw.elements[e - 1].shape &&
        std::ranges::equal(raw.corners_of(raw.elements[e]), raw.corners_of(raw.elements[e - 1]));
    original_.push_back(repeats ? original_.back() : e);
    pieces_.join(e, original_.back());
    kind_.push_back(std::max(raw.elements[e].face, 0));
  }
  int unused = 0;
  for (const RawGroup& group : raw.groups) {
    std::map<int, int> inside;
    const int former = unused;
    for (const int element : group.solids) {
      if (int& kind = kind_[original_[element]]; kind >= former) {
        const auto [entry, is_new] = inside.try_emplace(kind, unused - 1);
        unused -= is_new ? 1 : 0;
        kind = entry->second;
      }
    }
  }
}

bool VolumeSolids::link(int first, int second) {
  const bool is_joint = kind_[original_[first]] != kind_[original_[second]];
  if (!is_joint) {
    pieces_.join(first, second);
  }
  return is_joint;
}

std::vector<Solid> VolumeSolids::finish() {
  std::vector<Solid> solids;
  std::set<int> volumes{0};
  solid_of_.assign(raw_.elements.size(), -1);  // At first, places in `solids`.
  for (int e = 0; e < std::ssize(raw_.elements); ++e) {
    const Element& element = raw_.elements[e];
    if (element.shape == Shape::polygon) {
      continue;
    }
    if (pieces_.find(e) == e) {
      solid_of_[e] = static_cast<int>(solids.size());
      solids.emplace_back().number = std::max(element.face, 0);
      volumes.insert(solids.back().number);
    }
    solid_of_[e] = solid_of_[pieces_.find(e)];
    for (const Id corner : raw_.corners_of(element)) {
      solids[solid_of_[e]].box.include(raw_.nodes[corner]);
    }
  }
  std::multimap<std::size_t, const RawGroup*> smallest_first;
  for (const RawGroup& group : raw_.groups) {
    smallest_first.emplace(group.solids.size(), &group);
  }
  for (const auto& [size, group] : smallest_first) {
    std::vector<bool> is_named(solids.size());
    for (const int element : group->solids) {
      if (const int solid = solid_of_[element]; !is_named[solid]) {
        is_named[solid] = true;
        solids[solid].names.push_back(group->group);
      }
    }
  }
  for (int i = 0; i < std::ssize(solids) && volumes.size() <= solids.size(); ++i) {
    solids[i].number = i + 1;
  }
  for (int& solid : solid_of_) {
    solid = solid < 0 ? 0 : solids[solid].number;
  }
  return solids;
}

}  // namespace betti::io
