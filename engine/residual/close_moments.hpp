#pragma once

#include <vector>

#include "curved/curved_pairs.hpp"
#include "dense/arena.hpp"
#include "engine/control.hpp"
#include "geometry/mesh.hpp"

namespace betti::engine {

/// The moments of the close pairs of a mesh, against polynomials of one degree more than its order.
class CloseMoments {
 public:
  /// `neighbours` has the close triangles of each, ascending. The moments are kept if they take at
  /// most `spare_bytes`, and are otherwise integrated at each use. `mesh` must outlive them.
  CloseMoments(const geometry::Mesh& mesh, std::vector<std::vector<int>> neighbours,
               double tolerance, double spare_bytes, const Control& control);

  [[nodiscard]] const std::vector<int>& neighbours_of(int triangle) const {
    return neighbours_[triangle];
  }

  /// Of two close triangles, with the lower as the test. They may lie in `room`.
  using Room = kernels::Moments<3>;
  [[nodiscard]] const float* of(int first, int second, Room& room) const;

 private:
  void integrate(int test, int source, float* values) const;

  const geometry::Mesh& mesh_;
  std::vector<std::vector<int>> neighbours_;
  kernels::CurvedIntegrator integrator_;
  std::size_t size_;  ///< Of one pair's moments.
  kernels::Arena arena_;
  /// Per triangle: those with itself and with each higher neighbour, from the last backward.
  std::vector<kernels::Table<float>> kept_;
};

}  // namespace betti::engine
