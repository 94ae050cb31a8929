#pragma once

#include <vector>

#include "meshing/sizing/grading.hpp"

namespace betti::meshing {

/// Evaluates the h(x) of a Grading, through a tree of boxes over its samples.
class SizeField {
 public:
  explicit SizeField(Grading grading);

  /// The smaller of h(point) and `ceiling`.
  [[nodiscard]] double at(const geometry::Vec3& point, double ceiling = HUGE_VAL) const;
  /// The same for edges in one direction, which is a unit vector.
  [[nodiscard]] double along(const geometry::Vec3& point, const geometry::Vec3& direction,
                             double ceiling) const;

 private:
  /// A leaf if `second` is 0. Otherwise its children are the next node and `second`.
  struct Node {
    geometry::Box box;  ///< Of the points and segments.
    double least_size = HUGE_VAL;
    double least_apex = HUGE_VAL;  ///< Of size - gradation radius.
    int begin = 0;
    int end = 0;
    int second = 0;
  };

  int build(int begin, int end);
  [[nodiscard]] double lower_bound(const Node& node, const geometry::Vec3& point) const;
  /// A `direction` of zero asks for the least size of all.
  void lower(int index, const geometry::Vec3& point, const geometry::Vec3& direction,
             double& size) const;

  Grading grading_;
  std::vector<Node> nodes_;
};

}  // namespace betti::meshing
