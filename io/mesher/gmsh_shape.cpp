#include "io/mesher/gmsh_shape.hpp"

#include <gmsh.h>

#include <complex>
#include <numbers>

#include "io/mesher/model.hpp"

namespace betti::mesher {
namespace {

using geometry::Vec3;
using meshing::Foot;
using meshing::ShapePoint;

constexpr double full_turn = 2 * std::numbers::pi;

std::array<Vec3, 2> slopes_at(int face, std::array<double, 2> place) {
  std::vector<double> d;
  gmsh::model::getDerivative(2, face, {place[0], place[1]}, d);
  return {Vec3{d[0], d[1], d[2]}, Vec3{d[3], d[4], d[5]}};
}

Vec3 normal_at(int face, std::array<double, 2> place) {
  const auto [along_u, along_v] = slopes_at(face, place);
  const Vec3 normal = cross(along_u, along_v);
  return norm(normal) > 1e-7 * (dot(along_u, along_u) + dot(along_v, along_v)) ? normalized(normal)
                                                                               : Vec3{};
}

}  // namespace

Vec3 point_of(const Entity& entity, const std::vector<double>& parameters) {
  std::vector<double> xyz;
  gmsh::model::getValue(entity.first, entity.second, parameters, xyz);
  return {xyz.at(0), xyz.at(1), xyz.at(2)};
}

GmshShape::GmshShape(const std::vector<int>& faces) {
  for (const int face : faces) {
    charts_.emplace(face, chart_of(face));
  }
}

// A side of the box of parameters is a seam if it lies on the opposite one, and a pole if it has no
// length.
GmshShape::Chart GmshShape::chart_of(int face) {
  std::vector<double> low;
  std::vector<double> high;
  gmsh::model::getParametrizationBounds(2, face, low, high);
  Chart chart{.centre = {0.5 * (low[0] + high[0]), 0.5 * (low[1] + high[1])},
              .tolerance = 1e-6 * box_of({2, face}).diagonal()};
  if (const std::string type = type_of({2, face}); type == "Plane" || type == "Sphere") {
    const Place beside{std::lerp(low[0], high[0], 0.3), std::lerp(low[1], high[1], 0.3)};
    chart.is_round = true;
    chart.origin = point_of({2, face}, {chart.centre[0], chart.centre[1]});
    chart.normal = normal_at(face, chart.centre);
    const Vec3 way = point_of({2, face}, {beside[0], beside[1]}) - chart.origin;
    chart.curvature =
        type == "Plane" ? 0 : dot(normal_at(face, beside) - chart.normal, way) / dot(way, way);
    return chart;
  }
  const auto point = [&](int k, double share, double other) {
    std::vector<double> place(2);
    place[k] = std::lerp(low[k], high[k], share);
    place[1 - k] = std::lerp(low[1 - k], high[1 - k], other);
    return point_of({2, face}, place);
  };
  for (int k = 0; k < 2; ++k) {
    const double range = high[k] - low[k];
    const auto repeats_after = [&](double period) {
      return norm(point(k, 0, 0.4) - point(k, period / range, 0.4)) < chart.tolerance;
    };
    // An angle repeats also where the face does not go all round, or its box overshoots.
    const bool is_angle =
        type_of({2, face}).find("Spline") == std::string::npos && repeats_after(full_turn);
    chart.period[k] = is_angle ? full_turn : (repeats_after(range) ? range : 0);
    for (const double end : {0.0, 1.0}) {
      const Vec3 tip = point(k, 0, end);
      if (norm(point(k, 0.4, end) - tip) < chart.tolerance) {
        const auto ray = [&](double share) { return point(k, share, 0.01 + 0.98 * end) - tip; };
        const double opening = std::acos(dot(normalized(ray(0)), normalized(ray(0.25))));
        chart.poles.push_back({k, std::lerp(low[1 - k], high[1 - k], end),
                               chart.period[k] > 0 ? full_turn / chart.period[k]
                                                   : std::fmax(4 * opening, 0.1) / range});
      }
    }
  }
  return chart;
}

// Parameters are taken the short way round a seam, and as polar coordinates round a pole.
GmshShape::Place GmshShape::mean_place(const Chart& chart, int face, std::span<const Term> terms) {
  const auto place_of = [&](const Term& term) { return term.of->foot(face).parameters; };
  Place first = place_of(terms[0]);
  Place mean{};
  if (chart.poles.empty()) {
    for (const Term& term : terms) {
      for (int k = 0; k < 2; ++k) {
        const double step = place_of(term)[k] - first[k];
        mean[k] +=
            term.weight *
            (first[k] + (chart.period[k] > 0 ? std::remainder(step, chart.period[k]) : step));
      }
    }
  } else {
    const auto radius = [&](const Pole& pole, const Term& term) {
      return place_of(term)[1 - pole.angle] - pole.height;
    };
    const Pole pole = std::ranges::min(chart.poles, {}, [&](const Pole& each) {
      return std::abs(radius(each, terms.front())) + std::abs(radius(each, terms.back()));
    });
    const Term& outermost = *std::ranges::max_element(
        terms, {}, [&](const Term& term) { return std::abs(radius(pole, term)); });
    first = place_of(outermost);
    std::complex<double> sum;
    for (const Term& term : terms) {
      sum +=
          term.weight * std::polar(std::abs(radius(pole, term)),
                                   pole.radians * (place_of(term)[pole.angle] - first[pole.angle]));
    }
    mean[pole.angle] = first[pole.angle] + std::arg(sum) / pole.radians;
    mean[1 - pole.angle] = pole.height + std::copysign(std::abs(sum), radius(pole, outermost));
  }
  for (int k = 0; k < 2; ++k) {
    if (chart.period[k] > 0) {
      mean[k] = chart.centre[k] + std::remainder(mean[k] - chart.centre[k], chart.period[k]);
    }
  }
  return mean;
}

ShapePoint GmshShape::blend(int face, std::span<const Term> terms) const {
  const Chart& chart = charts_.at(face);
  if (chart.is_round) {
    // As steps from the first, so that a coordinate that all share stays exact.
    Vec3 point = terms[0].of->point;
    for (const Term& term : terms.subspan(1)) {
      point += term.weight * (term.of->point - terms[0].of->point);
    }
    if (chart.curvature != 0) {
      point = chart.origin +
              (normalized(chart.normal_of_round(point)) - chart.normal) / chart.curvature;
    }
    return {point, ShapePoint::in_face, 0, {foot_of(face, point, {})}};
  }
  const Place place = mean_place(chart, face, terms);
  return {point_of({2, face}, {place[0], place[1]}),
          ShapePoint::in_face,
          0,
          {{face, place, chart.facing * normal_at(face, place)}}};
}

Foot GmshShape::foot_of(int face, const Vec3& point, std::vector<double> guess) const {
  const Chart& chart = charts_.at(face);
  if (chart.is_round) {
    return {face, {}, chart.facing * chart.normal_of_round(point)};
  }
  // The curves of a CAD file miss their faces by its tolerance.
  if (guess.size() != 2 || !(norm(point_of({2, face}, guess) - point) < 1e3 * chart.tolerance)) {
    gmsh::model::getParametrization(2, face, {point.x, point.y, point.z}, guess);
  }
  const Place place{guess.at(0), guess.at(1)};
  return {face, place, chart.facing * normal_at(face, place)};
}

ShapePoint GmshShape::on_curve(int curve, double parameter, std::span<const int> faces) const {
  ShapePoint found{point_of({1, curve}, {parameter}), curve, parameter};
  for (const int face : faces) {
    std::vector<double> guess;
    if (!charts_.at(face).is_round) {
      gmsh::model::reparametrizeOnSurface(1, curve, {parameter}, face, guess);
    }
    found.feet.push_back(foot_of(face, found.point, std::move(guess)));
  }
  return found;
}

}  // namespace betti::mesher
