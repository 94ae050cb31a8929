#include "meshing/sizing/size_field.hpp"

#include <span>
#include <utility>

namespace betti::meshing {
namespace {

using geometry::Vec3;

// The sizes along and across are the half-axes of an ellipse, and both grow with the distance.
double size_by(const SizeSample& sample, double gradation, const Vec3& point,
               const Vec3& direction) {
  const auto growth_over = [&](const Vec3& way) {
    return gradation * std::max(norm(way) - sample.radius, 0.0);
  };
  const Vec3 way = point - sample.point;
  if (sample.along == Vec3{}) {
    return sample.size + growth_over(way);
  }
  const double length = norm(sample.along);
  const Vec3 axis = (1 / length) * sample.along;
  const double growth =
      growth_over(way - std::clamp(dot(way, axis), -sample.reach, sample.reach) * axis);
  const double share = std::pow(dot(direction, axis), 2);
  const double across = sample.size + growth;
  return across / std::sqrt(1 - share + share * std::pow(across / (length + growth), 2));
}

}  // namespace

SizeField::SizeField(Grading grading) : grading_(std::move(grading)) {
  build(0, static_cast<int>(grading_.samples.size()));
}

int SizeField::build(int begin, int end) {
  const std::span samples = std::span(grading_.samples).subspan(begin, end - begin);
  Node node{.box = {}, .begin = begin, .end = end};
  for (const SizeSample& sample : samples) {
    const Vec3 half = sample.reach > 0 ? sample.reach * normalized(sample.along) : Vec3{};
    node.box.include(sample.point - half);
    node.box.include(sample.point + half);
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

void SizeField::lower(int index, const Vec3& point, const Vec3& direction, double& size) const {
  const Node& node = nodes_[index];
  if (node.second == 0) {
    for (int i = node.begin; i < node.end; ++i) {
      size = std::min(size, size_by(grading_.samples[i], grading_.gradation, point, direction));
    }
    return;
  }
  const std::pair first{lower_bound(nodes_[index + 1], point), index + 1};
  const std::pair second{lower_bound(nodes_[node.second], point), node.second};
  for (const auto& [bound, child] : {std::min(first, second), std::max(first, second)}) {
    if (bound < size) {
      lower(child, point, direction, size);
    }
  }
}

double SizeField::at(const Vec3& point, double ceiling) const { return along(point, {}, ceiling); }

double SizeField::along(const Vec3& point, const Vec3& direction, double ceiling) const {
  lower(0, point, direction, ceiling);
  return ceiling;
}

}  // namespace betti::meshing
