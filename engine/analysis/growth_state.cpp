#include "engine/analysis/growth_state.hpp"

#include <algorithm>

namespace betti::engine {
namespace {

// Of the sizes near a crack, per step, so that a need that has passed is forgotten.
constexpr double coarsening = 1.05;
// Of the greatest rate. Where a front is nearly closed, the mixture of its modes means nothing.
constexpr double notable_rate = 0.02;

std::vector<std::vector<bool>> fronts_in(const Results& results) {
  std::vector<std::vector<bool>> fronts(results.cracks.size());
  std::ranges::transform(results.cracks, fronts.begin(), &CrackResult::closed);
  return fronts;
}

}  // namespace

void GrowthState::take_drives(const Spectrum& spectrum, const GrowthLaw& law) {
  std::vector<std::vector<FrontDrive>> drives;
  for (std::size_t k = 0; k < results.cracks.size(); ++k) {
    drives.push_back(spectrum.drives_of(results, k, results.cracks[k].depth));
  }
  for (GrowingCrack& crack : cracks) {
    crack.take_drives(results.cracks, drives);
  }
  const double least_rate = notable_rate * rate();
  for (const std::vector<FrontDrive>& each : drives) {
    for (const FrontDrive& drive : each) {
      greatest = drive.greatest.range >= greatest.greatest.range ? drive : greatest;
      peak = std::max(peak, drive.peak);
      excess = std::max(excess, drive.excess);
      if (drive.rate > least_rate) {
        kink = std::max(kink, std::abs(drive.turn));
        twist = std::max(twist, drive.twist);
      }
    }
  }
  is_extrapolated = engine::is_extrapolated(law, greatest.greatest);
}

double GrowthState::extension() const {
  return std::ranges::max_element(cracks, {}, &GrowingCrack::extension)->extension();
}

const GrowingCrack& GrowthState::fastest() const {
  return *std::ranges::max_element(cracks, {}, &GrowingCrack::greatest_rate);
}

double GrowthState::tilt() const {
  return std::ranges::max_element(cracks, {}, &GrowingCrack::tilt)->tilt();
}

GrowthState GrowthState::advanced(double more, bool may_turn) const {
  GrowthState next{cracks, {}, blocks};
  for (GrowingCrack& crack : next.cracks) {
    crack.advance(more, may_turn);
  }
  for (std::size_t k = 0; k < cracks.size(); ++k) {
    for (std::size_t other = k + 1; other < cracks.size(); ++other) {
      next.closed_gap = std::max(next.closed_gap, next.cracks[k].join(next.cracks[other]));
    }
  }
  return next;
}

MeshRequest GrowthState::request_after(const GrowthState& from) const {
  MeshRequest request{from.sizes, {}};
  for (std::size_t k = 0; k < cracks.size(); ++k) {
    request.cracks.push_back(cracks[k].outline());
    geometry::Box box;
    for (const Vec3& point : request.cracks.back().loop.points) {
      box.include(point);
    }
    for (SizeSample& sample : request.sizes) {
      if (!cracks[k].is_gone() && norm(sample.point - box.centre()) < 0.7 * box.diagonal()) {
        sample = cracks[k].carried(sample, from.cracks[k]);
        sample.size *= coarsening;
      }
    }
  }
  return request;
}

void GrowthState::settle(const GrowthState& from, double planned_blocks) {
  GrowingCrack::StepSums sums;
  for (const GrowingCrack& crack : cracks) {
    crack.add_step(sums);
  }
  // Points that had run ahead may wait for the whole step.
  const double scale = sums.weight > 0 ? 1 / sums.weight : 0;
  step = {scale > 0 ? scale * sums.step.cycles : planned_blocks, scale * sums.step.stretch,
          scale * sums.step.growth, scale * sums.step.rate_error};
  blocks += step.cycles;
  has_new_shape = closed_gap || fronts_in(results) != fronts_in(from.results);
  for (GrowingCrack& crack : cracks) {
    step.shape_error += scale * crack.settle(step.cycles);
    if (has_new_shape) {
      crack.forget_lag();
    }
  }
  // The rates have jumped at some time in the step, or in that which a gap would have taken.
  if (has_new_shape) {
    step.shape_error += -std::expm1(-std::abs(step.growth)) * 0.5 *
                        (1 + closed_gap.value_or(0) / (from.rate() * step.cycles));
  }
  // After a sharp kink, K changes as the root of the advance, whose mean is 2/3 and not 1/2.
  if (from.kinks_sharply() && tilt() > 0) {
    step.shape_error += std::abs(step.growth) / 6;
    has_new_shape = true;
  }
}

}  // namespace betti::engine
