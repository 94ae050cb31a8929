#include "engine/fracture/crack_sheets.hpp"

#include <algorithm>
#include <numbers>
#include <tuple>

#include "engine/model/measures.hpp"
#include "engine/setup/crack_mouths.hpp"
#include "meshing/tagged_mesh.hpp"

namespace betti::engine {
namespace {

using geometry::Side;

void add_sheets(const Model& model, const std::vector<int>& triangles, bool is_half,
                std::vector<CrackSheet>& sheets) {
  const geometry::Mesh part = meshing::part_of(model.surface.mesh, triangles);
  const geometry::Topology topology = geometry::topology_of(part);
  for (int k = 0; k < topology.component_count(); ++k) {
    CrackSheet sheet{
        topology.components[k], geometry::rim_loops(part, topology, k), 0, is_half, {}};
    std::ranges::for_each(sheet.triangles, [&](int& t) { t = triangles[t]; });
    for (std::vector<Side>& rim : sheet.rims) {
      std::ranges::for_each(rim, [&](Side& side) { side.triangle = triangles[side.triangle]; });
    }
    const auto condition_of = [&](int t) { return model.condition_of_triangle[t]; };
    sheet.condition = condition_of(std::ranges::min(sheet.triangles, {}, condition_of));
    sheet.centre = area_centre(model.surface.mesh, sheet.triangles);
    sheets.push_back(std::move(sheet));
  }
}

void add_points(const geometry::Mesh& mesh, const Side& side, std::vector<Vec3>& points) {
  constexpr int pieces = 16;
  const geometry::CurvedTriangle shape = mesh.shape(side.triangle);
  const Vec3 chord = shape.corners[(side.k + 1) % 3] - shape.corners[side.k];
  for (int k = 0; k <= pieces; ++k) {
    const double u = 1.0 * k / pieces;
    points.push_back(shape.corners[side.k] + u * chord + 4 * u * (1 - u) * shape.bulges[side.k]);
  }
}

double length_of(const std::vector<Vec3>& line) {
  double length = 0;
  for (std::size_t k = 1; k < line.size(); ++k) {
    length += norm(line[k] - line[k - 1]);
  }
  return length;
}

// A mouth ends at a front, and where it turns by more than 60 degrees: at an edge of the part.
std::vector<Vec3> longest_mouth(const Model& model, const CrackSheet& sheet) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const auto way = [&](const Side& side) {
    return normalized(mesh.nodes[side.to(mesh)] - mesh.nodes[side.from(mesh)]);
  };
  const auto breaks = [&](const Side& side, const Side& next) {
    return is_front(model, side) || is_front(model, next) || dot(way(side), way(next)) < 0.5;
  };
  std::vector<std::vector<Vec3>> mouths(1);
  for (std::vector<Side> rim : sheet.rims) {
    if (const auto last = std::ranges::adjacent_find(rim, breaks); last != rim.end()) {
      std::rotate(rim.begin(), last + 1, rim.end());
    }
    for (std::size_t k = 0; k < rim.size(); ++k) {
      if (k == 0 || breaks(rim[k - 1], rim[k])) {
        mouths.emplace_back();
      }
      if (!is_front(model, rim[k])) {
        add_points(mesh, rim[k], mouths.back());
      }
    }
  }
  return std::ranges::max(mouths, {}, length_of);
}

// The least and the greatest extent in the mean plane.
std::array<double, 2> widths_of(const std::vector<Vec3>& points, const Vec3& normal) {
  constexpr int directions = 720;
  const Vec3 first = normalized(cross(normal, points[points.size() / 2] - points[0]));
  std::array widths{HUGE_VAL, 0.0};
  for (int k = 0; k < directions; ++k) {
    const double angle = std::numbers::pi * k / directions;
    const Vec3 along = std::cos(angle) * first + std::sin(angle) * cross(normal, first);
    const auto [low, high] =
        std::ranges::minmax(points, {}, [&](const Vec3& p) { return dot(p, along); });
    widths = {std::min(widths[0], dot(high - low, along)),
              std::max(widths[1], dot(high - low, along))};
  }
  return widths;
}

}  // namespace

std::vector<CrackSheet> crack_sheets(const Problem& problem, const Model& model) {
  std::vector<int> whole;
  std::vector<int> halves;
  for (int t = 0; t < model.given_triangles; ++t) {
    const int condition = model.condition_of_triangle[t];
    if (condition >= 0 && problem.conditions[condition].crack) {
      (model.on_crack(t) ? whole : halves).push_back(t);
    }
  }
  std::vector<CrackSheet> sheets;
  for (const std::vector<int>* triangles : {&whole, &halves}) {
    if (!triangles->empty()) {
      add_sheets(model, *triangles, triangles == &halves, sheets);
    }
  }
  geometry::Box box;
  for (const CrackSheet& sheet : sheets) {
    box.include(sheet.centre);
  }
  // Centres that differ only by their meshes count as level.
  const double step = box.diagonal() / 317;
  std::ranges::stable_sort(sheets, {}, [&](const CrackSheet& sheet) {
    const Vec3 p = step > 0 ? (sheet.centre - box.low) / step : Vec3{};
    return std::tuple(sheet.condition, std::round(p.x), std::round(p.y), std::round(p.z));
  });
  return sheets;
}

void measure_crack(const Model& model, const CrackSheet& sheet, CrackResult& crack) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<Vec3> fronts;
  for (const std::vector<Side>& rim : sheet.rims) {
    for (const Side& side : rim) {
      if (is_front(model, side)) {
        add_points(mesh, side, fronts);
      }
    }
  }
  const std::vector<Vec3> mouth = longest_mouth(model, sheet);
  if (mouth.empty()) {
    Vec3 area;
    for (const int t : sheet.triangles) {
      area += geometry::area_vector(mesh.corners(t));
    }
    const std::array widths = widths_of(fronts, normalized(area));
    crack.depth = widths[0];
    crack.length = widths[1];
    return;
  }
  crack.length = length_of(mouth);
  for (const Vec3& point : fronts) {
    const auto distance = [&](const Vec3& other) { return norm(other - point); };
    crack.depth = std::max(crack.depth, distance(std::ranges::min(mouth, {}, distance)));
  }
}

}  // namespace betti::engine
