#pragma once

#include <optional>
#include <vector>

#include "curved/curved_pairs.hpp"
#include "dense/arena.hpp"
#include "engine/control.hpp"
#include "engine/spaces/discretisation.hpp"

namespace betti::engine {

/// The moments of the close pairs of a mesh, against polynomials of one degree more than its order.
/// It may go on to further meshes of that order, and then integrates only the pairs that are new.
class CloseMoments {
 public:
  /// `neighbours` has the close triangles of each, ascending. The moments are kept if they take at
  /// most `spare_bytes`, and are otherwise integrated at each use.
  void take(const Discretisation& grid, std::vector<std::vector<int>> neighbours, double tolerance,
            double spare_bytes, const Control& control);

  [[nodiscard]] const std::vector<int>& neighbours_of(int triangle) const {
    return neighbours_[triangle];
  }
  [[nodiscard]] double bytes() const;

  /// Of two close triangles, with the lower as the test. They may lie in `room`.
  using Room = kernels::Moments<3>;
  [[nodiscard]] const float* of(int first, int second, Room& room) const;

  /// Those that the matrix of a quadratic mesh needs, if the pair is kept and is good enough.
  [[nodiscard]] std::optional<kernels::PairMoments> of_quadratics(int test, int source,
                                                                  double tolerance) const;

 private:
  using Places = std::vector<std::vector<float*>>;

  [[nodiscard]] std::size_t size() const;
  /// Takes those of `former` that still serve, in this mesh's units.
  void take_over(CloseMoments& former);
  void integrate(int test, int source, float* values) const;

  std::optional<Discretisation> grid_;
  std::vector<std::vector<int>> neighbours_;
  double tolerance_ = 0;  ///< The loosest that went into any pair.
  std::optional<kernels::CurvedIntegrator> integrator_;
  std::unique_ptr<kernels::Arena> arena_;
  /// Per triangle: those with itself and with each higher neighbour, from the last backward.
  Places kept_;
  std::vector<float*> unused_;
};

}  // namespace betti::engine
