#include "flat/pair_integrals.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "flat/closed_form.hpp"
#include "flat/outer_sum.hpp"
#include "quadrature/gauss.hpp"

namespace betti::kernels {
namespace {

using LineRule = std::vector<quadrature::LinePoint>;

struct LineRules {
  std::vector<LineRule> plain;   // By their number of points.
  std::vector<LineRule> graded;  // Of rising size, drawn to both ends by t^3 (10 - 15 t + 6 t^2).

  LineRules() {
    for (int count = 0; count <= 12; ++count) {
      plain.push_back(quadrature::gauss_legendre(count));
    }
    for (const int count : {8, 12, 18, 27, 40, 60}) {
      for (auto& [t, weight] : graded.emplace_back(quadrature::gauss_legendre(count))) {
        weight *= 30 * t * t * (1 - t) * (1 - t);
        t = t * t * t * (10 - 15 * t + 6 * t * t);
      }
    }
  }
};

const LineRules& line_rules() {
  static const LineRules rules;
  return rules;
}

// The integral over the test triangle of the source's closed forms. They change quickly only over
// the source's edges, so the triangle is cut along the shadows of those, into slabs across its
// longest side and each slab into trapezoids, and the points gather at the cuts.
class OuterIntegral {
 public:
  OuterIntegral(const Cell& test, const Cell& source) : test_(test), source_(source) {
    const int apex = static_cast<int>(
        std::ranges::max_element(test.curls, {}, [](const Vec3& v) { return dot(v, v); }) -
        test.curls.begin());
    origin_ = test.corners[(apex + 1) % 3];
    along_ = normalized(test.corners[(apex + 2) % 3] - origin_);
    across_ = cross(test.normal, along_);
    for (int k = 0; k < 3; ++k) {
      own_[k] = flattened(test.corners[(apex + 1 + k) % 3]);
      shadow_[k] = flattened(source.corners[k]);
    }
  }

  PairIntegrals integrate(double tolerance) {
    // Most slivers are near the source only by their length, and need no cuts.
    const auto uncut = [&](int count) {
      add_slab(0, own_[2].x, line_rules().plain[count]);
      return slab(own_[2].x, own_[1].x, line_rules().plain[count]);
    };
    const PairIntegrals first = uncut(7);
    const PairIntegrals second = uncut(12);
    if (second.distance(first, source_.radius) <= 0.3 * tolerance * second.trace()) {
      return second;
    }
    const std::vector<LineRule>& rules = line_rules().graded;
    const std::vector<double> cuts = slab_cuts();
    std::vector<PairIntegrals> slabs;
    double size = 0;
    for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
      size += slabs.emplace_back(slab(cuts[i], cuts[i + 1], rules[0])).trace();
    }
    PairIntegrals total;
    for (std::size_t i = 0; i < slabs.size(); ++i) {
      for (const LineRule& rule : std::span(rules).subspan(1)) {
        const PairIntegrals before = std::exchange(slabs[i], slab(cuts[i], cuts[i + 1], rule));
        if (slabs[i].distance(before, source_.radius) <= tolerance * size) {
          break;
        }
      }
      total.add(1, slabs[i]);
    }
    return total;
  }

 private:
  // Cuts closer to one another than this share of the range are one.
  static constexpr double least_gap = 1e-6;

  [[nodiscard]] Vec3 flattened(const Vec3& p) const {
    return {dot(p - origin_, along_), dot(p - origin_, across_), 0};
  }

  // Sorted, from 0 to `end`.
  static std::vector<double> tidied(std::vector<double> cuts, double end) {
    const double gap = least_gap * end;
    std::erase_if(cuts, [&](double cut) { return !(cut > gap && cut < end - gap); });
    cuts.insert(cuts.end(), {0, end});
    std::ranges::sort(cuts);
    cuts.erase(
        std::unique(cuts.begin(), cuts.end(), [=](double a, double b) { return b - a < gap; }),
        cuts.end());
    return cuts;
  }

  [[nodiscard]] std::vector<double> slab_cuts() const {
    std::vector<double> cuts{own_[2].x};
    for (int k = 0; k < 3; ++k) {
      const Vec3& from = shadow_[k];
      const Vec3 step = shadow_[(k + 1) % 3] - from;
      cuts.push_back(from.x);
      for (int side = 0; side < 3; ++side) {
        const Vec3 edge = own_[(side + 1) % 3] - own_[side];
        const double turn = cross(step, edge).z;
        const double share = turn == 0 ? -1 : cross(own_[side] - from, edge).z / turn;
        const double own_share = turn == 0 ? -1 : cross(own_[side] - from, step).z / turn;
        if (std::min(share, own_share) > 0 && std::max(share, own_share) < 1) {
          cuts.push_back(from.x + share * step.x);
        }
      }
    }
    return tidied(std::move(cuts), own_[1].x);
  }

