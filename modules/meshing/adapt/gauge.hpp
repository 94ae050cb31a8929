#pragma once

#include "meshing/adapt/shaped_mesh.hpp"
#include "meshing/sizing/size_field.hpp"

namespace betti::meshing {

/// The lengths that edges should have, in each direction.
struct WantedSizes {
  std::vector<SizeField> fields;
  double largest = HUGE_VAL;
  double turn = 1;  ///< Of an edge, or of the normal along it; in radians.
  /// Shorter edges may turn further, as a crease within a face never ends its turning.
  double least_turning = 0;
};

/// Measures the edges and elements of a mesh, or of a change to it, against the wanted sizes.
class Gauge {
 public:
  using Change = ShapedMesh::Change;

  /// Both must outlive it.
  Gauge(const ShapedMesh& mesh, const WantedSizes& sizes) : mesh_(mesh), sizes_(sizes) {}

  /// Over what is wanted: one is just right.
  struct Length {
    double of_size = 0, of_turn = 0;

    [[nodiscard]] double both() const { return std::sqrt(of_size * of_size + of_turn * of_turn); }
  };
  [[nodiscard]] Length length(ShapedMesh::Ends ends, const Change& change = {});

  static constexpr double turned_over = -1e3;
  /// Of some elements, the worst in each respect.
  struct Soundness {
    double jacobian = 1;  ///< As CurvedTriangle::least_jacobian, or `turned_over`.
    double tilt = 0;      ///< Between an element's normal and the shape's.
    int folds = 0;  ///< How many are close to folding. In a cusp between two curves, one must be.
  };
  [[nodiscard]] Soundness soundness(const ShapedMesh::Element& element,
                                    const Change& change = {}) const;
  [[nodiscard]] Soundness soundness_before(const Change& change) const;
  [[nodiscard]] Soundness soundness_after(const Change& change) const;

  /// One for an element that is equilateral in the wanted sizes, has no obtuse angle in space, and
  /// follows the shape.
  [[nodiscard]] double quality(int element);
  /// The sum of the inverse squares of the qualities. The second stops once it is past `most`.
  [[nodiscard]] double cost_before(const Change& change);
  [[nodiscard]] double cost_after(const Change& change, double most);

 private:
  [[nodiscard]] double size_at(const geometry::Vec3& point, const geometry::Vec3& direction) const;
  [[nodiscard]] Length measure(ShapedMesh::Ends ends, const Change& change) const;
  [[nodiscard]] double quality_of(const ShapedMesh::Element& element, const Change& change);

  const ShapedMesh& mesh_;
  const WantedSizes& sizes_;
  std::map<ShapedMesh::Ends, std::pair<geometry::Vec3, Length>> lengths_;  ///< With the middle.
  std::vector<double> qualities_;  ///< NaN until they are asked for.
};

}  // namespace betti::meshing
