#include "meshing/adapt/adapt.hpp"

#include <fmt/format.h>

#include <queue>

#include "geometry/input_error.hpp"
#include "meshing/limits.hpp"

namespace betti::meshing {
namespace {

using Change = ShapedMesh::Change;
using Ends = ShapedMesh::Ends;
using geometry::Vec3;

// In wanted lengths. The halves of an edge that is too long are not too short.
constexpr double too_long = 1.45;
constexpr double too_short = 0.65;
// A change may leave this, or else what it found.
constexpr Gauge::Soundness sound_enough{0.4, 0.03};
constexpr double poor_quality = 0.55;
constexpr double good_quality = 0.7;
constexpr double least_sine = 0.4;
constexpr double least_gain = 0.15;  // In the cost.
constexpr int tidying_sweeps = 4;

bool folds_no_more(const Gauge::Soundness& before, const Gauge::Soundness& after) {
  return after.folds <= before.folds &&
         (after.jacobian > Gauge::turned_over || before.jacobian <= Gauge::turned_over);
}

class Adapter {
 public:
  Adapter(ShapedMesh& mesh, const WantedSizes& sizes, int most_triangles)
      : mesh_(mesh),
        gauge_(mesh, sizes),
        least_turning_(sizes.least_turning),
        most_triangles_(most_triangles),
        first_fresh_(element_count()) {}

  void split_long_edges() {
    for (int t = 0; t < element_count(); ++t) {
      queue_sides(t);
    }
    // An edge that cannot be split comes back with each change beside it.
    constexpr int most_attempts = 4;
    std::map<Ends, int> attempts;
    while (!long_edges_.empty()) {
      const Ends ends = long_edges_.top().second;
      long_edges_.pop();
      const int first = element_count();
      if (mesh_.has_edge(ends) && attempts[ends]++ < most_attempts && split(ends, 2)) {
        flip_from(first);
        for (int t = first; t < element_count(); ++t) {
          queue_sides(t);
        }
      }
      if (mesh_.triangle_count() > most_triangles_) {
        throw geometry::InputError(
            fmt::format("refining the mesh goes past {}.", triangle_limit_text(most_triangles_)));
      }
    }
  }

  void tidy() {
    for (int sweep = 0; sweep < tidying_sweeps; ++sweep) {
      collapse_short_edges([&](int node) { return is_free(node); });
      for (int node = 0, count = mesh_.node_count(); node < count; ++node) {
        if (const int first = element_count(); is_free(node) && smooth(node)) {
          flip_from(first);
        }
      }
    }
  }

  void coarsen() {
    while (collapse_short_edges([&](int node) { return !is_on_bent_curve(node); })) {
    }
  }

  // Folds and flat caps are flipped or bent away, or else split. A fold in a cusp stays.
  void mend() {
    constexpr int rounds = 6;
    for (int round = 0, t = 0; round < rounds; ++round) {
      for (const int count = element_count(); t < count; ++t) {
        if (const int first = element_count(); !element(t).is_gone && mend(t, round % 3 != 2)) {
          flip_from(first);
        }
      }
    }
  }

 private:
  [[nodiscard]] int element_count() const { return static_cast<int>(mesh_.elements().size()); }
  [[nodiscard]] ShapedMesh::Element element(int t) const { return mesh_.elements()[t]; }
  [[nodiscard]] Vec3 way(int from, int to) const {
    return mesh_.node(to).point - mesh_.node(from).point;
  }
  [[nodiscard]] double length(int a, int b) {
    return gauge_.length(ShapedMesh::ends_of(a, b)).both();
  }

  // No element that has stayed so far is lost with such a node.
  [[nodiscard]] bool is_free(int node) const {
    return !mesh_.fan(node).empty() && std::ranges::min(mesh_.fan(node)) >= first_fresh_;
  }

  [[nodiscard]] bool is_on_bent_curve(int node) const {
    return std::ranges::any_of(mesh_.neighbours_of(node), [&](int other) {
      const ShapePoint& middle = mesh_.edge(ShapedMesh::ends_of(node, other)).middle;
      const Vec3 chord = way(node, other);
      return middle.curve != ShapePoint::in_face &&
             norm(cross(middle.point - mesh_.node(node).point, chord)) > 1e-4 * dot(chord, chord);
    });
  }

  [[nodiscard]] bool is_in_cusp(int t) const {
    const geometry::CurvedTriangle shape = mesh_.shape_of(element(t));
    const auto is_on_curve = [&](int k) {
      return mesh_.edge(element(t).side(k)).middle.curve != ShapePoint::in_face;
    };
    return std::ranges::any_of(std::array{0, 1, 2}, [&](int k) {
      const int last = (k + 2) % 3;
      const Vec3 out = shape.corners[(k + 1) % 3] - shape.corners[k] + 4 * shape.bulges[k];
      const Vec3 back = shape.corners[last] - shape.corners[k] + 4 * shape.bulges[last];
      return is_on_curve(k) && is_on_curve(last) &&
             norm(cross(normalized(out), normalized(back))) < 0.1;
    });
  }

