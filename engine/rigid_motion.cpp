#include "engine/rigid_motion.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace betti::engine {

MotionBasis unfelt_motions(const MotionMatrix& gram) {
  const Eigen::SelfAdjointEigenSolver<MotionMatrix> motions(gram);
  return motions.eigenvectors().leftCols(
      (motions.eigenvalues().array() <= 1e-14 * gram.trace()).count());
}

MotionMatrix fit_within(const MotionBasis& modes, const MotionMatrix& gram) {
  if (modes.cols() == 0) {
    return MotionMatrix::Zero();
  }
  return modes * (modes.transpose() * gram * modes).inverse() * modes.transpose();
}

}  // namespace betti::engine
