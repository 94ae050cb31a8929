#include "io/mesh/repair/skin.hpp"

#include <fmt/format.h>

#include <numeric>

#include "geometry/describe.hpp"
#include "geometry/disjoint_sets.hpp"
#include "geometry/input_error.hpp"
#include "io/mesh/repair/volume_solids.hpp"

namespace betti::io {
namespace {

/// A facet under the four lowest of its corners, which those that coincide with it share.
struct KeyedFacet {
  std::array<int, 4> key{};
  int index = 0;

  auto operator<=>(const KeyedFacet&) const = default;
};

class SkinFinder {
 public:
  SkinFinder(const RawMesh& raw, std::span<const std::string> inner_groups, bool keeps_joints)
      : raw_(raw),
        bodies_(static_cast<int>(raw.elements.size())),
        solids_(raw),
        keeps_joints_(keeps_joints) {
    for (int element = 0; element < std::ssize(raw.elements); ++element) {
      first_facet_.push_back(static_cast<int>(facets_.size()));
      const auto sides = static_cast<int>(sides_of(raw.elements[element].shape).size());
      skin_.has_solids = skin_.has_solids || sides > 0;
      for (int side = 0; side < std::max(sides, 1); ++side) {
        facets_.push_back({element, side});
      }
    }
    stand_in_.assign(facets_.size(), -1);
    is_wanted_.assign(facets_.size(), false);
    membership_.assign(raw.elements.size(), 0);
    for (std::size_t g = 0; g < raw.groups.size(); ++g) {
      const bool wanted = std::ranges::any_of(inner_groups, [&](const std::string& key) {
        return is_called(raw.groups[g].group, key);
      });
      for (const Facet& facet : raw.groups[g].facets) {
        is_wanted_[index_of(facet)] = is_wanted_[index_of(facet)] || wanted;
        membership_[facet.element] = membership_[facet.element] * 1'000'003 + g + 1;
      }
    }
  }

  Skin find() {
    const std::vector<KeyedFacet> keyed = sorted_facets();
    for (auto begin = keyed.begin(), end = begin; begin != keyed.end(); begin = end) {
      end = std::find_if(begin, keyed.end(),
                         [&](const KeyedFacet& other) { return other.key != begin->key; });
      settle({begin, end});
    }
    std::vector<int> polygon_of_facet(facets_.size(), -1);
    skin_.solids = solids_.finish();
    std::ranges::sort(kept_, {},
                      [](const Kept& kept) { return std::pair(kept.is_joint, kept.facet); });
    for (const auto& [f, elements, is_joint] : kept_) {
      polygon_of_facet[f] = static_cast<int>(skin_.polygons.size());
      skin_.polygons.push_back(facets_[f]);
      const int face = is_polygon(f) ? std::max(element_of(f).face, 0) : 0;
      skin_.face_of_polygon.push_back(is_joint ? -1 : face);
      skin_.body_of_polygon.push_back(
          elements[0] < 0 || elements[1] >= 0 ? -1 : bodies_.find(elements[0]));
      skin_.roles.push_back({{solids_.solid_of(elements[0]), solids_.solid_of(elements[1])}});
    }
    for (const RawGroup& group : raw_.groups) {
      std::vector<int> polygons = polygons_within(group.nodes);
      skin_.stray_nodes.push_back(polygons.empty() ? 0 : count_strays(group.nodes, polygons));
      for (const Facet& facet : group.facets) {
        if (const int kept = stand_in_[index_of(facet)]; kept >= 0) {
          polygons.push_back(polygon_of_facet[kept]);
        }
      }
      std::ranges::sort(polygons);
      polygons.erase(std::unique(polygons.begin(), polygons.end()), polygons.end());
      skin_.of_group.push_back(std::move(polygons));
    }
    return std::move(skin_);
  }

 private:
  /// A facet that stands for those that coincide with it, and the solid elements on its sides, or
  /// -1.
  struct Kept {
    int facet = 0;
    std::array<int, 2> elements{-1, -1};
    bool is_joint = false;  ///< Whether it is kept only as that.
  };

  [[nodiscard]] int index_of(const Facet& f) const { return first_facet_[f.element] + f.side; }
  [[nodiscard]] const Element& element_of(int f) const { return raw_.elements[facets_[f].element]; }
  [[nodiscard]] bool is_polygon(int f) const { return element_of(f).shape == Shape::polygon; }

  /// A counting sort by the lowest corner leaves only short runs to order.
  std::vector<KeyedFacet> sorted_facets() {
    std::vector<KeyedFacet> unsorted;
    unsorted.reserve(facets_.size());
    std::vector<int> end(raw_.nodes.size() + 1, 0);
    for (int f = 0; f < std::ssize(facets_); ++f) {
      corners_of(raw_, facets_[f], corners_);
      if (corners_.size() >= 3) {
        KeyedFacet keyed{{-1, -1, -1, -1}, f};
        std::ranges::partial_sort_copy(corners_, keyed.key);
        ++end[keyed.key[0] + 1];
        unsorted.push_back(keyed);
      }
    }
    std::partial_sum(end.begin(), end.end(), end.begin());
    std::vector<KeyedFacet> sorted(unsorted.size());
    for (const KeyedFacet& keyed : unsorted) {
      sorted[end[keyed.key[0]]++] = keyed;
    }
    for (int node = 0, begin = 0; node < std::ssize(raw_.nodes); begin = end[node++]) {
      std::sort(sorted.begin() + begin, sorted.begin() + end[node]);
    }
    return sorted;
  }

  [[nodiscard]] bool same_corners(int f, int g) const {
    return std::ranges::is_permutation(raw_.corners_of(element_of(f)),
                                       raw_.corners_of(element_of(g)));
  }

