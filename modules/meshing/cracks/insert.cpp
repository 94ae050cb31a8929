#include "meshing/cracks/insert.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"
#include "geometry/refine.hpp"
#include "geometry/touching.hpp"
#include "meshing/cracks/cracked_surface.hpp"
#include "meshing/cracks/half_crack.hpp"
#include "meshing/folds.hpp"
#include "meshing/limits.hpp"
#include "meshing/weld.hpp"

namespace betti::meshing {
namespace {

const Outline& numbered(std::span<const Outline> outlines, int index) {
  return *std::ranges::find(outlines, index, &Outline::index);
}

/// For a crack whose outline is nowhere in the solid.
[[noreturn]] void refuse_without_front(const Outline& outline, const geometry::Mesh& mesh) {
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const geometry::Corners corners = mesh.corners(t);
    const auto [low, high] =
        std::ranges::minmax(corners, {}, [&](const Vec3& p) { return outline.height(p); });
    const double share = outline.height(low) / (outline.height(low) - outline.height(high));
    if (const Vec3 point = low + share * (high - low);
        share > 0 && share <= 1 && outline.margin(point) < -1e-3 * outline.length()) {
      throw geometry::SeveredSolid(
          fmt::format(
              "{} has its whole outline outside the solid, and cuts right through it at {}. "
              "A crack needs a front.",
              outline.label(), describe(point)),
          {{point}, {}, {}});
    }
  }
  const geometry::Box box = mesh.bounds();
  outline.refuse("lies outside the solid,", outline.point(0),
                 fmt::format("The mesh reaches from {} to {}; cracks are given after its scale.",
                             describe(box.low), describe(box.high)));
}

/// An outline that is nowhere in the solid may lie in a plane of symmetry. It then gets the sizes
/// that it would have in the whole part.
Insertion insertion_of(const Outline& outline, std::span<const Outline> all, const SolidView& solid,
                       const Surroundings& around) {
  Insertion crack{&outline, crack_sizes(outline, all, solid), {}};
  if (!crack.sizes.samples.empty()) {
    return crack;
  }
  const geometry::Mesh& mesh = solid.compartments().mesh();
  std::vector<int> triangles(mesh.triangles.size());
  std::iota(triangles.begin(), triangles.end(), 0);
  const auto is_under = [&](int t) {
    return lies_in_plane(mesh.corners(t), outline) &&
           outline.margin(centroid(mesh.corners(t))) < longest_edge(mesh.corners(t));
  };
  if (around.domain == geometry::Domain::interior && std::ranges::any_of(triangles, is_under)) {
    const geometry::Mesh whole = mirrored_whole(mesh, triangles, outline);
    triangles.resize(whole.triangles.size());
    std::iota(triangles.begin(), triangles.end(), 0);
    crack = {&outline, crack_sizes(outline, all, SolidView(whole, triangles, around)), {}, true};
    if (crack.sizes.samples.empty()) {
      refuse_without_front(outline, whole);
    }
    return crack;
  }
  refuse_without_front(outline, mesh);
}

void mark_half_crack(const Outline& outline, std::span<const Outline> all, int face,
                     TaggedMesh& surface) {
  for (const int t : triangles_within(surface, outline)) {
    Role& role = surface.roles[t];
    if (role.crack >= 0) {
      outline.refuse_meeting(numbered(all, role.crack), centroid(surface.mesh.corners(t)));
    }
    role.crack = outline.index();
    role.is_half_crack = true;
    surface.face_of_triangle[t] = face;
  }
}

/// Of the triangles from `first` on, drops the sheets that hold no point of `origin`, unless all
/// are such.
void drop_strays(const Outline& outline, const CrackOutline& origin, int first,
                 geometry::Mesh& mesh) {
  std::vector<int> triangles(mesh.triangle_count() - first);
  std::iota(triangles.begin(), triangles.end(), first);
  const geometry::Mesh crack = part_of(mesh, triangles);
  const std::vector<int> sheet_of = topology_of(crack).component_of_triangle;
  const geometry::Locator locator(crack);
  const Outline seed(origin, outline.index());
  constexpr int trials = 256;
  std::set<int> reached;
  for (int i = 0; i < trials && std::ranges::max(sheet_of) > 0; ++i) {
    const Vec3 point = seed.point(seed.length() * i / trials);
    if (const int t = locator.closest(point, 0.02 * seed.length()).triangle; t >= 0) {
      reached.insert(sheet_of[t]);
    }
  }
  mesh.triangles.resize(first);
  mesh.middles.resize(first);
  for (int t = 0; t < crack.triangle_count(); ++t) {
    if (reached.empty() || reached.contains(sheet_of[t])) {
      mesh.triangles.push_back(crack.triangles[t]);
      mesh.middles.push_back(crack.middles[t]);
    }
  }
}

/// Of the cracks with each other, and with the rest.
void refuse_touching(const TaggedMesh& cracked, std::span<const Outline> outlines,
                     const std::set<int>& faces_of_meshed_cracks) {
  const geometry::Mesh facets = facets_of(cracked.mesh);
  const auto crack_of = [&](int facet) { return cracked.roles[facet / 4].crack; };
  const auto meet = [&](int a, int b) { return crack_of(a) != crack_of(b) && touch(facets, a, b); };
  for (auto [own, other] : geometry::Locator(facets).find_pairs(touching_margin(facets), meet)) {
    if (crack_of(own) < crack_of(other)) {
      std::swap(own, other);
    }
    const Outline& outline = numbered(outlines, crack_of(own));
    const Vec3 point = centroid(facets.corners(own));
    if (crack_of(other) >= 0) {
      outline.refuse_meeting(numbered(outlines, crack_of(other)), point);
    }
    if (cracked.roles[other / 4].is_inner()) {
      outline.refuse_interface(point);
    }
    if (faces_of_meshed_cracks.contains(cracked.face_of_triangle[other / 4])) {
      outline.refuse("crosses or touches a crack of the mesh", point, "Move it.");
    }
    outline.refuse_grazing(point);
  }
}

}  // namespace

