#include "curved/unequal_pairs.hpp"

#include <algorithm>

#include "kernels/kelvin.hpp"

namespace betti::kernels {
namespace {

using BySample = UnequalMoments::BySample;
constexpr int sample_total = elements::sample_count;

// Two rules blend from the distance at which a piece is close, to this many times that.
constexpr double blend_reach = 1.25;
// No piece is smaller than this many radii of the small triangle.
constexpr double least_piece = 2;

// Three coordinates at each sample.
struct SampledVectors {
  std::array<BySample, 3> axes;

  void set(int sample, const Vec3& v) {
    for (int c = 0; c < 3; ++c) {
      axes[c][sample] = v[c];
    }
  }
};

class QuarteredIntegral {
 public:
  QuarteredIntegral(const CurvedElement& small, const CurvedElement& large, double close_radii)
      : small_(small), large_(large), close_radii_(close_radii) {
    for (int p = 0; p < sample_total; ++p) {
      points_[p] = small.part.shape.point(elements::sample_place(p));
      area_vectors_[p] = small.part.shape.area_vector(elements::sample_place(p));
      moments_.values[p].fill(BySample::Zero());
    }
  }

  std::optional<UnequalMoments> integrate() {
    Part whole{{geometry::node_places[0], geometry::node_places[1], geometry::node_places[2]}};
    for (int p = 0; p < sample_total; ++p) {
      whole.weights[p] = elements::sample_weight(p);
    }
    for (bool is_whole = take(whole, large_.ball, true); is_whole;) {
      if (open_.empty()) {
        return moments_;
      }
      const Part part = open_.back();
      open_.pop_back();
      is_whole = take(part, Ball(large_.part.shape.part(part.corners)), false);
    }
    return {};
  }

 private:
  struct Part {
    std::array<Local, 3> corners;
    /// Per sample of the small triangle: its weight, times the part's area and share in the blend.
    elements::SampleValues weights{};

    [[nodiscard]] Local at(Local place) const {
      const auto [a, b, c] = place.weights();
      return {a * corners[0].s + b * corners[1].s + c * corners[2].s,
              a * corners[0].t + b * corners[1].t + c * corners[2].t};
    }
  };

  // Applies the part's own rule, and leaves the rest to its quarters. False if those are too small.
  bool take(Part part, const Ball& ball, bool is_whole) {
    elements::SampleValues rest{};
    for (int p = 0; p < sample_total; ++p) {
      const double distance = norm(points_[p] - ball.centre) / (ball.radius * (1 + close_radii_));
      const double x = std::clamp((distance - 1) / (blend_reach - 1), 0.0, 1.0);
      const double own = x * x * (3 - 2 * x);
      rest[p] = 0.25 * (1 - own) * part.weights[p];
      part.weights[p] *= own;
    }
    if (std::ranges::max(part.weights) > 0) {
      add_rule(part, is_whole);
    }
    if (std::ranges::max(rest) == 0) {
      return true;
    }
    for (const auto& [a, b, c] : geometry::quarters) {
      const auto& places = geometry::node_places;
      open_.push_back({{part.at(places[a]), part.at(places[b]), part.at(places[c])}, rest});
    }
    return ball.radius > 2 * least_piece * small_.ball.radius;
  }

  // The points of the whole triangle's rule are its samples.
  void add_rule(const Part& part, bool is_whole) {
    SampledVectors points;
    SampledVectors area_vectors;
    BySample weights;
    Eigen::Matrix<double, sample_total, sample_total> shapes;
    for (int k = 0; k < sample_total; ++k) {
      const Local at = part.at(elements::sample_place(k));
      points.set(k, large_.part.shape.point(at));
      area_vectors.set(k, large_.part.shape.area_vector(at));
      weights[k] = elements::sample_weight(k);
      if (!is_whole) {
        shapes.col(k) = BySample(elements::sample_shapes(at).data());
      }
    }
    for (int p = 0; p < sample_total; ++p) {
      const std::array<BySample, 3> r{points.axes[0] - points_[p].x, points.axes[1] - points_[p].y,
                                      points.axes[2] - points_[p].z};
      const BySample square = r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
      const BySample cube = part.weights[p] * weights / (square * square.sqrt());
      const auto add = [&](int channel, const BySample& kernel) {
        moments_.values[p][channel] += is_whole ? kernel : BySample(shapes * kernel.matrix());
      };
      for (int c = 0; c < 6; ++c) {
        add(c, cube * r[symmetric_axes[c][0]] * r[symmetric_axes[c][1]]);
      }
      const Vec3& own = area_vectors_[p];
      const auto& other = area_vectors.axes;
      add(source_layer_channel, -cube * (r[0] * other[0] + r[1] * other[1] + r[2] * other[2]));
      add(test_layer_channel, cube * (r[0] * own.x + r[1] * own.y + r[2] * own.z));
    }
  }

  const CurvedElement& small_;
  const CurvedElement& large_;
  double close_radii_;
  std::array<Vec3, sample_total> points_, area_vectors_;
  std::vector<Part> open_;
  UnequalMoments moments_;
};

}  // namespace

UnequalMoments UnequalMoments::widened(const PairMoments& moments) {
  UnequalMoments result{};
  for (int pair = 0; pair < sample_total * sample_total; ++pair) {
    for (int c = 0; c < moment_channels; ++c) {
      result.values[pair / sample_total][c][pair % sample_total] =
          moments.values[PairMoments::index(pair / sample_total, pair % sample_total, c)];
    }
  }
  return result;
}

std::optional<UnequalMoments> unequal_moments(const CurvedElement& small,
                                              const CurvedElement& large, double close_radii) {
  return QuarteredIntegral(small, large, close_radii).integrate();
}

}  // namespace betti::kernels