  [[nodiscard]] std::vector<std::optional<Change>> remedies_for(int t, bool is_folded) const {
    const Ends bent = most_bent_side(std::array{t});
    std::vector<std::optional<Change>> remedies;
    for (int k = 0; k < 3; ++k) {
      const Ends side = element(t).side(k);
      remedies.push_back(mesh_.flip(side));
      remedies.push_back(mesh_.split(side, false));
      for (const double share : {0.3, 0.6, 1.0, 1.6}) {
        if (is_folded && side != bent) {
          remedies.push_back(mesh_.bend(
              side, bent, share * norm(way(side[0], side[1])) / norm(way(bent[0], bent[1]))));
        }
      }
      for (const int corner = element(t).corners[k];
           const int other : mesh_.neighbours_of(corner)) {
        remedies.push_back(mesh_.move(corner, std::array{std::pair(other, 0.25)}));
      }
    }
    return remedies;
  }

  bool mend(int t, bool may_split) {
    const bool is_folded = gauge_.soundness(element(t)).jacobian < 0.5 * sound_enough.jacobian;
    const bool is_cap =
        t >= first_fresh_ && geometry::obtuse_sine(mesh_.shape_of(element(t)).corners) < least_sine;
    if (is_folded ? is_in_cusp(t) : !is_cap) {
      return false;
    }
    if (is_folded && may_split && split(most_bent_side(std::array{t}), 0)) {
      return true;
    }
    std::vector<std::optional<Change>> remedies = remedies_for(t, is_folded);
    std::vector<std::pair<double, std::size_t>> losses;
    for (std::size_t k = 0; k < remedies.size(); ++k) {
      if (remedies[k]) {
        const double before = gauge_.cost_before(*remedies[k]);
        losses.emplace_back(gauge_.cost_after(*remedies[k], before) - before, k);
      }
    }
    std::ranges::sort(losses);
    return std::ranges::any_of(losses, [&](const auto& loss) {
      return loss.first < -1 && improve(std::move(remedies[loss.second]));
    });
  }

  // Of edges that are about equally far too long, the short one in space goes first. So a strip is
  // split across before its diagonals are, and flips then take those away.
  void queue_sides(int t) {
    for (int k = 0; k < 3 && !element(t).is_gone; ++k) {
      const Ends ends = element(t).side(k);
      const auto [of_size, of_turn] = gauge_.length(ends);
      const double chord = norm(way(ends[0], ends[1]));
      if (const double over = std::max(of_size, chord > least_turning_ ? of_turn : 0);
          over > too_long) {
        long_edges_.emplace(over / std::cbrt(chord), ends);
      }
    }
  }

  // Where a split would fold an element, its most bent side goes first.
  bool split(Ends ends, int detours) {
    std::optional<Change> change = mesh_.split(ends, false);
    if (!change) {
      return false;
    }
    Gauge::Soundness after = gauge_.soundness_after(*change);
    const auto consider = [&](const std::optional<Change>& other) {
      const Gauge::Soundness found = other ? gauge_.soundness_after(*other) : after;
      if (std::pair(-found.folds, found.jacobian) > std::pair(-after.folds, after.jacobian)) {
        after = found;
        change = other;
      }
    };
    // A node on a bent curve may lie beyond the sides that face it.
    std::vector<Ends> crossed;
    for (std::optional<Change> wide = change;
         wide && after.jacobian < sound_enough.jacobian && crossed.size() < 3;) {
      crossed.push_back(std::ranges::min(wide->added, {}, [&](const ShapedMesh::Element& each) {
                          return gauge_.soundness(each, *wide).jacobian;
                        }).side(0));
      consider(wide = mesh_.wide_split(ends, crossed));
    }
    if (after.jacobian < sound_enough.jacobian) {
      consider(mesh_.split(ends, true));
    }
    if (folds_no_more(gauge_.soundness_before(*change), after)) {
      mesh_.apply(std::move(*change));
      return true;
    }
    const Ends other = most_bent_side(change->removed);
    return detours > 0 && other != ends && gauge_.length(other).both() > 0.5 * too_short &&
           split(other, detours - 1);
  }

  [[nodiscard]] Ends most_bent_side(std::span<const int> elements) const {
    std::pair<double, Ends> most{-1, {}};
    for (const int t : elements) {
      const geometry::CurvedTriangle shape = mesh_.shape_of(element(t));
      for (int k = 0; k < 3; ++k) {
        most = std::max(most, {norm(shape.bulges[k]), element(t).side(k)});
      }
    }
    return most.second;
  }

  [[nodiscard]] bool keeps_shape(const Change& change) const {
    const Gauge::Soundness before = gauge_.soundness_before(change);
    const Gauge::Soundness after = gauge_.soundness_after(change);
    return folds_no_more(before, after) &&
           (before.folds > 0 ||
            (after.jacobian >= std::min(before.jacobian, sound_enough.jacobian) &&
             after.tilt <= std::max(1.1 * before.tilt, sound_enough.tilt)));
  }

