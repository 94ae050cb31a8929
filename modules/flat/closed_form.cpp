#include "flat/closed_form.hpp"

namespace betti::kernels {
namespace {

struct EdgeView {
  Vec3 tangent, outward;
  double distance = 0;  ///< From x to the edge's line, along `outward`.
  double s_a = 0, s_b = 0, r_a = 0, r_b = 0;
  double logarithm = 0;
};

struct TriangleView {
  std::array<EdgeView, 3> edges;
  double height = 0;
  double angle = 0;
  Vec3 g;  ///< The sum of outward times logarithm.
};

double angle_from(const Corners& to, const std::array<double, 3>& r, double triple) {
  return 2 * std::atan2(triple, r[0] * r[1] * r[2] + dot(to[0], to[1]) * r[2] +
                                    dot(to[1], to[2]) * r[0] + dot(to[2], to[0]) * r[1]);
}

TriangleView view_of(const Vec3& x, const TriangleFrame& frame) {
  const Cell& triangle = frame.cell;
  const Corners& p = triangle.corners;
  const Corners to{p[0] - x, p[1] - x, p[2] - x};
  const std::array r{norm(to[0]), norm(to[1]), norm(to[2])};
  TriangleView view;
  view.height = -dot(triangle.normal, to[0]);
  if (std::abs(view.height) > frame.least_height(x)) {
    view.angle = angle_from(to, r, 2 * triangle.weight * view.height);
  } else {
    view.height = 0;
  }
  for (int a = 0; a < 3; ++a) {
    const int b = (a + 1) % 3;
    EdgeView& edge = view.edges[a];
    edge.tangent = frame.tangents[a];
    edge.outward = frame.outwards[a];
    edge.distance = dot(edge.outward, r[a] < r[b] ? to[a] : to[b]);
    edge.s_a = dot(edge.tangent, to[a]);
    edge.s_b = dot(edge.tangent, to[b]);
    edge.r_a = r[a];
    edge.r_b = r[b];
    edge.logarithm = segment_logarithm(edge.s_a, edge.s_b, r[a], r[b],
                                       edge.distance * edge.distance + view.height * view.height);
    view.g += edge.logarithm * edge.outward;
  }
  return view;
}

// The symmetric part of a (x) b, times `factor`.
void add_product(Symmetric& sum, double factor, const Vec3& a, const Vec3& b) {
  const Symmetric product{a.x * b.x,
                          a.y * b.y,
                          a.z * b.z,
                          0.5 * (a.x * b.y + a.y * b.x),
                          0.5 * (a.y * b.z + a.z * b.y),
                          0.5 * (a.x * b.z + a.z * b.x)};
  for (int c = 0; c < 6; ++c) {
    sum[c] += factor * product[c];
  }
}

// The integral of 1 / r^3 along an edge.
double inverse_cube(const EdgeView& e, double offset2) {
  if (e.s_a * e.s_b > 0) {
    return (e.s_b - e.s_a) * (e.s_b + e.s_a) / (e.r_a * e.r_b * (e.s_b * e.r_a + e.s_a * e.r_b));
  }
  return (e.s_b / e.r_b - e.s_a / e.r_a) / offset2;
}

}  // namespace

TriangleFrame::TriangleFrame(const Cell& triangle) : cell(triangle) {
  for (int a = 0; a < 3; ++a) {
    const Vec3 edge = cell.corners[(a + 1) % 3] - cell.corners[a];
    tangents[a] = (1 / norm(edge)) * edge;
    outwards[a] = cross(tangents[a], cell.normal);
    slopes[a] = cross(cell.curls[a], cell.normal);
  }
}

// I0 (I - n n) - sum nu (d L nu + (r_b - r_a) tau) + h (n g + g n) + h Omega n n,
// where I0 = sum d L - h Omega is the integral of 1 / r.
Symmetric TriangleFrame::dyad(const DyadTerms& terms) const {
  double single = -terms.height_angle;
  Symmetric sum{};
  for (int e = 0; e < 3; ++e) {
    single += terms.distance_log[e];
    add_product(sum, -1, outwards[e],
                terms.distance_log[e] * outwards[e] + terms.rise[e] * tangents[e]);
  }
  add_product(sum, 1, cell.normal,
              2 * terms.height_g + (terms.height_angle - single) * cell.normal);
  for (int axis = 0; axis < 3; ++axis) {
    sum[axis] += single;
  }
  return sum;
}

double TriangleFrame::least_height(const Vec3& x) const {
  const double slenderness = 2 * cell.radius * cell.radius / cell.weight;
  return 1e-15 * slenderness * (2 * (norm(x - cell.centre) + cell.radius) + norm(x));
}

double segment_logarithm(double s_a, double s_b, double r_a, double r_b, double offset2) {
  double above = r_b + s_b;
  double below = r_a + s_a;
  if (s_b <= 0) {
    above = r_a - s_a;
    below = r_b - s_b;
  } else if (s_a < 0) {
    above *= r_a - s_a;
    below = offset2;
  }
  return below > 0 ? std::log(above / below) : 0;
}

double solid_angle(const Vec3& x, const Corners& triangle) {
  const Corners to{triangle[0] - x, triangle[1] - x, triangle[2] - x};
  return angle_from(to, {norm(to[0]), norm(to[1]), norm(to[2])}, -dot(to[0], cross(to[1], to[2])));
}

PointIntegrals point_integrals(const Vec3& x, const Cell& triangle) {
  const TriangleFrame frame(triangle);
  const TriangleView view = view_of(x, frame);
  const Vec3& n = triangle.normal;
  DyadTerms terms;
  terms.height_g = view.height * view.g;
  terms.height_angle = view.height * view.angle;
  PointIntegrals result;
  for (int a = 0; a < 3; ++a) {
    terms.distance_log[a] = view.edges[a].distance * view.edges[a].logarithm;
    terms.rise[a] = view.edges[a].r_b - view.edges[a].r_a;
    const Vec3& slope = frame.slopes[a];
    const double shape = 1 + dot(slope, x - triangle.corners[a]);
    result.layer[a] = shape * view.angle - dot(slope, terms.height_g);
  }
  result.dyad = frame.dyad(terms);
  result.pull = -view.g - view.angle * n;
  return result;
}

std::array<Symmetric, 3> dyad_gradient(const Vec3& x, const Cell& triangle) {
  const TriangleFrame frame(triangle);
  const TriangleView view = view_of(x, frame);
  const Vec3& n = triangle.normal;
  const double h = view.height;
  std::array<DyadTerms, 3> terms;
  Vec3 angle_gradient;
  for (int e = 0; e < 3; ++e) {
    const EdgeView& edge = view.edges[e];
    const Vec3 foot = edge.distance * edge.outward - h * n;
    const double cube = inverse_cube(edge, dot(foot, foot));
    const Vec3 log_gradient = cube * foot + (1 / edge.r_a - 1 / edge.r_b) * edge.tangent;
    const Vec3 rise_gradient =
        (foot + edge.s_a * edge.tangent) / edge.r_a - (foot + edge.s_b * edge.tangent) / edge.r_b;
    angle_gradient += cube * cross(edge.tangent, foot);  // Biot and Savart
    for (int axis = 0; axis < 3; ++axis) {
      terms[axis].distance_log[e] =
          edge.distance * log_gradient[axis] - edge.outward[axis] * edge.logarithm;
      terms[axis].rise[e] = rise_gradient[axis];
      terms[axis].height_g += (h * log_gradient[axis] + n[axis] * edge.logarithm) * edge.outward;
    }
  }
  std::array<Symmetric, 3> result{};
  for (int axis = 0; axis < 3; ++axis) {
    terms[axis].height_angle = h * angle_gradient[axis] + n[axis] * view.angle;
    result[axis] = frame.dyad(terms[axis]);
  }
  return result;
}

}  // namespace betti::kernels
