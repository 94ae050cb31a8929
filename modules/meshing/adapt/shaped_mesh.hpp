#pragma once

#include <map>
#include <optional>

#include "geometry/mesh.hpp"
#include "meshing/adapt/shape.hpp"

namespace betti::meshing {

/// Quadratic triangles whose nodes all lie on a shape, and which change a few at a time. Nodes and
/// elements keep their numbers for good.
class ShapedMesh {
 public:
  using Ends = std::array<int, 2>;  ///< Of an edge, ascending.
  static Ends ends_of(int a, int b) { return {std::min(a, b), std::max(a, b)}; }

  struct Edge {
    ShapePoint middle;                   ///< Its curve is the edge's.
    std::array<double, 2> parameters{};  ///< Of the ends, on that curve.
  };
  struct Element {
    geometry::Triangle corners{};
    int face = 0;
    bool is_gone = false;

    [[nodiscard]] Ends side(int k) const { return ends_of(corners[k], corners[(k + 1) % 3]); }
  };
  /// Some elements in the place of others, with the edges and at most one node that are new.
  struct Change {
    std::vector<int> removed;
    std::vector<Element> added;
    std::vector<std::pair<Ends, Edge>> edges;
    std::optional<ShapePoint> node;
  };

  /// `shape` must outlive it.
  explicit ShapedMesh(const Shape& shape) : shape_(shape) {}

  int add_node(ShapePoint node);
  /// The edges on curves come before the elements at them.
  void add_curve_edge(int from, int to, int curve, std::array<double, 2> parameters);
  void add_elements(std::span<const Element> elements);

  [[nodiscard]] int node_count() const { return static_cast<int>(nodes_.size()); }
  [[nodiscard]] int triangle_count() const { return triangle_count_; }
  [[nodiscard]] const std::vector<Element>& elements() const { return elements_; }
  [[nodiscard]] const std::vector<int>& fan(int node) const { return fans_[node]; }
  [[nodiscard]] std::vector<int> elements_at(Ends ends) const;
  [[nodiscard]] std::vector<int> neighbours_of(int node) const;
  [[nodiscard]] bool has_edge(Ends ends) const { return edges_.contains(ends); }

  /// These three see the mesh as it would be after `change`.
  [[nodiscard]] const ShapePoint& node(int index, const Change& change = {}) const;
  [[nodiscard]] const Edge& edge(Ends ends, const Change& change = {}) const;
  [[nodiscard]] geometry::CurvedTriangle shape_of(const Element& element,
                                                  const Change& change = {}) const;

  /// The changes that can be asked for. They are empty where the surface would tear or double.
  /// The new edges of a split are straight in the face, or else bend as the old elements do.
  [[nodiscard]] std::optional<Change> split(Ends ends, bool inherits_bend) const;
  /// A split whose node also takes in the elements beyond these sides, in turn.
  [[nodiscard]] std::optional<Change> wide_split(Ends ends, std::span<const Ends> crossed) const;
  [[nodiscard]] std::optional<Change> flip(Ends ends) const;
  [[nodiscard]] std::optional<Change> collapse(int from, int to) const;
  /// A node goes by these shares of the way to its neighbours, and stays on its curve.
  [[nodiscard]] std::optional<Change> move(int from,
                                           std::span<const std::pair<int, double>> pulls) const;
  /// An edge within a face takes a share of the bulge of another one of that face.
  [[nodiscard]] std::optional<Change> bend(Ends ends, Ends like, double share) const;
  void apply(Change change);

 private:
  [[nodiscard]] Edge face_edge(int face, const ShapePoint& a, const ShapePoint& b) const;
  [[nodiscard]] std::pair<Ends, Edge> curve_edge(Ends nodes, int curve,
                                                 std::array<double, 2> parameters,
                                                 std::span<const int> faces,
                                                 const Change& change) const;
  [[nodiscard]] double parameter_at(int node, int other) const;
  [[nodiscard]] std::vector<int> neighbours_on_curve(int node) const;
  template <class Vanishes>
  [[nodiscard]] std::optional<Change> fanned(Change change, int apex,
                                             const Vanishes& vanishes) const;
  void link(const Element& element);

  const Shape& shape_;
  std::vector<ShapePoint> nodes_;
  std::vector<std::vector<int>> fans_;
  std::vector<Element> elements_;
  std::map<Ends, Edge> edges_;
  int triangle_count_ = 0;
};

}  // namespace betti::meshing
