#include "meshing/cracks/cracked_surface.hpp"

#include <map>
#include <set>

#include "meshing/cracks/half_crack.hpp"
#include "meshing/cracks/mouth.hpp"
#include "meshing/remesh/local_remesher.hpp"
#include "meshing/remesh/remesh.hpp"
#include "meshing/sizing/samples.hpp"

namespace betti::meshing {
namespace {

/// Those that are too large for the cracks, or that a crack may cut.
std::vector<int> triangles_to_change(const geometry::Mesh& mesh, std::span<const Insertion> cracks,
                                     const SizeField& field) {
  std::vector<int> found;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 centre = mesh.shape(t).point(geometry::centre_place);
    const double length = longest_edge(mesh.corners(t));
    const auto is_near = [&](const Insertion& crack) {
      return std::abs(crack.outline->height(centre)) < length &&
             crack.outline->may_reach(centre, 1.5 * length) &&
             crack.outline->distance(centre) < 1.5 * length;
    };
    if (field.at(centre) < length || std::ranges::any_of(cracks, is_near)) {
      found.push_back(t);
    }
  }
  return found;
}

/// A curve of the remesher along a crack's mouth.
struct Mouth {
  Insertion* crack = nullptr;
  int curve = 0;
  int first = 0, last = 0;
};

/// Its vertices in order.
std::vector<int> vertices_of(const Mouth& mouth, const WorkingMesh& mesh) {
  std::vector<int> chain{mouth.first};
  for (int before = -1; chain.back() != mouth.last;) {
    const std::vector<int> ring = mesh.neighbours(chain.back());
    const auto next = std::ranges::find_if(ring, [&](int other) {
      return other != before && mesh.curve_along(edge_key(chain.back(), other)) == mouth.curve;
    });
    if (next == ring.end()) {
      mouth.crack->outline->refuse_grazing(mesh.vertices[chain.back()].point);
    }
    before = chain.back();
    chain.push_back(*next);
  }
  return chain;
}

void refuse_meetings(const Outline& outline, const Curve& curve, std::span<const Mouth> earlier,
                     const Remesher& remesher, const TaggedMesh& surface) {
  const WorkingMesh& mesh = remesher.mesh();
  for (const int v : curve.nodes) {
    if (mesh.neighbours(v).size() > mesh.vertices[v].facets.size()) {
      outline.refuse("reaches the rim of the meshed ground", mesh.vertices[v].point,
                     "Mesh a wider patch.");
    }
    for (const Mouth& mouth : earlier) {
      if (mouth.crack->outline != &outline &&
          (mesh.vertices[v].curve == mouth.curve || v == mouth.first || v == mouth.last)) {
        outline.refuse_meeting(*mouth.crack->outline, mesh.vertices[v].point);
      }
    }
    for (const int facet : mesh.vertices[v].facets) {
      if (surface.role(remesher.surface().first_triangle(mesh.facets[facet].patch)).is_inner()) {
        outline.refuse_interface(mesh.vertices[v].point);
      }
    }
  }
}

/// No side of the surface may join two ends of fronts.
void part_ends(std::span<const Mouth> mouths, Remesher& remesher) {
  WorkingMesh& mesh = remesher.mesh();
  std::map<int, int> curves_at;
  for (const Mouth& mouth : mouths) {
    ++curves_at[mouth.first];
    ++curves_at[mouth.last];
  }
  std::erase_if(curves_at, [](const auto& entry) { return entry.second != 1; });
  for (const auto& [end, count] : curves_at) {
    for (const int other : mesh.neighbours(end)) {
      if (curves_at.contains(other)) {
        mesh.vertices.push_back(remesher.middle_of(edge_key(end, other)));
        mesh.split(edge_key(end, other), static_cast<int>(mesh.vertices.size()) - 1);
      }
    }
  }
}

/// `mesh` is what `working` has become, with other numbers.
void fill_rims(std::span<const Mouth> mouths, const WorkingMesh& working,
               const geometry::Mesh& mesh) {
  const auto key = [](const Vec3& a, const Vec3& b) {
    return std::array{a.x, a.y, a.z, b.x, b.y, b.z};
  };
  std::map<std::array<double, 6>, Insertion*> wanted;
  for (const Mouth& mouth : mouths) {
    const std::vector<int> chain = vertices_of(mouth, working);
    for (std::size_t i = 1; i < chain.size(); ++i) {
      wanted[key(working.vertices[chain[i - 1]].point, working.vertices[chain[i]].point)] =
          mouth.crack;
    }
  }
  for (int side = 0; side < 3 * mesh.triangle_count(); ++side) {
    const int a = mesh.triangles[side / 3][side % 3];
    const int b = mesh.triangles[side / 3][(side + 1) % 3];
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      if (const auto found = wanted.extract(key(mesh.nodes[from], mesh.nodes[to]))) {
        found.mapped()->rim.push_back({from, to, mesh.middles[side / 3][side % 3]});
      }
    }
  }
}

