#include "curved/curved_pairs.hpp"

#include <algorithm>

#include "curved/radial_fit.hpp"
#include "kernels/kelvin.hpp"

namespace betti::kernels {
namespace {

// Up to this bend, the pieces that suit the whole triangles suit their shrunk copies too.
constexpr double alike_bend = 0.45;

// The radius of the core. A side against itself then has no singularity to take out.
double take_core(TouchingPair& touching) {
  if (touching.dimensions != std::array{1, 1} || touching.shared < 2) {
    return 0;
  }
  touching.shared = 0;
  return core_share * norm(touching.shapes[0].corners[1] - touching.shapes[0].corners[0]);
}

// A shape's image about a radial point, with that point at the origin.
CurvedTriangle shrunk(const CurvedTriangle& shape, const Vec3& origin, const RadialPoint& point) {
  CurvedTriangle result;
  for (int k = 0; k < 3; ++k) {
    result.corners[k] = shape.point(point.image(geometry::node_places[k])) - origin;
    result.bulges[k] = point.rho * point.rho * shape.bulges[k];
  }
  return result;
}

// The number that one of the final shapes had before the corners were renumbered.
template <int Degree>
int former_shape(const std::array<int, 3>& order, int shape) {
  if (Degree == 2 || shape < 3) {
    return shape / 3 * 3 + order[shape % 3];
  }
  if (shape == 9) {
    return shape;
  }
  const int side = (shape - 3) / 2;
  const int near = order[(side + (shape - 3) % 2) % 3];
  const int far = order[(side + 1 - (shape - 3) % 2) % 3];
  return far == (near + 1) % 3 ? 3 + 2 * near : 4 + 2 * far;
}

template <int Degree>
auto final_shapes(Local at) {
  if constexpr (Degree == 2) {
    return elements::sample_shapes(at);
  } else {
    return elements::cubic_shapes(at);
  }
}

}  // namespace

template <int Degree>
class CurvedIntegrator::Pair {
 public:
  using Result = Moments<Degree>;

  Pair(const CurvedIntegrator& integrator, const CurvedPart& test, const CurvedPart& source)
      : integrator_(integrator),
        touching_(test, source),
        core_(take_core(touching_)),
        // A triangle's regions against itself come in pairs that mirror one another.
        mirrored_(touching_.shared == 3 && touching_.facing[0] == touching_.facing[1]) {}

  Result integrate() {
    const double bend = touching_.shared == 0
                            ? 0
                            : std::max(bend_of(touching_.shapes[0]), bend_of(touching_.shapes[1]));
    if (bend > 0 && bend <= alike_bend) {
      plan(touching_.shapes);
    }
    if (const int degree = fitting_degree(bend); degree >= 0) {
      return in_former_order(fitted(degree));
    }
    return in_former_order(at_each_point(radial_level(bend), bend > alike_bend || bend == 0));
  }

 private:
  // Sides are few and cheap, and their integrals vary more than a triangle's.
  [[nodiscard]] bool has_side() const { return touching_.dimensions != std::array{2, 2}; }

  // The error of a level is about its factor times the bend to its power; the tests measure it.
  [[nodiscard]] int radial_level(double bend) const {
    if (has_side() || bend == 0) {
      return has_side() ? radial_levels - 1 : Degree - 2;
    }
    constexpr std::array<std::array<double, 2>, 3> errors{{{2e-3, 1}, {1e-4, 2}, {1.2e-5, 3}}};
    int level = 1;
    for (const auto& [factor, power] : errors) {
      if (factor * std::pow(bend, power) <= integrator_.tolerance_) {
        break;
      }
      ++level;
    }
    return std::min(level + Degree - 2, radial_levels - 1);
  }

