#include "meshing/remesh/sheets.hpp"

#include "geometry/angles.hpp"
#include "geometry/defects.hpp"
#include "geometry/disjoint_sets.hpp"
#include "geometry/orientation.hpp"
#include "meshing/faces.hpp"
#include "meshing/weld.hpp"

namespace betti::meshing {
namespace {

using geometry::Vec3;

using geometry::Mesh;
using geometry::Topology;

/// Sheets that still meet at this angle, once they are bent, have a crease between them.
constexpr double least_kink_degrees = 12;

/// Calls `visit` once for each edge between two triangles, with its side of each.
template <class Visit>
void for_each_inner_edge(const Mesh& mesh, const Topology& topology, const Visit& visit) {
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      if (const int other = topology.neighbours[t][k]; other > t) {
        visit(t, k, other, facing_side(mesh, t, k, other));
      }
    }
  }
}

bool bends_less(const Mesh& mesh, int a, int b, double degrees) {
  return dot(normal(mesh.corners(a)), normal(mesh.corners(b))) >
         std::cos(geometry::radians(degrees));
}

/// Per triangle, the area of the flat polygon that it is a part of.
std::vector<double> polygon_areas(const Mesh& mesh, const Topology& topology) {
  geometry::DisjointSets polygons(mesh.triangle_count());
  for_each_inner_edge(mesh, topology, [&](int t, int /*k*/, int other, int /*j*/) {
    if (bends_less(mesh, t, other, 0.1)) {
      polygons.join(t, other);
    }
  });
  std::vector<double> areas(mesh.triangles.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    areas[polygons.find(t)] += area(mesh.corners(t));
  }
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    areas[t] = areas[polygons.find(t)];
  }
  return areas;
}

/// The normal at corner k of triangle t, at 3 t + k: the sum of (a x b) / (|a|^2 |b|^2) over the
/// corners that no crease parts from it, with their edges a and b. That is exact on a sphere.
/// Where a wide face runs into the small facets of a fillet, the wide one alone counts.
std::vector<Vec3> corner_normals(const Mesh& mesh, const Topology& topology) {
  const int corners = 3 * mesh.triangle_count();
  geometry::DisjointSets fans(corners);
  for_each_inner_edge(mesh, topology, [&](int t, int k, int other, int j) {
    if (bends_less(mesh, t, other, crease_degrees)) {
      fans.join(3 * t + k, 3 * other + (j + 1) % 3);
      fans.join(3 * t + (k + 1) % 3, 3 * other + j);
    }
  });
  const std::vector<double> areas = polygon_areas(mesh, topology);
  std::vector<double> widest(corners);
  for (int c = 0; c < corners; ++c) {
    widest[fans.find(c)] = std::max(widest[fans.find(c)], areas[c / 3]);
  }
  std::vector<Vec3> sums(corners);
  for (int c = 0; c < corners; ++c) {
    if (4 * areas[c / 3] > widest[fans.find(c)]) {
      const geometry::Corners p = mesh.corners(c / 3);
      const Vec3 a = p[(c + 1) % 3] - p[c % 3];
      const Vec3 b = p[(c + 2) % 3] - p[c % 3];
      sums[fans.find(c)] += cross(a, b) / (dot(a, a) * dot(b, b));
    }
  }
  std::vector<Vec3> normals(corners);
  for (int c = 0; c < corners; ++c) {
    const Vec3& sum = sums[fans.find(c)];
    normals[c] = norm(sum) > 0 ? normalized(sum) : normal(mesh.corners(c / 3));
  }
  return normals;
}

/// The arc over a chord that is square to the normals at its ends. Its angle is at most twice the
/// smaller of theirs, so that a kink at one end leaves a straight line straight.
Vec3 arc_bulge(const Vec3& chord, const Vec3& first_normal, const Vec3& second_normal) {
  const Vec3 along = normalized(chord);
  const double first = -dot(along, first_normal);
  const double second = dot(along, second_normal);
  const double least = std::min(std::abs(first), std::abs(second));
  if (first * second <= 0 || least < 1e-5 || least > std::sin(geometry::radians(crease_degrees))) {
    return {};
  }
  const double sine = std::clamp((first + second) / 2, -2 * least, 2 * least);
  const Vec3 mean = first_normal + second_normal;
  return norm(chord) / 2 * std::tan(std::asin(sine) / 2) *
         normalized(mean - dot(mean, along) * along);
}

/// The bulge of the curve where two sheets meet: it has the height of each along its normal.
Vec3 crease_bulge(const std::array<Vec3, 2>& bulges, std::array<Vec3, 2> normals) {
  for (int i = 0; i < 2; ++i) {
    normals[i] = bulges[i] == Vec3{} ? normals[i] : normalized(bulges[i]);
  }
  const double cosine = dot(normals[0], normals[1]);
  if (std::abs(cosine) > 0.95) {
    return 0.5 * (bulges[0] + bulges[1]);
  }
  const double a = norm(bulges[0]);
  const double b = norm(bulges[1]);
  return ((a - cosine * b) * normals[0] + (b - cosine * a) * normals[1]) / (1 - cosine * cosine);
}

}  // namespace

void orient_sheets(Mesh& mesh) {
  check_triangles(mesh);
  Topology topology = topology_between_junctions(mesh);
  std::ptrdiff_t rims = 0;
  for (const std::array<int, 3>& neighbours : topology.neighbours) {
    rims += std::ranges::count(neighbours, -1);
  }
  if (rims == std::ssize(open_sides(mesh))) {
    check_and_orient(mesh);
  } else {
    orient_consistently(mesh, topology);
  }
}

bool is_faceted(const Mesh& mesh) {
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (mesh.shape(t).sag() > 1e-4 * longest_edge(mesh.corners(t))) {
      return false;
    }
  }
  return true;
}

Sheets sheets_of(const Mesh& mesh, const Topology& topology, Facets facets) {
  Sheets sheets;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    sheets.shapes.push_back(mesh.shape(t));
  }
  const bool is_flat = facets == Facets::rounded && is_faceted(mesh);
  if (is_flat) {
    const std::vector<Vec3> normals = corner_normals(mesh, topology);
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      const geometry::Corners p = mesh.corners(t);
      for (int k = 0; k < 3; ++k) {
        const int next = (k + 1) % 3;
        sheets.shapes[t].bulges[k] =
            arc_bulge(p[next] - p[k], normals[3 * t + k], normals[3 * t + next]);
      }
    }
  }
  for (const geometry::CurvedTriangle& shape : sheets.shapes) {
    sheets.bulges.push_back(shape.bulges);
  }
  sheets.is_crease.resize(mesh.triangles.size());
  for_each_inner_edge(mesh, topology, [&](int t, int k, int other, int j) {
    const geometry::CurvedTriangle& a = sheets.shapes[t];
    const geometry::CurvedTriangle& b = sheets.shapes[other];
    const bool is_sharp = is_flat && !bends_less(mesh, t, other, crease_degrees);
    if (is_sharp) {
      sheets.bulges[t][k] = sheets.bulges[other][j] =
          crease_bulge({a.bulges[k], b.bulges[j]}, {normal(a.corners), normal(b.corners)});
    }
    sheets.is_crease[t][k] = sheets.is_crease[other][j] =
        is_sharp ||
        dot(a.normal(geometry::node_places[3 + k]), b.normal(geometry::node_places[3 + j])) <
            std::cos(geometry::radians(least_kink_degrees));
  });
  return sheets;
}

}  // namespace betti::meshing
