#include "meshing/sizing/size_field.hpp"

#include <span>
#include <utility>

namespace betti::meshing {

using geometry::Vec3;

SizeField::SizeField(Grading grading) : grading_(std::move(grading)) {
  build(0, static_cast<int>(grading_.samples.size()));
}

int SizeField::build(int begin, int end) {
  const std::span samples = std::span(grading_.samples).subspan(begin, end - begin);
  Node node{.box = {}, .begin = begin, .end = end};
  for (const SizeSample& sample : samples) {
    node.box.include(sample.point);
    node.least_size = std::min(node.least_size, sample.size);
    node.least_apex = std::min(node.least_apex, sample.size - grading_.gradation * sample.radius);
  }
  const auto index = static_cast<int>(nodes_.size());
  nodes_.push_back(node);
  constexpr int leaf_size = 8;
  if (end - begin > leaf_size) {
    const Vec3 sides = node.box.high - node.box.low;
    const int axis = std::ranges::max(std::array{0, 1, 2}, {}, [&](int k) { return sides[k]; });
    const int half = (end - begin) / 2;
    std::ranges::nth_element(samples, samples.begin() + half, {},
                             [&](const SizeSample& sample) { return sample.point[axis]; });
    build(begin, begin + half);
    const int second = build(begin + half, end);
    nodes_[index].second = second;
  }
  return index;
}

double SizeField::lower_bound(const Node& node, const Vec3& point) const {
  Vec3 gap;
  for (int k = 0; k < 3; ++k) {
    gap[k] = std::max({node.box.low[k] - point[k], point[k] - node.box.high[k], 0.0});
  }
  return std::max(node.least_size, node.least_apex + grading_.gradation * norm(gap));
}

void SizeField::lower(int index, const Vec3& point, double& size) const {
  const Node& node = nodes_[index];
  if (node.second == 0) {
    for (int i = node.begin; i < node.end; ++i) {
      const SizeSample& sample = grading_.samples[i];
      const double outside = std::max(norm(point - sample.point) - sample.radius, 0.0);
      size = std::min(size, sample.size + grading_.gradation * outside);
    }
    return;
  }
  const std::pair first{lower_bound(nodes_[index + 1], point), index + 1};
  const std::pair second{lower_bound(nodes_[node.second], point), node.second};
  for (const auto& [bound, child] : {std::min(first, second), std::max(first, second)}) {
    if (bound < size) {
      lower(child, point, size);
    }
  }
}

double SizeField::at(const Vec3& point, double ceiling) const {
  lower(0, point, ceiling);
  return ceiling;
}

}  // namespace betti::meshing
