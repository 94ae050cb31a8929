#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "geometry/vec3.hpp"

namespace betti::engine {

/// A piece of a singular edge, or a point, with its zone.
struct SingularSegment {
  geometry::Vec3 from, to;
  double radius = 0, element = 0;
  double reach = 0;  ///< Triangles within it of the middle learn their distance.

  [[nodiscard]] double distance(const geometry::Vec3& point) const;
};

/// A tree of boxes over segments. Zones keep their size as the mesh gets finer, so each has many
/// triangles, and each of those lies in many.
class SegmentTree {
 public:
  /// Some segments, with the greatest of their lengths when the tree was built.
  struct Node {
    geometry::Box box;
    double radius = 0, element = 0, reach = 0;
    int begin = 0, end = 0;
    int second = 0;  ///< Zero for a leaf. The first child is the next node.
  };

  explicit SegmentTree(std::vector<SingularSegment> segments);

  /// Visits the segments whose nodes all pass `enter`, those near a point first.
  template <class Enter, class Visit>
  void walk(const geometry::Vec3& point, const Enter& enter, const Visit& visit) {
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

  [[nodiscard]] const std::vector<SingularSegment>& segments() const { return segments_; }

 private:
  void add_node(int begin, int end);

  std::vector<SingularSegment> segments_;
  std::vector<Node> nodes_;
};

}  // namespace betti::engine