void refuse_tiny_crack(const CrackOutline& crack, int index, double diagonal) {
  geometry::Box box;
  for (const Vec3& point : crack.loop.points) {
    box.include(point);
  }
  const double least =
      std::max(least_crack_size * diagonal, least_crack_over_offset * norm(box.centre()));
  if (!(box.diagonal() > least)) {
    throw geometry::InputError(
        fmt::format("cracks[{}] is only {:.2g} across, at {}, and must be at least {:.2g} here. "
                    "Model a smaller piece round it, near the origin.",
                    index, box.diagonal(), describe(box.centre()), least),
        {{box.centre()}, {}, {}});
  }
}

TaggedMesh with_cracks(TaggedMesh surface, std::span<const CrackOutline> cracks,
                       const CrackOptions& options, const Poll& poll) {
  geometry::Mesh& mesh = surface.mesh;
  std::vector<int> outer;
  std::set<int> meshed_cracks;
  int last_face = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    last_face = std::max(last_face, surface.face_of_triangle[t]);
    if (std::ranges::binary_search(options.meshed_cracks, t)) {
      meshed_cracks.insert(surface.face_of_triangle[t]);
    } else if (!surface.role(t).is_inner()) {
      outer.push_back(t);
    }
  }
  const SolidView solid(mesh, outer, options.around);
  std::vector<Outline> outlines;
  geometry::Box whole = mesh.bounds();
  for (const CrackOutline& crack : mesh.nodes.empty() ? cracks : cracks.first(0)) {
    if (!crack.loop.points.empty()) {
      whole.include(crack.loop.points[0]);
    }
  }
  for (const CrackOutline& crack : cracks) {
    if (!crack.loop.points.empty()) {
      const auto index = static_cast<int>(&crack - cracks.data());
      refuse_tiny_crack(crack, index, whole.diagonal());
      outlines.emplace_back(crack, index);
    }
  }
  std::vector<Insertion> insertions;
  for (const Outline& outline : outlines) {
    poll();
    insertions.push_back(insertion_of(outline, outlines, solid, options.around));
  }
  open_surface(surface, insertions, solid, poll);
  surface.roles.resize(mesh.triangles.size());
  const SizeField asked(options.grading);
  const SizeField own = field_of(insertions, crack_gradation);
  const Remesher::SizeAt size_at = [&](const Vec3& p) {
    return own.at(p, asked.at(p, options.largest));
  };
  for (Insertion& crack : insertions) {
    poll();
    if (crack.is_half) {
      mark_half_crack(*crack.outline, outlines, ++last_face, surface);
      continue;
    }
    add_fronts(*crack.outline, size_at, mesh, crack.rim);
    const int first = mesh.triangle_count();
    add_crack_face(*crack.outline, crack.rim, size_at, mesh);
    if (!options.origins.empty()) {
      drop_strays(*crack.outline, options.origins.at(crack.outline->index()), first, mesh);
    }
    surface.roles.resize(mesh.triangles.size(), {.crack = crack.outline->index()});
    surface.face_of_triangle.resize(mesh.triangles.size(), ++last_face);
  }
  if (!options.origins.empty()) {
    drop_unused_nodes(mesh);
  }
  mend_folds(surface);
  refuse_touching(surface, outlines, meshed_cracks);
  return surface;
}

}  // namespace betti::meshing
