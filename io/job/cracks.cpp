#include "io/job/cracks.hpp"

#include <fmt/format.h>

#include <numbers>

#include "geometry/distance.hpp"
#include "geometry/locator.hpp"
#include "io/job/formula.hpp"
#include "io/mesh/limits.hpp"
#include "meshing/cracks/insert.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

constexpr double most_slender = 100;
constexpr std::size_t most_corners = 1000;
constexpr double degree = std::numbers::pi / 180;

/// The direction of the first radius. A circle needs none.
Vec3 read_along(const Entry& ellipse, const Vec3& normal, bool is_circle) {
  Vec3 along = geometry::unit_vector(std::abs(normal.x) < 0.9 ? 0 : 1);
  if (!is_circle || ellipse.find("along")) {
    along = normalized(ellipse.at("along").nonzero_vector());
    if (std::abs(dot(along, normal)) > 0.99) {
      ellipse.at("along").fail_expecting(R"(a direction in the crack's plane, across "normal")");
    }
  }
  return normalized(along - dot(along, normal) * normal);
}

engine::CrackOutline read_ellipse(const Entry& ellipse) {
  ellipse.allow_keys({"centre", "normal", "radii", "along"});
  const std::vector<Entry> radii = ellipse.at("radii").items(2, "two radii");
  const double a = radii[0].positive();
  const double b = radii[1].positive();
  const double slenderness = std::max(a / b, b / a);
  if (slenderness > most_slender) {
    ellipse.at("radii").fail_expecting(fmt::format("within a ratio of {}", most_slender));
  }
  const Vec3 centre = ellipse.at("centre").vector();
  engine::CrackOutline outline{normalized(ellipse.at("normal").nonzero_vector()), {}};
  const Vec3 along = read_along(ellipse, outline.normal, a == b);
  const int count = 96 * static_cast<int>(std::ceil(slenderness / 5));
  for (int k = 0; k < count; ++k) {
    const double angle = 2 * std::numbers::pi * k / count;
    outline.loop.points.push_back(centre + a * std::cos(angle) * along +
                                  b * std::sin(angle) * cross(outline.normal, along));
  }
  return outline;
}

void refuse_self_contact(const Entry& polygon, const std::vector<Vec3>& points, const Vec3& up,
                         double tolerance) {
  const std::size_t count = points.size();
  std::vector<double> sides(count);
  for (std::size_t i = 0; i < count; ++i) {
    sides[i] = norm(points[(i + 1) % count] - points[i]);
  }
  for (std::size_t i = 0; i < count; ++i) {
    const geometry::Corners fence{points[i], points[(i + 1) % count], points[i] + up};
    for (std::size_t j = i + 2; j < (i == 0 ? count - 1 : count); ++j) {
      const Vec3 apart = points[j] - points[i];
      const double reach = sides[i] + sides[j] + tolerance;
      if (dot(apart, apart) < reach * reach &&
          distance(fence, points[j], points[(j + 1) % count]) < tolerance) {
        polygon.fail(fmt::format("the sides from its points {} and {} cross or touch", i, j));
      }
    }
  }
}

engine::CrackOutline read_polygon(const Entry& polygon) {
  engine::CrackOutline outline{{}, {.points = {}, .smooth = false}};
  std::vector<Vec3>& points = outline.loop.points;
  geometry::Box box;
  for (const Entry& item : polygon.items()) {
    if (points.empty() || item.vector() != points.back()) {
      points.push_back(item.vector());
      box.include(points.back());
    }
  }
  if (points.size() > 1 && points.back() == points.front()) {
    points.pop_back();
  }
  if (points.size() < 3 || points.size() > most_corners) {
    polygon.fail_expecting(fmt::format("a list of 3 to {} different points", most_corners));
  }
  Vec3 area;
  Vec3 centre;
  for (std::size_t k = 0; k < points.size(); ++k) {
    area += 0.5 * cross(points[k] - points[0], points[(k + 1) % points.size()] - points[0]);
    centre += points[k] / static_cast<double>(points.size());
  }
  const double size = box.diagonal();
  if (norm(area) < 1e-4 * size * size) {
    polygon.fail("it has next to no area: its points lie on one line, or its sides cross");
  }
  outline.normal = normalized(area);
  for (Vec3& point : points) {
    const double height = dot(point - centre, outline.normal);
    if (std::abs(height) > 1e-3 * size) {
      polygon.fail(fmt::format("its points must lie in one plane, but one is {:.3g} off it",
                               std::abs(height)));
    }
    point -= height * outline.normal;
  }
  refuse_self_contact(polygon, points, size * outline.normal, 1e-6 * size);
  return outline;
}

