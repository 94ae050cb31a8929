#include "geometry/locator.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cstdint>
#include <limits>

#include "geometry/distance.hpp"

namespace betti::geometry {
namespace {

constexpr int leaf_size = 8;
constexpr int max_depth = 64;
constexpr int parallel_size = 4096;

/// The nodes of a tree that halves `count` triangles: at each depth, sizes differ by at most one.
int tree_size(int count) {
  int width = 1;
  while (count / width > leaf_size) {
    width *= 2;
  }
  const int split_again = count / width == leaf_size ? count % width : 0;
  return 2 * (width + split_again) - 1;
}

Box box_of(const Corners& corners) {
  Box box;
  for (const Vec3& corner : corners) {
    box.include(corner);
  }
  return box;
}

Box widened(const Box& box, double margin) {
  return {box.low - Vec3{margin, margin, margin}, box.high + Vec3{margin, margin, margin}};
}

bool overlap(const Box& a, const Box& b) {
  return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y &&
         a.low.z <= b.high.z && b.low.z <= a.high.z;
}

/// Exact if it is at most `reach`.
double distance_within(const CurvedTriangle& shape, const Vec3& point, double reach) {
  const double flat = distance(shape.corners, point);
  return shape.is_flat() || flat - shape.sag() > reach
             ? flat
             : norm(shape.point(shape.closest(point)) - point);
}

/// Within `reach`. No component of `direction` is zero.
inline bool ray_meets(const Box& box, const Vec3& origin, const Vec3& direction,
                      double reach = HUGE_VAL) {
  double enter = 0;
  double leave = reach;
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) {
    const double inverse = 1 / direction[axis];
    const double a = (box.low[axis] - origin[axis]) * inverse;
    const double b = (box.high[axis] - origin[axis]) * inverse;
    enter = std::max(enter, std::min(a, b));
    leave = std::min(leave, std::max(a, b));
  }
  return enter <= leave * (1 + 1e-12);
}

enum class Hit : std::uint8_t { no, yes, unsure };

/// The ray pierces the triangle if it passes all three edges on the same hand.
Hit ray_hit(const Corners& corners, const Vec3& origin, const Vec3& direction) {
  constexpr double rounding = 32 * std::numeric_limits<double>::epsilon();
  int left = 0;
  int right = 0;
  for (int k = 0; k < 3; ++k) {
    const Vec3 a = corners[k] - origin;
    const Vec3 edge = corners[(k + 1) % 3] - corners[k];
    const double turn = dot(direction, cross(a, edge));
    const double noise = rounding * norm(a) * norm(edge);
    left += turn > noise ? 1 : 0;
    right += turn < -noise ? 1 : 0;
  }
  if (left > 0 && right > 0) {
    return Hit::no;
  }
  if (left + right < 3) {
    return Hit::unsure;
  }
  return (dot(corners[0] - origin, area_vector(corners)) > 0) == (left == 3) ? Hit::yes : Hit::no;
}

/// Calls `visit` with the flat facets of a triangle that the ray may pierce.
template <class Visit>
void visit_facets_near_ray(const CurvedTriangle& shape, int halvings, const Vec3& origin,
                           const Vec3& direction, const Visit& visit) {
  if (halvings == 0 || (halvings == facet_halvings && shape.is_flat())) {
    visit(shape.corners);
    return;
  }
  const Box bounds = shape.bounds();
  if (ray_meets(widened(bounds, 1e-9 * bounds.diagonal()), origin, direction)) {
    for (const auto& [a, b, c] : quarters) {
      visit_facets_near_ray(shape.part({node_places[a], node_places[b], node_places[c]}),
                            halvings - 1, origin, direction, visit);
    }
  }
}

/// The values that occur an odd number of times, ascending.
std::vector<int> odd_ones(std::vector<int> values) {
  std::ranges::sort(values);
  std::vector<int> odd;
  for (const int value : values) {
    if (!odd.empty() && odd.back() == value) {
      odd.pop_back();
    } else {
      odd.push_back(value);
    }
  }
  return odd;
}

}  // namespace

