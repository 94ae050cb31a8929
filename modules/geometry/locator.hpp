#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "geometry/topology.hpp"

namespace betti::geometry {

struct ClosestPoint {
  int triangle = -1;
  std::array<double, 3> weights{};  ///< Barycentric; exactly zero opposite an edge that it is on.
  Vec3 point;
  double distance = HUGE_VAL;

  [[nodiscard]] Local place() const { return {weights[1], weights[2]}; }
};

/// A tree of boxes over the triangles of a mesh. The mesh must outlive it; its triangles may be
/// flipped meanwhile. Queries take logarithmic time and may run on several threads at once.
class Locator {
 public:
  explicit Locator(const Mesh& mesh);
  explicit Locator(Mesh&&) = delete;

  /// The closest point within `reach`, on a triangle that `counts` if that is given; `triangle` is
  /// -1 if there is none.
  [[nodiscard]] ClosestPoint closest(const Vec3& point, double reach = HUGE_VAL,
                                     const std::function<bool(int)>& counts = nullptr) const;

  /// The triangles within `radius` of a point, ascending.
  [[nodiscard]] std::vector<int> within(const Vec3& point, double radius) const;
  [[nodiscard]] bool is_within(int triangle, const Vec3& point, double radius) const;

  /// How far a ray along a unit vector runs, up to `reach`, before it pierces a triangle that
  /// `counts`. Here and in `enclosing`, curved triangles are taken as their facets.
  [[nodiscard]] double clearance(const Vec3& origin, const Vec3& direction, double reach,
                                 const std::function<bool(int)>& counts) const;

  /// The closed components that have the point inside, ascending, whatever their orientation. One
  /// that the point lies on may or may not be among them.
  [[nodiscard]] std::vector<int> enclosing(const Topology& topology, const Vec3& point) const;

  /// Tests, in parallel, the pairs of triangles whose boxes are at most `margin` apart. Returns at
  /// least one of the pairs that pass, if any does, and the same ones on any number of threads.
  [[nodiscard]] std::vector<std::array<int, 2>> find_pairs(
      double margin, const std::function<bool(int, int)>& test) const;

 private:
  /// A leaf if `second` is 0. Otherwise its children are the next node and `second`.
  struct Node {
    Box box;
    int begin = 0;
    int end = 0;
    int second = 0;
  };
  struct Item;

  void build(std::vector<Item>& items, int node, int begin, int end);
  template <class Enter, class Visit>
  void walk(const Enter& enter, const Visit& visit) const;
  [[nodiscard]] std::optional<std::array<int, 2>> first_pair(
      const Node& leaf, double margin, const std::function<bool(int, int)>& test) const;

  const Mesh* mesh_;
  std::vector<Node> nodes_;
  std::vector<int> order_;  ///< Triangles, so that each node has a range of them.
};

}  // namespace betti::geometry
