#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "engine/results.hpp"

namespace betti::engine {

/// A piece of a singular edge, or a point, with its zone.
struct SingularSegment {
  geometry::Vec3 from, to;
  std::array<double, 2> radii{};  ///< At its ends.
  double element = 0;             ///< The size of the triangles there.
  Singularity cause = Singularity::none;
  int line = 0;

  /// The distance to a point, and the zone's radius where that is taken.
  [[nodiscard]] std::array<double, 2> reach_to(const geometry::Vec3& point) const;
};

/// A tree of boxes over segments. Zones keep their size as the mesh gets finer, so each has many
/// triangles, and each of those lies in many.
class SegmentTree {
 public:
  /// Some segments, with their greatest radius.
  struct Node {
    geometry::Box box;
    double radius = 0;
    int begin = 0, end = 0;
    int second = 0;  ///< Zero for a leaf. The first child is the next node.
  };

  explicit SegmentTree(std::vector<SingularSegment> segments);

  [[nodiscard]] const std::vector<SingularSegment>& segments() const { return segments_; }

  /// Visits the segments whose nodes all pass `enter`, those near a point first.
  template <class Enter, class Visit>
  void walk(const geometry::Vec3& point, const Enter& enter, const Visit& visit) const {
    std::array<int, 40> pending{};
    for (int count = segments_.empty() ? 0 : 1; count > 0;) {
      const int index = pending[--count];
      const Node& node = nodes_[index];
      if (!enter(node)) {
        continue;
      }
      if (node.second == 0) {
        std::for_each(segments_.begin() + node.begin, segments_.begin() + node.end, visit);
        continue;
      }
      const bool swap = nodes_[node.second].box.gap(point) < nodes_[index + 1].box.gap(point);
      pending[count++] = swap ? index + 1 : node.second;
      pending[count++] = swap ? node.second : index + 1;
    }
  }

 private:
  void add_node(int begin, int end);

  std::vector<SingularSegment> segments_;
  std::vector<Node> nodes_;
};

}  // namespace betti::engine