  // That of a RadialFit which is good enough, or -1. Flat triangles keep their shape as they
  // shrink, so the kernels only scale.
  [[nodiscard]] int fitting_degree(double bend) const {
    if (has_side() || bend > alike_bend) {
      return bend == 0 && touching_.shared > 0 ? 0 : -1;
    }
    // By the shared corners and the degree: the factor and the power of the bend in the error.
    constexpr std::array<std::array<double, 6>, 3> errors{{{1.2e-2, 2, 3e-3, 3, 2e-4, 4},
                                                           {1.5e-2, 2, 5e-3, 3, 7e-4, 4},
                                                           {5e-3, 1, 2e-3, 3, 1e-3, 3}}};
    for (int degree = 1; bend > 0 && degree <= highest_radial_degree; ++degree) {
      const double* error = &errors[touching_.shared - 1][2 * degree - 2];
      if (error[0] * std::pow(bend, error[1]) <= integrator_.tolerance_) {
        return degree;
      }
    }
    return bend == 0 ? 0 : -1;
  }

  [[nodiscard]] double weight_of(const RadialPoint& point) const {
    double weight = point.weight;
    for (int k = touching_.shared; k < touching_.dimensions[0] + touching_.dimensions[1]; ++k) {
      weight *= point.rho;
    }
    return weight;
  }

  Result at_each_point(int level, bool plan_anew) {
    Result sum;
    for (const RadialPoint& point : radial_rule(touching_.shared, level)) {
      add_radial_moments(point, {weight_of(point), weight_of(point)}, moments_at(point, plan_anew),
                         sum);
    }
    return sum;
  }

  // The dyad grows as 1 / rho, and the layers as its square, except on a triangle against itself.
  Result fitted(int degree) {
    const auto growth = [&](double rho) {
      return std::array{1 / rho, touching_.shared == 3 ? 1 / rho : 1 / (rho * rho)};
    };
    const RadialFit& fit = radial_fit(touching_.shared, degree, Degree);
    std::vector<Result> known;
    known.reserve(fit.places.size());
    for (const RadialPoint& place : fit.places) {
      const auto [dyad, layer] = growth(place.rho);
      known.push_back(moments_at(place, degree == 0));
      known.back().scale(1 / dyad, 1 / layer);
    }
    Result sum;
    const float* weights = fit.weights.data();
    // A side's integrals have other powers of rho than the fit's own rule is made for.
    for (const RadialPoint& point :
         has_side() ? radial_rule(touching_.shared, radial_level(0)) : fit.rule) {
      const auto [dyad, layer] = growth(point.rho);
      add_radial_moments(point, {weight_of(point) * dyad, weight_of(point) * layer},
                         degree == 0 ? known[0] : mixed<Degree>(known, weights), sum);
      weights += degree == 0 ? 0 : known.size();
    }
    return sum;
  }

  // The face with fewer dimensions goes first.
  static int first_side(const TouchingRegion& region) {
    return region.faces[0].dimension > region.faces[1].dimension ? 1 : 0;
  }

  void plan(const std::array<CurvedTriangle, 2>& shapes) {
    for (std::size_t i = 0; const TouchingRegion& region : touching_regions(touching_)) {
      const int first = first_side(region);
      if (!mirrored_ || first == 0) {
        (has_side() ? integrator_.side_planner_ : integrator_.planner_)
            .plan({shapes[first], region.faces[first]},
                  {shapes[1 - first], region.faces[1 - first]}, core_, rules_[i]);
      }
      ++i;
    }
  }

  Result moments_at(const RadialPoint& point, bool plan_anew) {
    const Vec3 origin = touching_.shapes[0].point(point.centre);
    const std::array shapes{shrunk(touching_.shapes[0], origin, point),
                            shrunk(touching_.shapes[1], origin, point)};
    if (plan_anew) {
      plan(shapes);
    }
    Result sum;
    for (std::size_t i = 0; const TouchingRegion& region : touching_regions(touching_)) {
      const auto face = [&](int side) {
        return MomentFace{shapes[side], touching_.facing[side] / (point.rho * point.rho),
                          region.nodes[Degree - 2][side]};
      };
      const int first = first_side(region);
      add_piece_moments(
          {{face(first), face(1 - first)}, rules_[i++], region.weight, core_, first == 1}, sum);
    }
    return sum;
  }