  /// Decides which facet, if any, stands for some that coincide.
  void settle(std::span<const KeyedFacet> run) {
    std::array<int, 2> solids{-1, -1};
    int polygon = -1;
    bool wanted = false;
    for (const auto& [key, f] : run) {
      wanted = wanted || is_wanted_[f];
      // MSH 2 repeats an element for each of its groups.
      const auto is_repeat = [&, f = f](int other) { return other >= 0 && same_corners(f, other); };
      if (is_polygon(f)) {
        polygon = polygon < 0 ? f : polygon;
      } else if (std::ranges::none_of(solids, is_repeat)) {
        if (solids[1] >= 0) {
          refuse_overlap(key);
        }
        solids[solids[0] < 0 ? 0 : 1] = f;
      }
    }
    const auto element = [&](int i) { return solids[i] < 0 ? -1 : facets_[solids[i]].element; };
    bool is_joint = false;
    if (solids[1] >= 0) {
      bodies_.join(element(0), element(1));
      is_joint = solids_.link(element(0), element(1)) && keeps_joints_ && !wanted;
    }
    if (solids[0] < 0) {
      settle_polygons(run);
    } else if (solids[1] < 0 || wanted || is_joint) {
      kept_.push_back({polygon >= 0 ? polygon : solids[0], {element(0), element(1)}, is_joint});
      for (const KeyedFacet& keyed : run) {
        stand_in_[keyed.index] = kept_.back().facet;
      }
    } else {
      skin_.dropped += polygon >= 0 ? 1 : 0;
    }
  }

  /// A repeat in the same groups stays, for a later repair to count.
  void settle_polygons(std::span<const KeyedFacet> run) {
    const int first = run[0].index;
    for (const auto& [key, f] : run) {
      const bool merges = membership_[facets_[f].element] != membership_[facets_[first].element] &&
                          same_corners(f, first);
      stand_in_[f] = merges ? first : f;
      skin_.merged += merges ? 1 : 0;
      if (!merges) {
        kept_.push_back({f});
      }
    }
  }

  [[noreturn]] void refuse_overlap(const std::array<int, 4>& key) const {
    const geometry::Corners corners{raw_.nodes[key[0]], raw_.nodes[key[1]], raw_.nodes[key[2]]};
    throw geometry::InputError(
        fmt::format("solid elements overlap: more than two share the face at {}",
                    describe(centroid(corners))),
        {.points = {}, .edges = {}, .triangles = {corners}});
  }

  std::vector<int> polygons_within(std::vector<Id> nodes) {
    std::vector<int> polygons;
    if (nodes.size() < 3) {
      return polygons;
    }
    if (polygons_at_.empty()) {
      polygons_at_.resize(raw_.nodes.size());
      is_corner_.resize(raw_.nodes.size());
      for (int p = 0; p < std::ssize(skin_.polygons); ++p) {
        corners_of(raw_, skin_.polygons[p], corners_);
        polygons_at_[corners_[0]].push_back(p);
        for (const int corner : corners_) {
          is_corner_[corner] = true;
        }
      }
    }
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    for (const Id node : nodes) {
      for (const int p : polygons_at_[node]) {
        corners_of(raw_, skin_.polygons[p], corners_);
        if (std::ranges::all_of(corners_,
                                [&](Id c) { return std::ranges::binary_search(nodes, c); })) {
          polygons.push_back(p);
        }
      }
    }
    return polygons;
  }

  int count_strays(std::vector<Id> nodes, std::span<const int> polygons) {
    std::vector<Id> covered;
    for (const int p : polygons) {
      corners_of(raw_, skin_.polygons[p], corners_);
      covered.insert(covered.end(), corners_.begin(), corners_.end());
    }
    std::ranges::sort(covered);
    std::ranges::sort(nodes);
    return static_cast<int>(std::count_if(
        nodes.begin(), std::unique(nodes.begin(), nodes.end()),
        [&](Id node) { return is_corner_[node] && !std::ranges::binary_search(covered, node); }));
  }

  const RawMesh& raw_;
  std::vector<Facet> facets_;
  std::vector<int> first_facet_;
  std::vector<int> stand_in_;  ///< Per facet: the one that is kept for it, or -1.
  std::vector<Kept> kept_;
  geometry::DisjointSets bodies_;
  VolumeSolids solids_;
  bool keeps_joints_;
  std::vector<bool> is_wanted_;
  std::vector<std::size_t> membership_;        ///< Per element: a hash of its groups.
  std::vector<std::vector<int>> polygons_at_;  ///< Per node: those that start there.
  std::vector<bool> is_corner_;                ///< Per node: of any polygon.
  std::vector<int> corners_;
  Skin skin_;
};

}  // namespace

void corners_of(const RawMesh& raw, const Facet& facet, std::vector<int>& corners) {
  const Element& element = raw.elements[facet.element];
  const std::span<const Id> nodes = raw.corners_of(element);
  corners.clear();
  if (element.shape == Shape::polygon) {
    corners.assign(nodes.begin(), nodes.end());
  } else {
    for (const char corner : sides_of(element.shape)[facet.side]) {
      corners.push_back(static_cast<int>(nodes[corner - '0']));
    }
  }
  corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
  if (corners.size() > 1 && corners.front() == corners.back()) {
    corners.pop_back();
  }
  if (element.shape == Shape::polygon && corners.size() < 3) {
    // It stays as a triangle without area, for a later repair to count.
    corners.resize(3, corners.back());
  }
}

Skin skin_of(const RawMesh& raw, std::span<const std::string> inner_groups, bool keeps_joints) {
  return SkinFinder(raw, inner_groups, keeps_joints).find();
}

}  // namespace betti::io
