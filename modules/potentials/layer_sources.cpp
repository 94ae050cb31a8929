// The sources of layer_field.hpp, and their fields close by.
#include "flat/closed_form.hpp"
#include "kernels/kelvin.hpp"
#include "potentials/layer_field.hpp"
#include "quadrature/gauss.hpp"

namespace betti::kernels {
namespace {

using geometry::Local;

void add_point_field(const KelvinFactors& factors, const SourcePoint& source, const Vec3& x,
                     LayerField& field) {
  const Vec3 r = source.position - x;
  const double inverse = 1 / norm(r);
  const Vec3 pull = inverse * inverse * inverse * r;
  const Vec3 strength = factors.iso * source.force + inverse_4pi * source.guenter;
  const double along = factors.dyad * dot(pull, source.force);
  field.displacement += inverse * strength + along * r +
                        inverse_4pi * dot(pull, source.area_vector) * source.displacement;
  for (int i = 0; i < 3; ++i) {
    field.gradient[i] += 3 * along * inverse * inverse * r[i] * r + strength[i] * pull -
                         factors.dyad * pull[i] * source.force +
                         inverse_4pi * cross(source.curls[i], pull);
    field.gradient[i][i] -= along;
  }
}

// Pieces of the side are halved until they are well away from x.
LayerField side_field(const KelvinFactors& factors, const CurvedSource& source, const Vec3& x) {
  constexpr double least_lengths = 1.5;
  constexpr double least_share = 1e-7;
  static const std::vector<quadrature::LinePoint> rule = quadrature::gauss_legendre(5);
  const Local from = geometry::node_places[source.side];
  const Local to = geometry::node_places[(source.side + 1) % 3];
  const auto place = [&](double share) {
    return Local{std::lerp(from.s, to.s, share), std::lerp(from.t, to.t, share)};
  };
  const double length = norm(source.shape.point(to) - source.shape.point(from));
  LayerField field;
  for (std::vector<std::array<double, 2>> pieces{{0, 1}}; !pieces.empty();) {
    const auto [start, share] = pieces.back();
    pieces.pop_back();
    if (norm(source.shape.point(place(start + share / 2)) - x) >= least_lengths * share * length) {
      for (const auto& [along, weight] : rule) {
        add_point_field(factors, source.point_at({place(start + along * share), share * weight}), x,
                        field);
      }
    } else if (share > least_share) {
      pieces.push_back({start, share / 2});
      pieces.push_back({start + share / 2, share / 2});
    }
  }
  return field;
}

}  // namespace

LayerSource::LayerSource(const Cell& carrier, const Vec3& traction,
                         const std::array<Vec3, 3>& at_corners)
    : cell(carrier), displacements(at_corners) {
  for (int a = 0; a < 3; ++a) {
    guenter += cross(cell.curls[a], at_corners[a]);
    for (int i = 0; i < 3; ++i) {
      curls[i] += at_corners[a][i] * cell.curls[a];
    }
  }
  force = traction - 2 * guenter;
}

LayerField exact_field(const Material& material, const LayerSource& source, const Vec3& x) {
  const KelvinFactors factors(material);
  const PointIntegrals integrals = point_integrals(x, source.cell);
  const std::array<Symmetric, 3> slopes = dyad_gradient(x, source.cell);
  const Vec3 strength = factors.iso * source.force + inverse_4pi * source.guenter;
  const Symmetric& dyad = integrals.dyad;
  LayerField field;
  field.displacement =
      (dyad[0] + dyad[1] + dyad[2]) * strength + factors.dyad * times(dyad, source.force);
  for (int i = 0; i < 3; ++i) {
    field.displacement -= inverse_4pi * integrals.layer[i] * source.displacements[i];
    field.gradient[i] +=
        strength[i] * integrals.pull + inverse_4pi * cross(source.curls[i], integrals.pull);
    const Vec3 slope = factors.dyad * times(slopes[i], source.force);
    for (int row = 0; row < 3; ++row) {
      field.gradient[row][i] += slope[row];
    }
  }
  return field;
}

SourcePoint LayerSource::point(int index) const {
  const auto& [s, t, share] = cell_rule(cell.kind)[coarse_points + index];
  const double weight = cell.weight * share;
  return {weight,
          geometry::point_at(cell.corners, s, t),
          geometry::point_at(displacements, s, t),
          weight * cell.normal,
          {weight * curls[0], weight * curls[1], weight * curls[2]},
          weight * guenter,
          weight * force};
}

SourcePoint CurvedSource::point(int index) const {
  if (side < 0) {
    const auto& [s, t, weight] = cell_rule(CellKind::triangle)[coarse_points + index];
    return point_at({{s, t}, weight});
  }
  static const std::vector<quadrature::LinePoint> rule = quadrature::gauss_legendre(fine_points);
  const auto [share, weight] = rule[index];
  const Local from = geometry::node_places[side];
  const Local to = geometry::node_places[(side + 1) % 3];
  return point_at({{from.s + share * (to.s - from.s), from.t + share * (to.t - from.t)}, weight});
}

SourcePoint CurvedSource::point_at(const CubicPlace& place) const {
  const auto& [at, weight, shapes, slopes] = place;
  SourcePoint point{weight,
                    shape.point(at),
                    elements::combined(shapes, field.displacement),
                    side < 0 ? weight * shape.area_vector(at) : Vec3{},
                    {},
                    {},
                    {}};
  const std::array changes{elements::combined(slopes[0], field.displacement),
                           elements::combined(slopes[1], field.displacement)};
  const auto [along_s, along_t] = shape.tangents(at);
  const Vec3 along_side = side == 0 ? along_s : (side == 1 ? along_t - along_s : -along_t);
  for (int i = 0; i < 3; ++i) {
    point.curls[i] = side < 0 ? 0.5 * weight * (changes[0][i] * along_t - changes[1][i] * along_s)
                              : -weight * point.displacement[i] * along_side;
    point.guenter += cross(point.curls[i], geometry::unit_vector(i));
  }
  point.force = (side < 0 ? weight * elements::combined(shapes, field.force) : Vec3{}) -
                (is_harmonic ? 1 : 2) * point.guenter;
  return point;
}

// Pieces are halved across their longest side until they are well away from x.
LayerField exact_field(const Material& material, const CurvedSource& source, const Vec3& x) {
  constexpr double least_lengths = 1.2;
  constexpr double least_share = 1e-16;
  const KelvinFactors factors(material);
  if (source.side >= 0) {
    return side_field(factors, source, x);
  }
  LayerField field;
  std::vector<std::pair<std::array<Local, 3>, double>> pieces{{{Local{0, 0}, {1, 0}, {0, 1}}, 1}};
  while (!pieces.empty()) {
    auto [places, share] = pieces.back();
    pieces.pop_back();
    Corners p{source.shape.point(places[0]), source.shape.point(places[1]),
              source.shape.point(places[2])};
    const double length = geometry::longest_edge(p);
    const double lengths = norm(geometry::centroid(p) - x) / length;
    if (lengths < least_lengths && share > least_share) {
      for (int turn = 0; turn < 2 && norm(p[1] - p[0]) < 0.999 * length; ++turn) {
        std::rotate(p.begin(), p.begin() + 1, p.end());
        std::rotate(places.begin(), places.begin() + 1, places.end());
      }
      const Local middle{0.5 * (places[0].s + places[1].s), 0.5 * (places[0].t + places[1].t)};
      pieces.push_back({{places[0], middle, places[2]}, share / 2});
      pieces.push_back({{middle, places[1], places[2]}, share / 2});
      continue;
    }
    const auto& [a, b, c] = places;
    for (const auto& [s, t, weight] : quadrature::triangle_rule(lengths < 2.2 ? 8 : 6)) {
      const Local at{a.s + s * (b.s - a.s) + t * (c.s - a.s),
                     a.t + s * (b.t - a.t) + t * (c.t - a.t)};
      add_point_field(factors, source.point_at({at, share * weight}), x, field);
    }
  }
  return field;
}

}  // namespace betti::kernels
