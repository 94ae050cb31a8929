#include "engine/operators/close_moments.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "engine/spaces/stayed_triangles.hpp"

namespace betti::engine {
namespace {

std::ptrdiff_t count_above(const std::vector<int>& ascending, int triangle) {
  return ascending.end() - std::ranges::upper_bound(ascending, triangle);
}

}  // namespace

std::size_t CloseMoments::size() const {
  return grid_->mesh().order() == 1 ? kernels::Moments<2>::size : kernels::Moments<3>::size;
}

double CloseMoments::bytes() const {
  std::size_t pairs = unused_.size();
  for (const std::vector<float*>& places : kept_) {
    pairs += places.size();
  }
  return pairs == 0 ? 0 : static_cast<double>(pairs * size() * sizeof(float));
}

// Nothing half done is left behind if it throws.
void CloseMoments::take(const Discretisation& grid, std::vector<std::vector<int>> neighbours,
                        double tolerance, double spare_bytes, const Control& control) {
  CloseMoments former = std::exchange(*this, {});
  CloseMoments next;
  next.grid_.emplace(grid);
  next.neighbours_ = std::move(neighbours);
  next.integrator_.emplace(next.tolerance_ = tolerance);
  for (int test = 0; test < grid.mesh().triangle_count(); ++test) {
    next.kept_.emplace_back(count_above(next.neighbours_[test], test - 1));
  }
  if (next.bytes() > spare_bytes) {
    next.kept_.clear();
  } else if (!former.kept_.empty() && former.tolerance_ <= most_tightening * tolerance) {
    next.take_over(former);
  } else {
    former = {};
    next.arena_ = std::make_unique<kernels::Arena>();
  }
  std::vector<std::tuple<int, int, float*>> fresh;
  for (int test = 0; test < std::ssize(next.kept_); ++test) {
    for (auto source = next.neighbours_[test].rbegin(); float*& place : next.kept_[test]) {
      if (place == nullptr) {
        if (next.unused_.empty()) {
          next.unused_.push_back(
              static_cast<float*>(next.arena_->take(next.size() * sizeof(float))));
        }
        fresh.emplace_back(test, *source, place = next.unused_.back());
        next.unused_.pop_back();
      }
      ++source;
    }
  }
  tbb::parallel_for(std::size_t{0}, fresh.size(), [&](std::size_t k) {
    control.check();
    std::apply(std::bind_front(&CloseMoments::integrate, &next), fresh[k]);
  });
  *this = std::move(next);
}

void CloseMoments::take_over(CloseMoments& former) {
  const std::vector<int> stayed = stayed_triangles(*former.grid_, *grid_);
  // Both meshes are scaled to a unit diagonal. The dyad goes as one over the length.
  const auto ratio = static_cast<float>(grid_->length / former.grid_->length);
  tbb::parallel_for(0, grid_->mesh().triangle_count(), [&](int test) {
    const int old_test = stayed[test];
    for (auto source = neighbours_[test].rbegin(); float*& place : kept_[test]) {
      const int old_source = stayed[*source++];
      if (old_test < 0 || old_source < old_test ||
          !std::ranges::binary_search(former.neighbours_[old_test], old_source)) {
        continue;
      }
      std::swap(place,
                former.kept_[old_test][count_above(former.neighbours_[old_test], old_source)]);
      for (std::size_t k = 0; k < size() && ratio != 1; k += kernels::moment_channels) {
        std::for_each_n(place + k, kernels::source_layer_channel,
                        [ratio](float& value) { value *= ratio; });
      }
    }
  });
  tolerance_ = std::max(tolerance_, former.tolerance_);
  arena_ = std::move(former.arena_);
  unused_ = std::move(former.unused_);
  for (const std::vector<float*>& places : former.kept_) {
    std::ranges::remove_copy(places, std::back_inserter(unused_), nullptr);
  }
}

void CloseMoments::integrate(int test, int source, float* values) const {
  const kernels::CurvedPart first{grid_->mesh().shape(test)};
  const kernels::CurvedPart second{grid_->mesh().shape(source)};
  if (grid_->mesh().order() == 1) {
    std::ranges::copy(integrator_->integrate<2>(first, second).values, values);
  } else {
    std::ranges::copy(integrator_->integrate<3>(first, second).values, values);
  }
}

const float* CloseMoments::of(int first, int second, Room& room) const {
  const auto [test, source] = std::minmax(first, second);
  if (kept_.empty()) {
    integrate(test, source, room.values.data());
    return room.values.data();
  }
  return kept_[test][count_above(neighbours_[test], source)];
}

std::optional<kernels::PairMoments> CloseMoments::of_quadratics(int test, int source,
                                                                double tolerance) const {
  const auto [low, high] = std::minmax(test, source);
  if (kept_.empty() || tolerance_ > tolerance ||
      !std::ranges::binary_search(neighbours_[low], high)) {
    return std::nullopt;
  }
  const kernels::PairMoments moments =
      kernels::lowered(kept_[low][count_above(neighbours_[low], high)]);
  return test == low ? moments : moments.swapped();
}

}  // namespace betti::engine
