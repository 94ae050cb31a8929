#include "engine/residual/test_points.hpp"

#include "elements/samples.hpp"
#include "kernels/kelvin.hpp"

namespace betti::engine {
namespace {

using geometry::Vec3;

std::vector<kernels::CubicPlace> make_places(int order, Range range) {
  std::vector<kernels::CubicPlace> places;
  if (range != close_range) {
    for (const auto& [s, t, weight] :
         quadrature::triangle_rule(2 * order + (range == middle_range ? 2 : 0))) {
      places.push_back({{s, t}, weight});
    }
    return places;
  }
  for (int p = 0; p < (order == 1 ? elements::sample_count : elements::cubic_count); ++p) {
    places.emplace_back(order == 1 ? elements::sample_place(p) : elements::cubic_places[p], 1);
  }
  return places;
}

Vec3 guenter_of(const std::array<Vec3, 3>& curls) {
  return {curls[2].y - curls[1].z, curls[0].z - curls[2].x, curls[1].x - curls[0].y};
}

}  // namespace

const std::vector<kernels::CubicPlace>& places_for(int order, Range range) {
  static const auto table = [] {
    std::array<std::vector<kernels::CubicPlace>, 6> all;
    for (int i = 0; i < 6; ++i) {
      all[i] = make_places(1 + i / 3, static_cast<Range>(i % 3));
    }
    return all;
  }();
  return table[3 * (order - 1) + range];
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
  const kernels::KelvinFactors factors(material);
  kelvin = (factors.iso * (traction - 2 * guenter_of(curls)) + factors.dyad * at(Sums::dyad)) /
           kernels::inverse_4pi;
}

// With f = t - 2 m, a test displacement v does the work
//   m(v) . (2 U - G) f + G [2 W(v) : W - tr W(v) tr W] + v . t dG/dn,
// and the curl of each of its components is (v_s x_t - v_t x_s) / 2.
void add_rows(const geometry::CurvedTriangle& shape, const kernels::CubicPlace& place,
              const Potentials& potentials, elements::ElementField& rows) {
  const auto& [kelvin, traction, curls, source_layer, test_layer] = potentials;
  const Vec3 guenter = guenter_of(curls);
  const Vec3 pull = 2 * kelvin - traction + 2 * guenter;
  const double trace = curls[0].x + curls[1].y + curls[2].z;
  const auto along = [&](const Vec3& tangent) {
    return 0.5 * place.weight *
           (cross(pull, tangent) - trace * tangent +
            2 * Vec3{dot(curls[0], tangent), dot(curls[1], tangent), dot(curls[2], tangent)});
  };
  const auto [along_s, along_t] = shape.tangents(place.at);
  elements::accumulate(rows.displacement, place.slopes[0], along(along_t));
  elements::accumulate(rows.displacement, place.slopes[1], -along(along_s));
  elements::accumulate(rows.displacement, place.shapes, place.weight * test_layer);
  elements::accumulate(rows.force, place.shapes, place.weight * (source_layer - kelvin - guenter));
}

}  // namespace betti::engine