struct Locator::Item {
  std::array<double, 3> centre;
  int triangle;
};

Locator::Locator(const Mesh& mesh)
    : mesh_(&mesh), nodes_(tree_size(mesh.triangle_count())), order_(mesh.triangles.size()) {
  std::vector<Item> items(mesh.triangles.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 centre = centroid(mesh.corners(t));
    items[t] = {{centre.x, centre.y, centre.z}, t};
  }
  build(items, 0, 0, mesh.triangle_count());
}

void Locator::build(std::vector<Item>& items, int node, int begin, int end) {
  Node& here = nodes_[node];
  here.begin = begin;
  here.end = end;
  if (end - begin <= leaf_size) {
    for (int i = begin; i < end; ++i) {
      order_[i] = items[i].triangle;
      const Box bounds = mesh_->shape(order_[i]).bounds();
      here.box.include(bounds.low);
      here.box.include(bounds.high);
    }
    return;
  }
  Box centres;
  for (int i = begin; i < end; ++i) {
    centres.include({items[i].centre[0], items[i].centre[1], items[i].centre[2]});
  }
  const Vec3 extent = centres.high - centres.low;
  const int wider = extent.y > extent.x ? 1 : 0;
  const int axis = extent.z > extent[wider] ? 2 : wider;
  const int middle = begin + (end - begin) / 2;
  std::nth_element(
      items.begin() + begin, items.begin() + middle, items.begin() + end,
      [axis](const Item& a, const Item& b) { return a.centre[axis] < b.centre[axis]; });
  here.second = node + 1 + tree_size(middle - begin);
  const auto build_half = [&](int half) {
    half == 0 ? build(items, node + 1, begin, middle) : build(items, here.second, middle, end);
  };
  if (end - begin > parallel_size) {
    tbb::parallel_for(0, 2, build_half);
  } else {
    build_half(0);
    build_half(1);
  }
  here.box = nodes_[node + 1].box;
  here.box.include(nodes_[here.second].box.low);
  here.box.include(nodes_[here.second].box.high);
}

/// Calls `visit` with each place in `order_` whose leaf and its ancestors all pass `enter`.
template <class Enter, class Visit>
void Locator::walk(const Enter& enter, const Visit& visit) const {
  std::array<int, max_depth> pending{};
  for (int count = 1; count > 0;) {
    const int index = pending[--count];
    const Node& node = nodes_[index];
    if (!enter(node)) {
      continue;
    }
    if (node.second == 0) {
      for (int i = node.begin; i < node.end; ++i) {
        visit(i);
      }
    } else {
      pending[count++] = node.second;
      pending[count++] = index + 1;
    }
  }
}

ClosestPoint Locator::closest(const Vec3& point, double reach,
                              const std::function<bool(int)>& counts) const {
  ClosestPoint best{.triangle = -1, .weights = {}, .point = {}, .distance = reach};
  std::array<int, max_depth> pending{};
  for (int count = 1; count > 0;) {
    const int index = pending[--count];
    const Node& node = nodes_[index];
    if (node.box.gap(point) > best.distance) {
      continue;
    }
    if (node.second != 0) {
      // The nearer child goes first, so that the other can often be passed over.
      const bool swap = nodes_[node.second].box.gap(point) < nodes_[index + 1].box.gap(point);
      pending[count++] = swap ? index + 1 : node.second;
      pending[count++] = swap ? node.second : index + 1;
      continue;
    }
    for (int i = node.begin; i < node.end; ++i) {
      if (counts && !counts(order_[i])) {
        continue;
      }
      const double d = distance_within(mesh_->shape(order_[i]), point, best.distance);
      if (d <= best.distance) {
        best.distance = d;
        best.triangle = order_[i];
      }
    }
  }
  if (best.triangle < 0) {
    return {};
  }
  const CurvedTriangle shape = mesh_->shape(best.triangle);
  best.weights =
      shape.is_flat() ? closest_weights(shape.corners, point) : shape.closest(point).weights();
  best.point = shape.point(best.place());
  return best;
}

bool Locator::is_within(int triangle, const Vec3& point, double radius) const {
  return distance_within(mesh_->shape(triangle), point, radius) <= radius;
}