/// A mouth is as fine as the crack beside it. Where it is short, or ends just before an edge of the
/// surface, the triangles are small enough not to be needles.
void add_mouth_sizes(const Curve& curve, const SizeField& on_cracks, const WorkingMesh& mesh,
                     std::vector<SizeSample>& samples) {
  samples.push_back(sample_of_edge(curve.point(curve.length() / 2), curve.length()));
  for (double place = 0; place < curve.length(); place += samples.back().size) {
    const double size = on_cracks.at(curve.point(place));
    samples.push_back({curve.point(place), size, size / 2});
  }
  for (const int end : {curve.nodes.front(), curve.nodes.back()}) {
    const Vec3& point = mesh.vertices[end].point;
    for (const int facet : mesh.vertices[end].facets) {
      const geometry::Triangle& corners = mesh.facets[facet].vertices;
      const auto k = std::ranges::find(corners, end) - corners.begin();
      const EdgeKey across = edge_key(corners[(k + 1) % 3], corners[(k + 2) % 3]);
      const geometry::Corners shape = mesh.corners(mesh.facets[facet]);
      const double height = 2 * area(shape) / mesh.length(across);
      if (mesh.curve_along(across) && longest_edge(shape) < 1.05 * mesh.length(across)) {
        samples.push_back({point, std::max(3 * height, on_cracks.at(point) / 8)});
      }
    }
  }
}

}  // namespace

SizeField field_of(std::span<const Insertion> cracks, double gradation) {
  Grading grading{{}, gradation};
  for (const Insertion& crack : cracks) {
    grading.add(crack.sizes.samples);
  }
  return SizeField(std::move(grading));
}

void open_surface(TaggedMesh& surface, std::span<Insertion> cracks, const SolidView& solid,
                  const Poll& poll) {
  const double gradation =
      std::ranges::any_of(cracks, &Insertion::is_half) ? crack_gradation : surface_gradation;
  SizeField asked = field_of(cracks, gradation);
  const std::vector<int> changing = triangles_to_change(surface.mesh, cracks, asked);
  if (changing.empty()) {
    return;
  }
  LocalRemesher local(surface, changing, [&](const Vec3& p) { return asked.at(p); });
  Remesher& remesher = local.remesher();
  sweep_until_settled(remesher, poll);
  const SizeField on_cracks = field_of(cracks, crack_gradation);
  std::vector<Mouth> mouths;
  for (Insertion& crack : cracks) {
    if (crack.is_half) {
      cut_fronts(remesher, *crack.outline);
      continue;
    }
    for (const Curve& curve : cut_mouths(remesher, *crack.outline, crack.sizes.tolerance, solid)) {
      refuse_meetings(*crack.outline, curve, mouths, remesher, surface);
      mouths.push_back(
          {&crack, remesher.add_curve(curve), curve.nodes.front(), curve.nodes.back()});
      add_mouth_sizes(curve, on_cracks, remesher.mesh(), crack.sizes.samples);
    }
  }
  asked = field_of(cracks, gradation);
  sweep_until_settled(remesher, poll);
  part_ends(mouths, remesher);
  surface = local.result();
  fill_rims(mouths, remesher.mesh(), surface.mesh);
  // A crack is no coarser than its mouth.
  for (Insertion& crack : cracks) {
    for (const RimSide& side : crack.rim) {
      const double length = norm(surface.mesh.nodes[side.to] - surface.mesh.nodes[side.from]);
      crack.sizes.samples.push_back({surface.mesh.nodes[side.middle], 1.4 * length});
    }
  }
}

}  // namespace betti::meshing
