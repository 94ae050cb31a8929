#include "engine/residual/close_moments.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

namespace betti::engine {

CloseMoments::CloseMoments(const geometry::Mesh& mesh, std::vector<std::vector<int>> neighbours,
                           double tolerance, double spare_bytes, const Control& control)
    : mesh_(mesh),
      neighbours_(std::move(neighbours)),
      integrator_(tolerance),
      size_(mesh.order() == 1 ? kernels::Moments<2>::size : kernels::Moments<3>::size) {
  double pairs = 0;
  for (const std::vector<int>& others : neighbours_) {
    pairs += 0.5 * static_cast<double>(others.size() + 1);
  }
  if (pairs * static_cast<double>(size_ * sizeof(float)) > spare_bytes) {
    return;
  }
  kept_.resize(neighbours_.size());
  tbb::parallel_for(0, mesh.triangle_count(), [&](int test) {
    control.check();
    const std::vector<int>& others = neighbours_[test];
    const std::size_t count = others.end() - std::ranges::lower_bound(others, test);
    kept_[test] = kernels::make_table<float>(count * size_, &arena_);
    for (std::size_t k = 0; k < count; ++k) {
      integrate(test, others[others.size() - 1 - k], &kept_[test][k * size_]);
    }
  });
}

void CloseMoments::integrate(int test, int source, float* values) const {
  const kernels::CurvedPart first{mesh_.shape(test)};
  const kernels::CurvedPart second{mesh_.shape(source)};
  if (mesh_.order() == 1) {
    std::ranges::copy(integrator_.integrate<2>(first, second).values, values);
  } else {
    std::ranges::copy(integrator_.integrate<3>(first, second).values, values);
  }
}

const float* CloseMoments::of(int first, int second, Room& room) const {
  const auto [test, source] = std::minmax(first, second);
  if (kept_.empty()) {
    integrate(test, source, room.values.data());
    return room.values.data();
  }
  const std::vector<int>& others = neighbours_[test];
  return &kept_[test][(others.end() - std::ranges::upper_bound(others, source)) * size_];
}

}  // namespace betti::engine