std::vector<int> Locator::within(const Vec3& point, double radius) const {
  std::vector<int> found;
  walk([&](const Node& node) { return node.box.gap(point) <= radius; },
       [&](int i) {
         if (is_within(order_[i], point, radius)) {
           found.push_back(order_[i]);
         }
       });
  std::ranges::sort(found);
  return found;
}

double Locator::clearance(const Vec3& origin, const Vec3& direction, double reach,
                          const std::function<bool(int)>& counts) const {
  const Vec3 ray = direction + 1e-7 * Vec3{1.1, 2.3, 3.7};  // Off the axes and the edges.
  walk([&](const Node& node) { return ray_meets(node.box, origin, ray, reach); },
       [&](int i) {
         if (!counts(order_[i])) {
           return;
         }
         visit_facets_near_ray(
             mesh_->shape(order_[i]), facet_halvings, origin, ray, [&](const Corners& facet) {
               if (ray_hit(facet, origin, ray) == Hit::yes) {
                 const Vec3 area = area_vector(facet);
                 reach = std::min(reach, dot(facet[0] - origin, area) / dot(ray, area));
               }
             });
       });
  return reach;
}

std::vector<int> Locator::enclosing(const Topology& topology, const Vec3& point) const {
  // A ray from inside a shell crosses it an odd number of times. One that grazes an edge is
  // replaced; only from a point on an edge do all of them graze.
  constexpr int attempts = 8;
  std::vector<int> crossed;
  bool unsure = true;
  for (int attempt = 1; unsure && attempt <= attempts; ++attempt) {
    const Vec3 direction =
        normalized({std::sin(1.1 * attempt), std::cos(2.3 * attempt), std::sin(3.7 * attempt)});
    crossed.clear();
    unsure = false;
    walk([&](const Node& node) { return ray_meets(node.box, point, direction); },
         [&](int i) {
           const int component = topology.component_of_triangle[order_[i]];
           const auto count = [&](const Corners& facet) {
             const Hit hit = ray_hit(facet, point, direction);
             unsure = unsure || hit == Hit::unsure;
             if (hit == Hit::yes) {
               crossed.push_back(component);
             }
           };
           if (topology.closed[component]) {
             visit_facets_near_ray(mesh_->shape(order_[i]), facet_halvings, point, direction,
                                   count);
           }
         });
  }
  return odd_ones(std::move(crossed));
}

std::optional<std::array<int, 2>> Locator::first_pair(
    const Node& leaf, double margin, const std::function<bool(int, int)>& test) const {
  std::array<Box, leaf_size> boxes;
  for (int i = leaf.begin; i < leaf.end; ++i) {
    boxes[i - leaf.begin] = widened(box_of(mesh_->corners(order_[i])), margin);
  }
  const Box reach = widened(leaf.box, margin);
  std::optional<std::array<int, 2>> found;
  walk(
      [&](const Node& node) { return !found && node.end > leaf.begin && overlap(node.box, reach); },
      [&](int j) {
        const Box box = box_of(mesh_->corners(order_[j]));
        const int end = overlap(box, reach) ? std::min(leaf.end, j) : leaf.begin;
        for (int i = leaf.begin; i < end && !found; ++i) {
          if (overlap(boxes[i - leaf.begin], box) && test(order_[i], order_[j])) {
            found = {order_[i], order_[j]};
          }
        }
      });
  return found;
}

std::vector<std::array<int, 2>> Locator::find_pairs(
    double margin, const std::function<bool(int, int)>& test) const {
  std::vector<std::optional<std::array<int, 2>>> of_node(nodes_.size());
  tbb::parallel_for(std::size_t{0}, nodes_.size(), [&](std::size_t n) {
    if (nodes_[n].second == 0) {
      of_node[n] = first_pair(nodes_[n], margin, test);
    }
  });
  std::vector<std::array<int, 2>> pairs;
  for (const auto& pair : of_node) {
    if (pair) {
      pairs.push_back(*pair);
    }
  }
  return pairs;
}

}  // namespace betti::geometry
