#include "geometry/curved_triangle.hpp"

#include "geometry/distance.hpp"
#include "geometry/touching.hpp"
#include "quadrature/gauss.hpp"

namespace betti::geometry {
namespace {

Local halfway(Local a, Local b) { return {0.5 * (a.s + b.s), 0.5 * (a.t + b.t)}; }

// The least value on [0, 1] of the parabola through f(0), f(1/2) and f(1).
double least_on_side(double start, double middle, double end) {
  const double curvature = 2 * (start + end) - 4 * middle;
  const double slope = end - start - curvature;
  const bool dips = curvature > 0 && slope < 0 && -slope < 2 * curvature;
  return dips ? start - slope * slope / (4 * curvature) : std::min(start, end);
}

}  // namespace

CurvedTriangle CurvedTriangle::through(const Corners& corners, const Corners& middles) {
  CurvedTriangle result{corners};
  for (int k = 0; k < 3; ++k) {
    const Vec3& from = corners[k];
    const Vec3& to = corners[(k + 1) % 3];
    const Vec3 bulge = middles[k] - 0.5 * (from + to);
    if (norm(bulge) > 1e-9 * norm(to - from) + rounding_at(middles[k])) {
      result.bulges[k] = bulge;
    }
  }
  return result;
}

// The three products 4 l_k l_(k+1) sum to 4/3 at most.
double CurvedTriangle::sag() const {
  return 4.0 / 3 * std::max({norm(bulges[0]), norm(bulges[1]), norm(bulges[2])});
}

// It lies in the hull of its Bezier points.
Box CurvedTriangle::bounds() const {
  Box box;
  for (int k = 0; k < 3; ++k) {
    box.include(corners[k]);
    box.include(0.5 * (corners[k] + corners[(k + 1) % 3]) + 2 * bulges[k]);
  }
  return box;
}

CurvedTriangle CurvedTriangle::part(const std::array<Local, 3>& places) const {
  CurvedTriangle result{{point(places[0]), point(places[1]), point(places[2])}};
  for (int k = 0; k < 3; ++k) {
    // A side's bulge is minus a quarter of the map's quadratic part along it.
    const double s = places[(k + 1) % 3].s - places[k].s;
    const double t = places[(k + 1) % 3].t - places[k].t;
    result.bulges[k] = (s + t) * (s * bulges[0] + t * bulges[2]) - s * t * bulges[1];
  }
  return result;
}

// The Jacobian is quadratic, so its least value lies on a side or where its gradient vanishes.
double CurvedTriangle::least_jacobian() const {
  const Vec3 flat = geometry::area_vector(corners);
  const auto jacobian = [&](Local at) { return dot(area_vector(at), flat) / dot(flat, flat); };
  std::array<double, 6> f{};
  std::ranges::transform(node_places, f.begin(), jacobian);
  double least = HUGE_VAL;
  for (int k = 0; k < 3; ++k) {
    least = std::min(least, least_on_side(f[k], f[3 + k], f[(k + 1) % 3]));
  }
  const double ss = 4 * (f[0] + f[1]) - 8 * f[3];
  const double tt = 4 * (f[0] + f[2]) - 8 * f[5];
  const double st = 4 * (f[0] + f[4] - f[3] - f[5]);
  const double by_s = f[1] - f[0] - ss / 2;
  const double by_t = f[2] - f[0] - tt / 2;
  if (const double determinant = ss * tt - st * st; determinant > 0) {
    const Local at{(st * by_t - tt * by_s) / determinant, (st * by_s - ss * by_t) / determinant};
    if (std::ranges::min(at.weights()) > 0) {
      least = std::min(least, jacobian(at));
    }
  }
  return least;
}

// Each step takes the closest point of the tangent plane's image of the reference triangle, and is
// shortened until it comes closer.
Local CurvedTriangle::closest(const Vec3& target) const {
  const auto place_on = [&](const Corners& flat) {
    const std::array<double, 3> weights = closest_weights(flat, target);
    return Local{weights[1], weights[2]};
  };
  const auto gap = [&](Local at) { return norm(point(at) - target); };
  Local best = place_on(corners);
  if (is_flat()) {
    return best;
  }
  for (const Local start : node_places) {
    best = gap(start) < gap(best) ? start : best;
  }
  for (int step = 0; step < 40; ++step) {
    const auto [along_s, along_t] = tangents(best);
    const Vec3 origin = point(best) - best.s * along_s - best.t * along_t;
    Local next = place_on({origin, origin + along_s, origin + along_t});
    for (int cut = 0; cut < 8 && gap(next) > gap(best); ++cut) {
      next = halfway(best, next);
    }
    const bool settled = std::hypot(next.s - best.s, next.t - best.t) < 1e-13;
    if (gap(next) > gap(best) || settled) {
      break;
    }
    best = next;
  }
  return best;
}

double area(const CurvedTriangle& triangle) {
  if (triangle.is_flat()) {
    return area(triangle.corners);
  }
  double sum = 0;
  for (const auto& [s, t, weight] : quadrature::triangle_rule(8)) {
    sum += weight * norm(triangle.area_vector({s, t}));
  }
  return sum;
}

double cone_volume(const CurvedTriangle& triangle, const Vec3& apex) {
  if (triangle.is_flat()) {
    return dot(triangle.corners[0] - apex, area_vector(triangle.corners)) / 3;
  }
  double sum = 0;
  for (const auto& [s, t, weight] : quadrature::triangle_rule(4)) {
    sum += weight * dot(triangle.point({s, t}) - apex, triangle.area_vector({s, t}));
  }
  return sum / 3;
}

}  // namespace betti::geometry
