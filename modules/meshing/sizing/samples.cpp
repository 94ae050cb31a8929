#include "meshing/sizing/samples.hpp"

#include <numbers>

#include "geometry/crossings.hpp"
#include "geometry/disjoint_sets.hpp"
#include "geometry/thickness.hpp"

namespace betti::meshing {
namespace {

using geometry::CurvedTriangle;
using geometry::Local;
using geometry::Vec3;

constexpr double most_sag_per_thickness = 5;
constexpr double most_miss_per_thickness = 0.05;

SizeSample sample_over(const CurvedTriangle& triangle, double size) {
  SizeSample sample{triangle.point(geometry::centre_place), size};
  for (const Vec3& corner : triangle.corners) {
    sample.radius = std::max(sample.radius, norm(corner - sample.point));
  }
  return sample;
}

}  // namespace

void cover(const CurvedTriangle& triangle, double size, std::vector<SizeSample>& samples) {
  const auto length = [&](int k) {
    return norm(triangle.corners[(k + 1) % 3] - triangle.corners[k]);
  };
  const int k = std::ranges::max(std::array{0, 1, 2}, {}, length);
  if (length(k) <= 1.5 * size) {
    samples.push_back(sample_over(triangle, size));
    return;
  }
  const auto& places = geometry::node_places;
  cover(triangle.part({places[k], places[3 + k], places[(k + 2) % 3]}), size, samples);
  cover(triangle.part({places[3 + k], places[(k + 1) % 3], places[(k + 2) % 3]}), size, samples);
}

std::vector<SizeSample> sizes_of(const geometry::Mesh& mesh) {
  std::vector<SizeSample> samples;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    samples.push_back(sample_over(mesh.shape(t), longest_edge(mesh.corners(t))));
  }
  return samples;
}

std::vector<SizeSample> curvature_sizes(std::span<const CurvedTriangle> triangles,
                                        double elements_per_circle, double largest) {
  std::vector<SizeSample> samples;
  for (const CurvedTriangle& triangle : triangles) {
    double size = HUGE_VAL;
    for (int k = 0; k < 3; ++k) {
      // An arc with the chord c and the height b has the radius c^2 / (8 b).
      const Vec3 chord = triangle.corners[(k + 1) % 3] - triangle.corners[k];
      const double height = norm(cross(triangle.bulges[k], normalized(chord)));
      const double radius = dot(chord, chord) / (8 * height);
      size = std::min(size, 2 * std::numbers::pi * radius / elements_per_circle);
    }
    if (size < largest) {
      // A noisy sliver must not ask for millions of elements.
      cover(triangle, std::max(size, longest_edge(triangle.corners) / 256), samples);
    }
  }
  return samples;
}

std::vector<SizeSample> wall_sizes(const geometry::Mesh& mesh, double size_per_thickness,
                                   const std::function<bool(int, int)>& can_face) {
  const double diagonal = mesh.bounds().diagonal();
  const geometry::Locator locator(mesh);
  std::vector<SizeSample> samples;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const CurvedTriangle shape = mesh.shape(t);
    const double length = longest_edge(shape.corners);
    const double sag = shape.sag();
    const double reach = length / size_per_thickness + 3 * sag;
    if (reach == 0) {
      continue;
    }
    const double thickness = geometry::facing_distance(
        mesh, locator, t, reach, 1e-5 * diagonal, [&](int other) { return can_face(t, other); });
    // A triangle misses the true face by about sag^3 / length^2, which goes with the fourth power
    // of the size. A mesher overshoots its sizes by up to a half.
    const double miss = sag * sag * sag / (length * length);
    const double wanted =
        std::min({length * std::sqrt(most_sag_per_thickness * thickness / sag),
                  length * std::pow(most_miss_per_thickness * thickness / miss, 0.25),
                  std::max(size_per_thickness * thickness, diagonal / 40)});
    const double size = std::max({wanted, length / 4, diagonal / 500});
    if (1.5 * size < length) {
      cover(shape, size, samples);
    }
  }
  return samples;
}

std::vector<SizeSample> crossing_sizes(const geometry::Mesh& mesh, bool solids) {
  if (mesh.order() == 1 && !solids) {
    return {};
  }
  geometry::DisjointSets shells(mesh.node_count());
  for (const auto& [a, b, c] : mesh.triangles) {
    shells.join(a, b);
    shells.join(a, c);
  }
  std::vector<int> shell_of(mesh.triangles.size());
  std::ranges::transform(mesh.triangles, shell_of.begin(),
                         [&](const geometry::Triangle& nodes) { return shells.find(nodes[0]); });
  std::vector<SizeSample> samples;
  for (const geometry::Crossing& crossing :
       find_crossings(mesh, [&](int a, int b) { return shell_of[a] == shell_of[b]; })) {
    for (const int t : crossing.triangles) {
      if (const CurvedTriangle shape = mesh.shape(t); mesh.order() == 1 || !shape.is_flat()) {
        samples.push_back(sample_over(shape, longest_edge(shape.corners) / 3));
      }
    }
  }
  return samples;
}

}  // namespace betti::meshing
