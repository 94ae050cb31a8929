#include "engine/analysis/size_samples.hpp"

namespace betti::engine {
namespace {

// A triangle that need not shrink further is left to the samples that made it. Any other shrinks
// enough for a side to be split.
constexpr double kept_factor = 0.8;
constexpr double splitting_factor = 0.62;
// Sizes grow from the edge on, so its own triangles come out larger than is asked there.
constexpr double share_at_edge = 0.6;

SizeSample sample_at(const Vec3& point, const Vec3& direction, double along, double across,
                     double reach) {
  constexpr double least_stretch = 1.3;
  return along > least_stretch * across && direction != Vec3{}
             ? SizeSample{point, across, 0, along * direction, reach}
             : SizeSample{point, std::sqrt(std::min(along, least_stretch * across) * across)};
}

// The stress on the border of a zone is unknown until the triangles at its edge lie within it, and
// their errors do not fall before. So they go to that size at once. Where the peak lies on the
// steep flank of a corner, the ring of triangles next to those must lie within it too.
void resolve_zones(const geometry::CurvedTriangle& shape, const SingularZones& zones,
                   const SingularZones::Nearest& at_peak, const Stretch& stretch,
                   std::vector<SizeSample>& samples) {
  const bool is_on_flank = at_peak.cause == Singularity::corner && at_peak.radii < 1.2;
  constexpr int pieces = 12;
  for (int k = 0; k < 3; ++k) {
    const geometry::Local from = geometry::node_places[k];
    const geometry::Local to = geometry::node_places[(k + 1) % 3];
    const double length = norm(shape.corners[(k + 1) % 3] - shape.corners[k]);
    for (int step = 0; step <= pieces; ++step) {
      const double along = 1.0 * step / pieces;
      const Vec3 point =
          shape.point({std::lerp(from.s, to.s, along), std::lerp(from.t, to.t, along)});
      if (const auto zone = zones.nearest(point); zone.radii < 0.2 && zone.radius < length) {
        const double share = is_on_flank && zone.cause == Singularity::corner ? 0.27 : 0.5;
        const double size = share * std::max(zone.radius, stretch.across / 2);
        samples.push_back(sample_at(point, zone.direction,
                                    std::clamp(stretch.along, size, 20 * size), size,
                                    0.5 * length / pieces));
        samples.back().radius = zone.radius;
      }
    }
  }
}

void add_samples(const Model& model, const SingularZones& zones,
                 const SingularZones::Nearest& at_peak, int t, Shrinking shrinking,
                 const Variation* variation, std::vector<SizeSample>& samples) {
  const double factor = std::min(shrinking.factor, splitting_factor);
  const geometry::Mesh& mesh = model.surface.mesh;
  const geometry::CurvedTriangle shape = mesh.shape(t);
  const auto on_line = [&](int k) {
    return model.on_crack(t) ? model.topology.neighbours[t][k] < 0 ||
                                   model.topology.neighbours[t][(k + 2) % 3] < 0
                             : zones.elements[mesh.triangles[t][k]] < 1e-6;
  };
  const bool along_line = on_line(0) || on_line(1) || on_line(2);
  const bool at_edge = along_line && !model.on_crack(t);
  const Vec3 centre = shape.point(geometry::centre_place);
  const double even = factor * size_of(mesh, t);
  // The cracks' own mesher makes even triangles.
  const Stretch stretch = model.on_crack(t) ? Stretch{{1, 0}, even, even}
                          : at_edge
                              ? stretch_at_edge(shape, zones.nearest(centre).direction, factor)
                              : stretch_of(shape, variation, factor);
  if (at_edge && shrinking.is_local) {
    resolve_zones(shape, zones, at_peak, stretch, samples);
  }
  const int steps = static_cast<int>(std::ceil(kept_factor / factor));
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; i + j <= steps; ++j) {
      const geometry::Local at{1.0 * i / steps, 1.0 * j / steps};
      if (!along_line ||
          ((i + j == steps || on_line(0)) && (i == 0 || on_line(1)) && (j == 0 || on_line(2)))) {
        const Vec3 point = shape.point(at);
        samples.push_back(sample_at(
            point, at_edge ? zones.nearest(point).direction : stretch.direction(shape, at),
            stretch.along, (at_edge ? share_at_edge : 1) * stretch.across,
            0.3 * geometry::longest_edge(shape.corners) / steps));
      }
    }
  }
}

}  // namespace

std::vector<Variation> variations_of(const Answer& corrected, const Patches& patches) {
  std::vector<Variation> variations;
  for (const geometry::TriangleNodes& points : patches.points_of_triangle) {
    const std::vector<Symmetric>& stress = corrected.stress.stress;
    variations.push_back({corrected.solution.excess[variations.size()].displacement,
                          {stress[points[0]], stress[points[1]], stress[points[2]]}});
  }
  return variations;
}

std::vector<SizeSample> size_samples(const Model& model, const SingularZones& zones,
                                     std::span<const Shrinking> shrinkings, const Vec3& peak,
                                     std::span<const Variation> variations) {
  const SingularZones::Nearest at_peak = zones.nearest(peak);
  std::vector<SizeSample> samples;
  for (int t = 0; t < model.surface.mesh.triangle_count(); ++t) {
    if (shrinkings[t].factor <= kept_factor) {
      const bool is_free = !variations.empty() && model.surface.held[t] == 0;
      add_samples(model, zones, at_peak, t, shrinkings[t], is_free ? &variations[t] : nullptr,
                  samples);
    }
  }
  return samples;
}

}  // namespace betti::engine
