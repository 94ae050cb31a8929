#include "engine/rigid_motion.hpp"

#include <Eigen/Eigenvalues>

namespace betti::engine {

MotionBasis unfelt_motions(const MotionMatrix& gram) {
  const Eigen::SelfAdjointEigenSolver<MotionMatrix> motions(gram);
  return motions.eigenvectors().leftCols(
      (motions.eigenvalues().array() <= 1e-14 * gram.trace()).count());
}

}  // namespace betti::engine