  [[nodiscard]] bool keeps_sizes(const Change& change) {
    Gauge::Length allowed{too_long, 1};
    for (const int t : change.removed) {
      for (int k = 0; k < 3; ++k) {
        const Gauge::Length old = gauge_.length(element(t).side(k));
        allowed = {std::max(allowed.of_size, old.of_size),
                   std::max(allowed.of_turn, 1.02 * old.of_turn)};
      }
    }
    return std::ranges::all_of(change.edges, [&](const auto& made) {
      const Gauge::Length found = gauge_.length(made.first, change);
      return found.of_size <= allowed.of_size && found.of_turn <= allowed.of_turn;
    });
  }

  bool apply_if_cheaper(std::optional<Change>& change, double cost) {
    // A far better shape is worth a long edge.
    const double after = gauge_.cost_after(*change, cost);
    if (!(after <= cost) || !keeps_shape(*change) ||
        (after > 0.1 * cost && !keeps_sizes(*change))) {
      return false;
    }
    mesh_.apply(std::move(*change));
    return true;
  }

  bool improve(std::optional<Change> change) {
    return change && apply_if_cheaper(change, gauge_.cost_before(*change) - least_gain);
  }

  // Goes on through the elements that the flips make.
  void flip_from(int first) {
    for (int t = first; t < element_count(); ++t) {
      for (int k = 0; k < 3 && !element(t).is_gone; ++k) {
        const std::vector<int> pair = mesh_.elements_at(element(t).side(k));
        if (std::min(gauge_.quality(pair.front()), gauge_.quality(pair.back())) < 0.8) {
          improve(mesh_.flip(element(t).side(k)));
        }
      }
    }
  }

  template <class MayGo>
  bool collapse_short_edges(const MayGo& may_go) {
    std::vector<std::tuple<double, int, int>> short_edges;
    for (int node = 0; node < mesh_.node_count(); ++node) {
      for (const int other : may_go(node) ? mesh_.neighbours_of(node) : std::vector<int>()) {
        if (length(node, other) < too_short) {
          short_edges.emplace_back(length(node, other), node, other);
        }
      }
    }
    std::ranges::sort(short_edges);
    const int before = element_count();
    for (const auto& [unused, from, to] : short_edges) {
      const int first = element_count();
      std::optional<Change> change =
          mesh_.has_edge(ShapedMesh::ends_of(from, to)) ? mesh_.collapse(from, to) : std::nullopt;
      if (change && apply_if_cheaper(change, std::max(gauge_.cost_before(*change),
                                                      static_cast<double>(change->added.size()) /
                                                          (poor_quality * poor_quality)))) {
        flip_from(first);
      }
    }
    return element_count() > before;
  }

  // Tries to even out the lengths of a node's edges, and then to square up its worst element.
  bool smooth(int node) {
    const int worst =
        std::ranges::min(mesh_.fan(node), {}, [&](int t) { return gauge_.quality(t); });
    if (gauge_.quality(worst) > good_quality) {
      return false;
    }
    const std::vector<int> around = mesh_.neighbours_of(node);
    const auto count = static_cast<double>(around.size());
    double mean = 0;
    for (const int other : around) {
      mean += length(node, other) / count;
    }
    std::vector<std::pair<int, double>> pulls;
    pulls.reserve(around.size());
    for (const int other : around) {
      pulls.emplace_back(other, std::max(1 - 0.7 * mean / length(node, other), -1.0) / count);
    }
    if (improve(mesh_.move(node, pulls))) {
      return true;
    }
    // Along its longest edge, until it faces the nearer of that element's other corners.
    const auto distance = [&](int other) {
      return other == node ? HUGE_VAL : norm(way(node, other));
    };
    const Vec3 across = way(node, std::ranges::min(element(worst).corners, {}, distance));
    const int far =
        std::ranges::max(around, {}, [&](int other) { return dot(way(node, other), across); });
    const double share = dot(way(node, far), across) / dot(way(node, far), way(node, far));
    return share < 0.7 && improve(mesh_.move(node, std::array{std::pair(far, share)}));
  }

  ShapedMesh& mesh_;
  Gauge gauge_;
  double least_turning_;
  int most_triangles_;
  int first_fresh_;
  std::priority_queue<std::pair<double, Ends>> long_edges_;
};

}  // namespace

void refine_in_place(ShapedMesh& mesh, const WantedSizes& sizes, int most_triangles) {
  Adapter adapter(mesh, sizes, most_triangles);
  adapter.mend();
  adapter.split_long_edges();
  adapter.tidy();
  adapter.mend();
}

void stretch(ShapedMesh& mesh, const WantedSizes& sizes, int most_triangles) {
  Adapter adapter(mesh, sizes, most_triangles);
  adapter.mend();
  adapter.split_long_edges();
  adapter.coarsen();
  adapter.tidy();
  adapter.mend();
}

}  // namespace betti::meshing
