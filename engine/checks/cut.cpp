#include "engine/checks/cut.hpp"

#include "engine/setup/validation.hpp"
#include "geometry/describe.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {
namespace {

using geometry::Local;
using Places = std::array<Local, 3>;

// A face lies in the plane if it is this close, as a share of the diagonal.
constexpr double rounding = 1e-6;
constexpr int cut_degree = 6;
// A curved triangle is halved this often along the plane, and then cut as if it were flat.
constexpr int cut_halvings = 6;

Local between(Local a, Local b, double share) {
  return {std::lerp(a.s, b.s, share), std::lerp(a.t, b.t, share)};
}

/// Divides one triangle between the two sides.
class Clipper {
 public:
  Clipper(const geometry::CurvedTriangle& shape, const Section& section)
      : shape_(shape), section_(section) {
    divide({Local{0, 0}, Local{1, 0}, Local{0, 1}}, shape.is_flat() ? 0 : cut_halvings);
  }

  std::array<std::vector<Cut::Point>, 2> rules;
  double rim = 0;

 private:
  [[nodiscard]] double height(Local at) const {
    return dot(shape_.point(at) - section_.point, section_.normal);
  }

  void add(int side, const Places& p) {
    const double share =
        std::abs((p[1].s - p[0].s) * (p[2].t - p[0].t) - (p[2].s - p[0].s) * (p[1].t - p[0].t));
    for (const auto& [s, t, weight] : quadrature::triangle_rule(cut_degree)) {
      rules[side].push_back({{p[0].s + s * (p[1].s - p[0].s) + t * (p[2].s - p[0].s),
                              p[0].t + s * (p[1].t - p[0].t) + t * (p[2].t - p[0].t)},
                             share * weight});
    }
  }

  void divide(const Places& p, int halvings) {
    std::array<Local, 6> places{p[0], p[1], p[2]};
    std::array<double, 6> heights{height(p[0]), height(p[1]), height(p[2])};
    // The height is a quadratic, and lies between its Bezier coefficients.
    for (int k = 0; k < 3; ++k) {
      places[3 + k] = between(p[k], p[(k + 1) % 3], 0.5);
      heights[3 + k] = 2 * height(places[3 + k]) - 0.5 * (heights[k] + heights[(k + 1) % 3]);
    }
    const auto [low, high] = std::ranges::minmax(std::span(heights).first(halvings > 0 ? 6 : 3));
    if (low > 0 || high <= 0) {
      add(low > 0 ? 0 : 1, p);
    } else if (halvings > 0) {
      for (const auto& [a, b, c] : geometry::quarters) {
        divide({places[a], places[b], places[c]}, halvings - 1);
      }
    } else {
      cut_straight(p, heights);
    }
  }

  // One corner is alone on its side.
  void cut_straight(const Places& p, std::span<const double> heights) {
    const auto side = [&](int k) { return heights[k % 3] > 0 ? 0 : 1; };
    const int a = side(1) == side(2) ? 0 : (side(0) == side(2) ? 1 : 2);
    const int b = (a + 1) % 3;
    const int c = (a + 2) % 3;
    const Local ab = between(p[a], p[b], heights[a] / (heights[a] - heights[b]));
    const Local ac = between(p[a], p[c], heights[a] / (heights[a] - heights[c]));
    add(side(a), {p[a], ab, ac});
    add(side(b), {ab, p[b], p[c]});
    add(side(b), {ab, p[c], ac});
    rim += norm(shape_.point(ab) - shape_.point(ac));
  }

