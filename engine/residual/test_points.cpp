#include "engine/residual/test_points.hpp"

#include "elements/samples.hpp"
#include "kernels/kelvin.hpp"

namespace betti::engine {
namespace {

using geometry::Vec3;

// The Gauss points of degree 2 and 4 are those of the traction shapes and the sample shapes, which
// are orthogonal. So a function's best fit at point p is its mean times shape p, over the weight.
kernels::CubicPlace fitted_place(int degree, int p) {
  const quadrature::TrianglePoint& point = quadrature::triangle_rule(2 * degree)[p];
  kernels::CubicPlace place({point.s, point.t}, point.weight);
  place.shapes = place.slopes[0] = place.slopes[1] = {};
  for (const auto& [s, t, weight] : quadrature::triangle_rule(6)) {
    const kernels::CubicPlace there({s, t},
                                    weight / point.weight *
                                        (degree == 1 ? elements::traction_shapes(2, {s, t})[p]
                                                     : elements::sample_shapes({s, t})[p]));
    for (int a = 0; a < elements::cubic_count; ++a) {
      place.shapes[a] += there.weight * there.shapes[a];
      place.slopes[0][a] += there.weight * there.slopes[0][a];
      place.slopes[1][a] += there.weight * there.slopes[1][a];
    }
  }
  return place;
}

// Those of the moments of degree 2 and 3, and then the Gauss points for the degrees 1 to 3.
std::array<std::vector<kernels::CubicPlace>, 5> make_places() {
  std::array<std::vector<kernels::CubicPlace>, 5> places;
  for (int p = 0; p < elements::sample_count; ++p) {
    places[0].emplace_back(elements::sample_place(p), 1);
    places[3].push_back(fitted_place(2, p));
  }
  for (const geometry::Local at : elements::cubic_places) {
    places[1].emplace_back(at, 1);
  }
  for (int p = 0; p < elements::max_tractions; ++p) {
    places[2].push_back(fitted_place(1, p));
  }
  for (const auto& [s, t, weight] : quadrature::triangle_rule(6)) {
    places[4].push_back({{s, t}, weight});
  }
  return places;
}

Vec3 guenter_of(const std::array<Vec3, 3>& curls) {
  return {curls[2].y - curls[1].z, curls[0].z - curls[2].x, curls[1].x - curls[0].y};
}

}  // namespace

const std::vector<kernels::CubicPlace>& places_for(int order, Range range, Effort effort) {
  static const auto places = make_places();
  const int degree =
      order + (range == middle_range ? 1 : 0) - (effort == Effort::rough && order == 2 ? 1 : 0);
  return places[range == close_range ? order - 1 : degree + 1];
}

kernels::DensityPoint narrowed(const kernels::SourcePoint& point, const Vec3& centre) {
  kernels::DensityPoint result{kernels::narrowed(point.position - centre),
                               kernels::narrowed(point.area_vector),
                               {},
                               kernels::narrowed(point.force),
                               kernels::narrowed(point.displacement)};
  for (std::size_t i = 0; i < 4; ++i) {
    std::ranges::copy(kernels::narrowed(i < 3 ? point.curls[i] : point.force + 2 * point.guenter),
                      &result.laplace[3 * i]);
  }
  return result;
}

Potentials::Potentials(const kernels::Material& material,
                       const std::array<double, kernels::PotentialSums::count>& sums) {
  using Sums = kernels::PotentialSums;
  const auto at = [&](int first) {
    return kernels::inverse_4pi * Vec3{sums[first], sums[first + 1], sums[first + 2]};
  };
  traction = at(Sums::traction);
  curls = {at(Sums::curls), at(Sums::curls + 3), at(Sums::curls + 6)};
  source_layer = at(Sums::source_layer);
  test_layer = at(Sums::test_layer);
  conducts = material.conducts;
  const kernels::KelvinFactors factors(material);
  kelvin = (factors.iso * (traction - 2 * guenter_of(curls)) + factors.dyad * at(Sums::dyad)) /
           kernels::inverse_4pi;
}

// With f = t - 2 m, a test displacement v does the work
//   m(v) . (2 U - G) f + G [2 W(v) : W - tr W(v) tr W] + v . t dG/dn,
// and the curl of each of its components is (v_s x_t - v_t x_s) / 2.
void add_rows(const geometry::CurvedTriangle& shape, const kernels::CubicPlace& place,
              const Potentials& potentials, elements::ElementField& rows) {
  const std::array<Vec3, 3>& curls = potentials.curls;
  const Vec3 guenter = guenter_of(curls);
  const Vec3 pull = 2 * potentials.kelvin - potentials.traction + 2 * guenter;
  const double trace = curls[0].x + curls[1].y + curls[2].z;
  const auto along = [&](const Vec3& tangent) {
    const Vec3 laplace{dot(curls[0], tangent), dot(curls[1], tangent), dot(curls[2], tangent)};
    return 0.5 * place.weight *
           (potentials.conducts ? laplace : cross(pull, tangent) - trace * tangent + 2 * laplace);
  };
  const Vec3 single = potentials.conducts ? potentials.traction : potentials.kelvin + guenter;
  const auto [along_s, along_t] = shape.tangents(place.at);
  elements::accumulate(rows.displacement, place.slopes[0], along(along_t));
  elements::accumulate(rows.displacement, place.slopes[1], -along(along_s));
  elements::accumulate(rows.displacement, place.shapes, place.weight * potentials.test_layer);
  elements::accumulate(rows.force, place.shapes, place.weight * (potentials.source_layer - single));
}

}  // namespace betti::engine