// By Aki and Richards, with x to the east, y to the north and z up: the fault dips to the right of
// its strike, and its normal points into the hanging wall.
struct FaultFrame {
  explicit FaultFrame(const Entry& rectangle) {
    const double strike = rectangle.at("strike_degrees").within(-360, 360) * degree;
    const double dip = rectangle.at("dip_degrees").within(0, 90) * degree;
    along = {std::sin(strike), std::cos(strike), 0};
    up_dip = std::cos(dip) * cross({0, 0, 1}, along) + std::sin(dip) * Vec3{0, 0, 1};
  }

  Vec3 along, up_dip;
};

engine::CrackOutline read_rectangle(const Entry& rectangle) {
  rectangle.allow_keys({"top_centre", "length", "width", "strike_degrees", "dip_degrees"});
  const auto [along, up_dip] = FaultFrame(rectangle);
  const Vec3 top = rectangle.at("top_centre").vector();
  const Vec3 half = 0.5 * rectangle.at("length").positive() * along;
  const Vec3 bottom = top - rectangle.at("width").positive() * up_dip;
  return {cross(along, up_dip), {{bottom - half, bottom + half, top + half, top - half}, false}};
}

engine::Fault read_fault(const Entry& item) {
  engine::Fault fault{item.path(), read_crack_outline(item), {}};
  const Entry slip = item.at("slip");
  if (slip.is_object()) {
    slip.allow_keys({"amount", "rake_degrees"});
    const engine::Value amount = boundary_value(slip.at("amount"));
    const double rake = slip.at("rake_degrees").within(-360, 360) * degree;
    if (!item.find("rectangle")) {
      throw Unfinished(slip.place() + R"( has a rake, which needs a "rectangle" with its strike)");
    }
    const auto [along, up_dip] = FaultFrame(item.at("rectangle"));
    for (int axis = 0; axis < 3; ++axis) {
      const double share = std::cos(rake) * along[axis] + std::sin(rake) * up_dip[axis];
      fault.slip[axis] = [=](const engine::Site& site) { return share * amount(site); };
    }
    fault.is_even = !slip.at("amount").is_text();
  } else {
    const std::vector<Entry> components =
        slip.items(3, "three numbers or formulas, or an amount and a rake");
    std::ranges::transform(components, fault.slip.begin(), boundary_value);
    fault.is_even = std::ranges::none_of(components, &Entry::is_text);
  }
  for (const char* key : {"pressure", "contact", "friction"}) {
    if (const auto found = item.find(key)) {
      throw Unfinished(found->place() +
                       R"( has no effect beside "slip", which gives the whole jump)");
    }
  }
  return fault;
}

}  // namespace

engine::CrackOutline read_crack_outline(const Entry& item) {
  item.allow_keys({"ellipse", "polygon", "rectangle", "pressure", "contact", "friction", "slip"});
  const auto ellipse = item.find("ellipse");
  const auto polygon = item.find("polygon");
  const auto rectangle = item.find("rectangle");
  if (std::ranges::count(std::array{!ellipse, !polygon, !rectangle}, false) != 1) {
    throw Unfinished(item.place() +
                     R"( must have either "ellipse" or "polygon", or a "rectangle")");
  }
  return ellipse ? read_ellipse(*ellipse)
                 : (polygon ? read_polygon(*polygon) : read_rectangle(*rectangle));
}

