#include "flat/close_pairs.hpp"

#include <algorithm>
#include <numeric>

#include "flat/pair_integrals.hpp"

namespace betti::kernels {
namespace {

// Triangles with 0 to 3 shared corners come first.
enum TouchKind : int { point_apart = 4, point_at_corner = 5, point_at_centre = 6 };

// A pair whose corners are renumbered so that the shared ones come first.
struct Arranged {
  ClosePair* pair = nullptr;
  const Cell* test = nullptr;
  const Cell* source = nullptr;
  std::array<int, 3> test_order{0, 1, 2};
  std::array<int, 3> source_order{0, 1, 2};
};

int arrange(Arranged& a) {
  int shared = 0;
  const bool is_point = a.test->kind == CellKind::point;
  for (int i = 0; i < (is_point ? 1 : 3); ++i) {
    for (int j = shared; j < 3; ++j) {
      if (a.test->corners[a.test_order[i]] == a.source->corners[a.source_order[j]]) {
        std::swap(a.test_order[shared], a.test_order[i]);
        std::swap(a.source_order[shared], a.source_order[j]);
        ++shared;
        break;
      }
    }
  }
  if (!is_point) {
    return shared;
  }
  if (shared == 1) {
    return point_at_corner;
  }
  return a.test->centre == a.source->centre ? point_at_centre : point_apart;
}

// Spare lanes repeat the last pair.
void fill(PairBatch& batch, std::span<const Arranged> pairs, bool coincident) {
  for (int lane = 0; lane < max_lanes; ++lane) {
    const Arranged& a = pairs[std::min<std::size_t>(lane, pairs.size() - 1)];
    const Vec3& x = a.test->corners[a.test_order[0]];
    const Vec3& y = a.source->corners[a.source_order[0]];
    put_lane(batch.offset, lane, y - x);
    for (int edge = 0; edge < 2; ++edge) {
      put_lane(batch.edges[edge], lane, a.test->corners[a.test_order[edge + 1]] - x);
      put_lane(batch.edges[edge + 2], lane, a.source->corners[a.source_order[edge + 1]] - y);
    }
    // The layers of a triangle on itself are zero, and rounding should not say otherwise.
    put_lane(batch.test_normal, lane, coincident ? Vec3{} : a.test->normal);
    put_lane(batch.source_normal, lane, coincident ? Vec3{} : a.source->normal);
  }
}

// Per lane, the largest difference between two rungs, relative to the trace.
LaneArray disagreement(const BatchIntegrals& a, const BatchIntegrals& b, const LaneArray& lengths) {
  LaneArray worst{};
  for (int c = 0; c < 12; ++c) {
#pragma omp simd
    for (int lane = 0; lane < max_lanes; ++lane) {
      const float unit = c < 6 ? 1 : lengths[lane];
      const float difference = unit * std::abs(a.values[c][lane] - b.values[c][lane]);
      worst[lane] = worst[lane] < difference ? difference : worst[lane];
    }
  }
  for (int lane = 0; lane < max_lanes; ++lane) {
    worst[lane] /= a.values[0][lane] + a.values[1][lane] + a.values[2][lane];
  }
  return worst;
}

void accept(const Arranged& a, const BatchIntegrals& integrals, int lane) {
  const auto weight = static_cast<float>(a.test->weight * a.source->weight);
  for (int c = 0; c < 6; ++c) {
    a.pair->values[c] = weight * integrals.values[c][lane];
  }
  for (int c = 0; c < 3; ++c) {
    a.pair->values[6 + a.source_order[c]] = weight * integrals.values[6 + c][lane];
    a.pair->values[9 + a.test_order[c]] = weight * integrals.values[9 + c][lane];
  }
}

// Leaves in `open` the pairs for which no two rungs agreed.
void climb(const CloseIntegrator::Ladder& ladder, double tolerance, bool coincident,
           std::vector<Arranged>& open) {
  std::vector<BatchIntegrals> below((open.size() + max_lanes - 1) / max_lanes);
  for (std::size_t rung = 1; rung < ladder.size() && !open.empty(); ++rung) {
    std::size_t kept = 0;
    for (std::size_t first = 0; first < open.size(); first += max_lanes) {
      const int count = static_cast<int>(std::min<std::size_t>(max_lanes, open.size() - first));
      PairBatch batch;
      fill(batch, std::span(open).subspan(first, count), coincident);
      if (rung == 1) {
        integrate_batch(batch, ladder[0], below[first / max_lanes]);
      }
      BatchIntegrals above;
      integrate_batch(batch, ladder[rung], above);
      LaneArray lengths{};
      for (int lane = 0; lane < count; ++lane) {
        lengths[lane] = static_cast<float>(open[first + lane].source->radius);
      }
      const LaneArray errors = disagreement(above, below[first / max_lanes], lengths);
      for (int lane = 0; lane < count; ++lane) {
        if (errors[lane] <= tolerance && std::isfinite(above.values[0][lane])) {
          accept(open[first + lane], above, lane);
          continue;
        }
        for (int c = 0; c < 12; ++c) {
          below[kept / max_lanes].values[c][kept % max_lanes] = above.values[c][lane];
        }
        open[kept++] = open[first + lane];
      }
    }
    open.resize(kept);
  }
}

}  // namespace

void ClosePair::set(const PairIntegrals& integrals) {
  std::ranges::copy(integrals.dyad, values.begin());
  std::ranges::copy(integrals.source_layer, values.begin() + 6);
  std::ranges::copy(integrals.test_layer, values.begin() + 9);
}

CloseIntegrator::CloseIntegrator(double tolerance) : tolerance_(tolerance) {
  for (const int degree : {5, 6, 8, 11}) {
    ladders_[0].push_back(batch_rule(quadrature::product_rule(degree)));
  }
  for (const int count : {3, 4, 5, 7, 10, 14}) {
    ladders_[1].push_back(batch_rule(quadrature::sauter_schwab_rule(1, count)));
  }
  for (const int count : {4, 6, 9, 14, 22, 36}) {
    ladders_[2].push_back(batch_rule(quadrature::sauter_schwab_rule(2, count)));
  }
  for (const int count : {7, 11, 20, 40, 80}) {
    ladders_[3].push_back(batch_rule(quadrature::sauter_schwab_rule(3, count)));
    ladders_[point_at_corner].push_back(batch_rule(quadrature::duffy_rule(0, 0, count)));
    ladders_[point_at_centre].push_back(
        batch_rule(quadrature::duffy_rule(1.0 / 3, 1.0 / 3, count)));
  }
}

void CloseIntegrator::integrate(std::span<const Cell> tests, std::span<const Cell> sources,
                                std::span<ClosePair> pairs) const {
  std::array<std::vector<Arranged>, 7> by_kind;
  for (ClosePair& pair : pairs) {
    Arranged arranged{&pair, &tests[pair.test], &sources[pair.source]};
    if (!pair.has_values() && arranged.test->kind != CellKind::edge &&
        arranged.source->kind != CellKind::edge) {
      const int kind = arrange(arranged);
      by_kind[kind].push_back(arranged);
    }
  }
  for (int kind = 0; kind < 7; ++kind) {
    climb(ladders_[kind], tolerance_, kind >= 3, by_kind[kind]);
    for (const Arranged& left : by_kind[kind]) {
      left.pair->set(integrate_adaptively(*left.test, *left.source, tolerance_));
    }
  }
}

}  // namespace betti::kernels
