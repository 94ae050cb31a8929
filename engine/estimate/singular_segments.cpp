#include "engine/estimate/singular_segments.hpp"

#include <utility>

namespace betti::engine {

std::array<double, 2> SingularSegment::reach_to(const geometry::Vec3& point) const {
  const geometry::Vec3 along = to - from;
  const double share =
      from == to ? 0 : std::clamp(dot(point - from, along) / dot(along, along), 0.0, 1.0);
  return {norm(from + share * along - point), std::lerp(radii[0], radii[1], share)};
}

SegmentTree::SegmentTree(std::vector<SingularSegment> segments) : segments_(std::move(segments)) {
  add_node(0, static_cast<int>(segments_.size()));
}

void SegmentTree::add_node(int begin, int end) {
  constexpr int leaf_size = 4;
  Node node{.box = {}, .begin = begin, .end = end};
  for (int k = begin; k < end; ++k) {
    node.box.include(segments_[k].from);
    node.box.include(segments_[k].to);
    node.radius = std::max({node.radius, segments_[k].radii[0], segments_[k].radii[1]});
  }
  const std::size_t index = nodes_.size();
  nodes_.push_back(node);
  if (end - begin <= leaf_size) {
    return;
  }
  const geometry::Vec3 extent = node.box.high - node.box.low;
  const int wider = extent.y > extent.x ? 1 : 0;
  const int axis = extent.z > extent[wider] ? 2 : wider;
  const int middle = (begin + end) / 2;
  std::ranges::nth_element(segments_.begin() + begin, segments_.begin() + middle,
                           segments_.begin() + end, {},
                           [axis](const SingularSegment& segment) { return segment.from[axis]; });
  add_node(begin, middle);
  nodes_[index].second = static_cast<int>(nodes_.size());
  add_node(middle, end);
}

}  // namespace betti::engine