  const geometry::CurvedTriangle& shape_;
  const Section& section_;
};

bool is_in(const Section& section, const Model& model, int triangle) {
  const Body& body = model.bodies[model.body_of(triangle)];
  return !body.is_ground && !model.on_crack(triangle) &&
         (section.parts.empty() || std::ranges::count(section.parts, body.part) > 0);
}

// The cut closes the surface of a side, so its area and centre follow by Gauss's theorem.
void measure_area(const geometry::Mesh& mesh, const Vec3& origin, Cut& cut) {
  Vec3 moment;
  for (const Cut::Piece& piece : cut.sides[0]) {
    const geometry::CurvedTriangle shape = mesh.shape(piece.triangle);
    for (const auto& [at, weight] : piece.points()) {
      const double area = weight * dot(shape.area_vector(at), cut.normal);
      cut.area += area;
      moment += area * (shape.point(at) - origin);
    }
  }
  moment -= dot(moment, cut.normal) * cut.normal;
  cut.centre = cut.area > 0 ? origin + moment / cut.area : origin;
}

/// A face that lies in the plane goes with the solid behind it.
Cut cut_by(const Section& section, const Model& model, std::span<const int> triangles,
           const geometry::Box& box) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const auto height = [&](const Vec3& point) { return dot(point - section.point, section.normal); };
  Cut cut{{}, {}, section.normal, 0, {}};
  for (const int t : triangles) {
    const geometry::CurvedTriangle shape = mesh.shape(t);
    auto& sides =
        model.twin_of(t) >= 0 && is_in(section, model, model.twin_of(t)) ? cut.joints : cut.sides;
    const auto [low, high] =
        std::minmax({height(shape.corners[0]), height(shape.corners[1]), height(shape.corners[2])});
    const double slack = std::min(rounding * box.diagonal(),
                                  0.02 * area(shape.corners) / longest_edge(shape.corners));
    if (low > shape.sag() + slack || high < -shape.sag() - slack) {
      sides[low > 0 ? 0 : 1].push_back({t, {}});
    } else if (std::ranges::all_of(mesh.nodes_of(t), [&](int node) {
                 return std::abs(height(mesh.nodes[node])) <= slack;
               })) {
      const bool faces_ahead = dot(area_vector(shape.corners), section.normal) > 0;
      sides[faces_ahead ? 1 : 0].push_back({t, {}});
    } else {
      Clipper clipper(shape, section);
      for (int side = 0; side < 2; ++side) {
        if (!clipper.rules[side].empty()) {
          sides[side].push_back({t, std::move(clipper.rules[side]), clipper.rim});
        }
      }
    }
  }
  measure_area(mesh, box.centre() - height(box.centre()) * section.normal, cut);
  return cut;
}

}  // namespace

std::span<const Cut::Point> Cut::Piece::points() const {
  static const std::vector<Point> whole = [] {
    std::vector<Point> all;
    for (const auto& [s, t, weight] : quadrature::triangle_rule(cut_degree)) {
      all.push_back({{s, t}, weight});
    }
    return all;
  }();
  return rule.empty() ? whole : rule;
}

std::vector<Cut> cuts_of(const Problem& problem, const Model& model) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<Cut> cuts;
  for (const Section& section : problem.sections) {
    std::vector<int> triangles;
    geometry::Box box;
    for (int t = 0; t < model.shown_triangles; ++t) {
      if (is_in(section, model, t)) {
        triangles.push_back(t);
        std::ranges::for_each(mesh.nodes_of(t), [&](int node) { box.include(mesh.nodes[node]); });
      }
    }
    require(!triangles.empty(),
            "{}: there is only an infinite solid, through which a section has no finite force.",
            section.label);
    const double least_area = 1e-10 * box.diagonal() * box.diagonal();
    Cut cut = cut_by(section, model, triangles, box);
    // At the end of a solid, the cut lies just inside it. At a mere edge it would have an area of
    // about that depth times the edge's length.
    for (const double sign : {1, -1}) {
      Section inside = section;
      inside.point += 2 * sign * rounding * box.diagonal() * section.normal;
      if (cut.area < least_area) {
        Cut moved = cut_by(inside, model, triangles, box);
        cut = moved.area > 20 * rounding * box.diagonal() * box.diagonal() ? std::move(moved) : cut;
      }
    }
    require(cut.area >= least_area, "{}.plane misses {}, which reaches from {} to {}.",
            section.label, section.parts.empty() ? "the solid" : "the region of its \"in\"",
            geometry::describe(box.low), geometry::describe(box.high));
    cuts.push_back(std::move(cut));
  }
  return cuts;
}

}  // namespace betti::engine