  [[nodiscard]] std::vector<double> cuts_across(double a, double height) const {
    std::vector<double> cuts;
    for (int k = 0; k < 3; ++k) {
      const Vec3& from = shadow_[k];
      const Vec3& to = shadow_[(k + 1) % 3];
      if ((from.x < a) != (to.x < a)) {
        cuts.push_back(from.y + (to.y - from.y) * (a - from.x) / (to.x - from.x));
      }
    }
    return tidied(std::move(cuts), height);
  }

  [[nodiscard]] double distance_to_edges(const Vec3& x) const {
    double least = HUGE_VAL;
    for (int k = 0; k < 3; ++k) {
      const Vec3 edge = source_.corners[(k + 1) % 3] - source_.corners[k];
      const Vec3 offset = x - source_.corners[k];
      const Vec3 gap = offset - std::clamp(dot(offset, edge) / dot(edge, edge), 0.0, 1.0) * edge;
      least = std::min(least, dot(gap, gap));
    }
    return std::sqrt(least);
  }

  // Far from the source's edges, a few points across do.
  void add_slab(double from, double to, const LineRule& rule) {
    const Vec3& apex = own_[2];
    for (const auto& [share, slab_weight] : rule) {
      const double a = from + share * (to - from);
      if (a <= 0 || a >= own_[1].x) {
        continue;
      }
      const double height =
          apex.y * (a < apex.x ? a / apex.x : (own_[1].x - a) / (own_[1].x - apex.x));
      const Vec3 foot = origin_ + a * along_;
      const double weight = (to - from) * slab_weight;
      const double room = distance_to_edges(foot + 0.5 * height * across_) / height;
      if (room > 0.8) {
        const int count = room > 12 ? 2 : (room > 3 ? 3 : (room > 1.5 ? 4 : 7));
        add_across(foot, 0, height, weight, line_rules().plain[count]);
        continue;
      }
      const std::vector<double> cuts = cuts_across(a, height);
      for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
        add_across(foot, cuts[i], cuts[i + 1], weight, rule);
      }
    }
  }

  void add_across(const Vec3& foot, double from, double to, double factor, const LineRule& rule) {
    for (const auto& [position, weight] : rule) {
      points_.add(foot + (from + position * (to - from)) * across_, factor * (to - from) * weight);
    }
  }

  PairIntegrals slab(double from, double to, const LineRule& rule) {
    add_slab(from, to, rule);
    return sum_closed_forms(test_, source_, points_);
  }

  const Cell& test_;
  const Cell& source_;
  OuterPoints points_;
  Vec3 origin_, along_, across_;
  Corners own_, shadow_;  // In the test's plane.
};

}  // namespace

PairIntegrals integrate_by_rule(const Cell& test, const Cell& source,
                                const quadrature::PairRule& rule) {
  PairIntegrals sum;
  for (const quadrature::PairPoint& point : rule) {
    const Vec3 offset = geometry::point_at(source.corners, point.source_s, point.source_t) -
                        geometry::point_at(test.corners, point.test_s, point.test_t);
    const double r2 = dot(offset, offset);
    const Vec3 pull = (test.weight * source.weight / (r2 * std::sqrt(r2))) * offset;
    for (int c = 0; c < 6; ++c) {
      sum.dyad[c] += point.weight * pull[symmetric_axes[c][0]] * offset[symmetric_axes[c][1]];
    }
    for (int a = 0; a < 3; ++a) {
      sum.source_layer[a] -= point.source_weights[a] * dot(source.normal, pull);
      sum.test_layer[a] += point.test_weights[a] * dot(test.normal, pull);
    }
  }
  return sum;
}

PairIntegrals integrate_adaptively(const Cell& test, const Cell& source, double tolerance) {
  if (test.kind == CellKind::point) {
    const PointIntegrals inner = point_integrals(test.centre, source);
    PairIntegrals result;
    result.add(test.weight, {inner.dyad, inner.layer, {}});
    return result;
  }
  return test.weight > source.weight ? OuterIntegral(source, test).integrate(tolerance).swapped()
                                     : OuterIntegral(test, source).integrate(tolerance);
}

}  // namespace betti::kernels
