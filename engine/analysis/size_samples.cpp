#include "engine/analysis/size_samples.hpp"

namespace betti::engine {
namespace {

// The stress on the border of a zone is unknown until the triangles at its edge lie within it, and
// their errors do not fall before. So they go to that size at once.
void resolve_zones(const geometry::Mesh& mesh, const SingularZones& zones, int t,
                   std::vector<SizeSample>& samples) {
  constexpr double size_per_radius = 0.6;
  constexpr int pieces = 12;
  const geometry::CurvedTriangle shape = mesh.shape(t);
  for (int k = 0; k < 3; ++k) {
    const geometry::Local from = geometry::node_places[k];
    const geometry::Local to = geometry::node_places[(k + 1) % 3];
    const double length = norm(shape.corners[(k + 1) % 3] - shape.corners[k]);
    for (int step = 0; step <= pieces; ++step) {
      const double along = 1.0 * step / pieces;
      const Vec3 point =
          shape.point({std::lerp(from.s, to.s, along), std::lerp(from.t, to.t, along)});
      if (const auto zone = zones.nearest(point); zone.radii < 0.2 && zone.radius < length) {
        samples.push_back({point, std::max(size_per_radius * zone.radius, length / pieces)});
      }
    }
  }
}

}  // namespace

std::vector<SizeSample> size_samples(const Model& model, const SingularZones& zones,
                                     const std::vector<double>& factors) {
  // A triangle that need not shrink further is left to the samples that made it.
  constexpr double kept_factor = 0.9;
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<SizeSample> samples;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (factors[t] > kept_factor) {
      continue;
    }
    const geometry::CurvedTriangle shape = mesh.shape(t);
    const double size = factors[t] * size_of(mesh, t);
    const int steps = static_cast<int>(std::ceil(kept_factor / factors[t]));
    const auto on_line = [&](int k) {
      return model.on_crack(t) ? model.topology.neighbours[t][k] < 0 ||
                                     model.topology.neighbours[t][(k + 2) % 3] < 0
                               : zones.elements[mesh.triangles[t][k]] < 1e-6;
    };
    const bool along_line = on_line(0) || on_line(1) || on_line(2);
    if (along_line && !model.on_crack(t)) {
      resolve_zones(mesh, zones, t, samples);
    }
    for (int i = 0; i <= steps && steps > 1; ++i) {
      for (int j = 0; i + j <= steps; ++j) {
        const geometry::Local at{1.0 * i / steps, 1.0 * j / steps};
        if (!along_line ||
            ((i + j == steps || on_line(0)) && (i == 0 || on_line(1)) && (j == 0 || on_line(2)))) {
          samples.push_back({shape.point(at), size});
        }
      }
    }
    if (steps == 1) {
      samples.push_back({shape.point(geometry::centre_place), size});
    }
  }
  return samples;
}

}  // namespace betti::engine