std::vector<engine::CrackOutline> read_crack_outlines(const Entry& root) {
  std::vector<engine::CrackOutline> outlines;
  for (const Entry& item : root.items_at("cracks")) {
    outlines.push_back(item.find("slip") ? engine::CrackOutline() : read_crack_outline(item));
  }
  return outlines;
}

bool has_cracks_to_mesh(const Entry& root) {
  return std::ranges::any_of(root.items_at("cracks"),
                             [](const Entry& item) { return !item.find("slip"); });
}

void read_cracks(const Entry& root, Settings& settings) {
  engine::Problem& problem = settings.problem;
  for (const Entry& item : root.items_at("cracks", max_cracks)) {
    if (item.find("slip")) {
      problem.faults.push_back(read_fault(item));
      problem.cracks.emplace_back().condition = -1;
      continue;
    }
    problem.cracks.push_back(read_crack_outline(item));
    problem.cracks.back().condition = static_cast<int>(problem.conditions.size());
    engine::Condition& condition = problem.conditions.emplace_back();
    condition.label = item.path();
    condition.crack = true;
    const auto friction = item.find("friction");
    condition.friction = friction ? friction->within(0, max_friction) : 0;
    condition.compression_only = (item.find("contact") && item.at("contact").flag()) || friction;
    if (const auto pressure = item.find("pressure")) {
      condition.pressure = boundary_value(*pressure);
      condition.has_formula = pressure->is_text();
    }
  }
}

std::vector<int> meshed_cracks(const Entry& root, const TaggedMesh& mesh) {
  std::vector<bool> is_crack(mesh.mesh.triangles.size());
  for (const Entry& condition : root.items_at("boundary")) {
    const auto crack = condition.find("crack");
    if (crack && crack->flag()) {
      for (const int t : Selector(condition.at("on")).triangles(mesh)) {
        is_crack[t] = true;
      }
    }
  }
  std::vector<int> triangles;
  for (int t = 0; t < mesh.mesh.triangle_count(); ++t) {
    if (is_crack[t]) {
      triangles.push_back(t);
    }
  }
  return triangles;
}

std::vector<SizeSample> sizes_round_cracks(const Entry& root, const geometry::Mesh& mesh,
                                           double scale) {
  std::vector<SizeSample> samples;
  if (!has_cracks_to_mesh(root)) {
    return samples;
  }
  const geometry::Locator locator(mesh);
  const geometry::Box whole = mesh.bounds();
  for (int index = 0; const engine::CrackOutline& outline : read_crack_outlines(root)) {
    if (outline.loop.points.empty()) {
      ++index;
      continue;
    }
    geometry::Box box;
    for (const Vec3& point : outline.loop.points) {
      box.include(point / scale);
    }
    const double reach = box.diagonal() / 2;
    meshing::refuse_tiny_crack(outline, index++, scale * whole.diagonal());
    const auto is_coarse = [&](int t) {
      return mesh.shape(t).sag() > 1e-3 * reach && longest_edge(mesh.corners(t)) > reach;
    };
    if (std::ranges::any_of(locator.within(box.centre(), 2 * reach), is_coarse)) {
      samples.push_back({box.centre(), 0.7 * reach, reach});
    }
  }
  return samples;
}

void place_cracks(const TaggedMesh& mesh, const std::vector<engine::CrackOutline>& outlines,
                  engine::Problem& problem) {
  for (std::size_t i = 0; i < outlines.size(); ++i) {
    const int condition = problem.cracks.at(i).condition;
    problem.cracks[i] = outlines[i];
    problem.cracks[i].condition = condition;
  }
  for (int t = 0; t < mesh.mesh.triangle_count(); ++t) {
    if (const int crack = mesh.role(t).crack; crack >= 0) {
      engine::Condition& condition = problem.conditions[problem.cracks[crack].condition];
      condition.triangles.push_back(t);
      condition.is_half_crack = mesh.role(t).is_half_crack;
    }
  }
}

}  // namespace betti::io