  [[nodiscard]] Result in_former_order(Result sum) const {
    if (mirrored_) {
      const Result mirror = sum.swapped();
      std::ranges::transform(sum.values, mirror.values, sum.values.begin(), std::plus());
    }
    // The layers of a flat triangle on itself are zero, and rounding should not say otherwise.
    const bool level = touching_.shared == 3 && touching_.shapes[0].is_flat();
    Result result;
    for (int p = 0; p < Result::count; ++p) {
      for (int q = 0; q < Result::count; ++q) {
        std::copy_n(&sum.values[Result::index(p, q)],
                    level ? source_layer_channel : moment_channels,
                    &result.values[Result::index(former_shape<Degree>(touching_.orders[0], p),
                                                 former_shape<Degree>(touching_.orders[1], q))]);
      }
    }
    return result;
  }

  const CurvedIntegrator& integrator_;
  TouchingPair touching_;
  double core_;
  bool mirrored_;
  std::array<std::vector<RulePair>, 6> rules_;  ///< Per region.
};

template <int Degree>
Moments<Degree> CurvedIntegrator::integrate(const CurvedPart& test,
                                            const CurvedPart& source) const {
  return Pair<Degree>(*this, test, source).integrate();
}

template <int Degree>
std::array<double, Moments<Degree>::size> plain_moments(const CurvedPart& test,
                                                        const CurvedPart& source, int count) {
  constexpr int shapes = Moments<Degree>::count;
  TouchingPair touching(test, source);
  const double core = take_core(touching);
  std::array<double, Moments<Degree>::size> sum{};
  const auto add = [&](Local x, Local y, double weight) {
    const Vec3 r = touching.shapes[1].point(y) - touching.shapes[0].point(x);
    const double cube = weight * std::pow(dot(r, r) + core * core, -1.5);
    std::array<double, moment_channels> kernels{};
    for (int c = 0; c < 6; ++c) {
      kernels[c] =
          r[symmetric_axes[c][0]] * r[symmetric_axes[c][1]] + (c < 3 ? core * core / 3 : 0);
    }
    kernels[source_layer_channel] = -touching.facing[1] * dot(r, touching.shapes[1].area_vector(y));
    kernels[test_layer_channel] = touching.facing[0] * dot(r, touching.shapes[0].area_vector(x));
    const auto at_x = final_shapes<Degree>(x);
    const auto at_y = final_shapes<Degree>(y);
    for (int pair = 0; pair < shapes * shapes; ++pair) {
      const int first =
          Moments<Degree>::index(former_shape<Degree>(touching.orders[0], pair / shapes),
                                 former_shape<Degree>(touching.orders[1], pair % shapes));
      for (int c = 0; c < moment_channels; ++c) {
        sum[first + c] += cube * at_x[pair / shapes] * at_y[pair % shapes] * kernels[c];
      }
    }
  };
  const auto rule_on = [&](const Piece& face) {
    return PieceRule{face, {face.dimension > 0 ? count : 1, face.dimension > 1 ? count : 1}};
  };
  for (const RadialPoint& point : radial_rule(touching.shared, radial_levels - 1)) {
    for (const TouchingRegion& region : touching_regions(touching)) {
      const double weight =
          point.weight * region.weight *
          std::pow(point.rho, region.faces[0].dimension + region.faces[1].dimension);
      rule_on(region.faces[0]).for_each_point([&](Local f, double test_weight) {
        rule_on(region.faces[1]).for_each_point([&](Local g, double source_weight) {
          add(point.image(f), point.image(g), weight * test_weight * source_weight);
        });
      });
    }
  }
  return sum;
}

template Moments<2> CurvedIntegrator::integrate(const CurvedPart&, const CurvedPart&) const;
template std::array<double, Moments<2>::size> plain_moments<2>(const CurvedPart&, const CurvedPart&,
                                                               int);
template Moments<3> CurvedIntegrator::integrate(const CurvedPart&, const CurvedPart&) const;
template std::array<double, Moments<3>::size> plain_moments<3>(const CurvedPart&, const CurvedPart&,
                                                               int);

}  // namespace betti::kernels
