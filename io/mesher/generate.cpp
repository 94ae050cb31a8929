#include <fmt/format.h>
#include <gmsh.h>

#include <map>
#include <set>
#include <utility>

#include "geometry/describe.hpp"
#include "geometry/disjoint_sets.hpp"
#include "geometry/input_error.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesher/confine.hpp"
#include "io/mesher/model.hpp"
#include "io/mesher/script_files.hpp"
#include "meshing/sizing/samples.hpp"

namespace betti::mesher {
namespace {

using geometry::Vec3;

constexpr std::size_t memory_for_curves = std::size_t{300} << 20;
constexpr std::size_t memory_per_triangle = 800;

/// Ascending.
std::vector<int> all_faces() {
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, 2);
  std::vector<int> faces;
  for (const auto& [dimension, face] : entities) {
    faces.push_back(face);
  }
  std::ranges::sort(faces);
  return faces;
}

bool is_in(const std::vector<std::string>& keys, int face) {
  return std::ranges::any_of(groups_of(2, face), [&](int group) {
    std::string name;
    gmsh::model::getPhysicalName(2, group, name);
    return std::ranges::count(keys, name) + std::ranges::count(keys, std::to_string(group)) > 0;
  });
}

/// As in Gmsh's own files, the physical volumes if there are any, else all.
struct Solid {
  std::vector<int> volumes;  ///< Ascending.
  bool is_physical = false;

  /// Of those among `tags` that belong to it.
  [[nodiscard]] std::vector<int> places_of(const std::vector<int>& tags) const {
    std::vector<int> places;
    for (const int tag : tags) {
      const auto found = std::ranges::lower_bound(volumes, tag);
      if (found != volumes.end() && *found == tag) {
        places.push_back(static_cast<int>(found - volumes.begin()));
      }
    }
    return places;
  }
};

Solid solid_volumes(Notes& notes) {
  gmsh::vectorpair volumes;
  gmsh::model::getEntities(volumes, 3);
  std::set<int> all;
  std::set<int> physical;
  for (const auto& [dimension, tag] : volumes) {
    all.insert(tag);
    if (!groups_of(3, tag).empty()) {
      physical.insert(tag);
    }
  }
  if (!physical.empty() && physical != all) {
    notes.push_back(
        fmt::format("warning: {} of {} volumes are in no Physical Volume, and left out.",
                    all.size() - physical.size(), all.size()));
  }
  const std::set<int>& chosen = physical.empty() ? all : physical;
  return {{chosen.begin(), chosen.end()}, !physical.empty()};
}

/// Such a face is left over from a Compound Surface, or named by a merged volume mesh.
bool has_neither_shape_nor_elements(int face) { return !has_shape(face) && !is_meshed(face); }

void drop_empty_faces(std::vector<int>& faces) {
  for (const int face : faces) {
    if (has_neither_shape_nor_elements(face) && !adjacent_to(face).volumes.empty()) {
      throw geometry::InputError(fmt::format(
          "face {} comes from a merged mesh that has no elements on it. Give that mesh to the "
          "job itself, which takes the skin of a volume mesh.",
          face));
    }
  }
  std::erase_if(faces, has_neither_shape_nor_elements);
}

/// Exact for OpenCASCADE's faces; for others a low guess from the bounding box.
std::map<int, double> areas_of(const std::vector<int>& faces) {
  gmsh::vectorpair exact;
  gmsh::model::occ::getEntities(exact, 2);
  std::ranges::sort(exact);
  std::map<int, double> areas;
  for (const int face : faces) {
    if (std::ranges::binary_search(exact, std::pair(2, face))) {
      gmsh::model::occ::getMass(2, face, areas[face]);
    } else {
      Vec3 low;
      Vec3 high;
      gmsh::model::getBoundingBox(2, face, low.x, low.y, low.z, high.x, high.y, high.z);
      const Vec3 d = high - low;
      areas[face] = std::max({d.x * d.y, d.y * d.z, d.z * d.x}) / 4;
    }
  }
  return areas;
}

template <class SizeOf>
void check_count(const Request& request, const std::map<int, double>& areas,
                 const SizeOf& size_of) {
  double count = 0;
  for (const auto& [face, area] : areas) {
    count += meshing::triangles_in(area, size_of(face));
  }
  if (count > request.most_triangles) {
    throw geometry::InputError(
        fmt::format("meshing would make about {:.2g} triangles, past {}. Give a "
                    "larger size; it is in the units of this file, before any scale.",
                    count, meshing::triangle_limit_text(request.most_triangles)));
  }
}

/// What is tried in turn on a face that fails.
struct Remedy {
  int algorithm;
  bool is_finer;
};
constexpr int mesh_adapt = 1;
constexpr int delaunay = 5;
constexpr int frontal_delaunay = 6;
constexpr std::array<Remedy, 4> remedies{
    {{frontal_delaunay, true}, {mesh_adapt, false}, {mesh_adapt, true}, {delaunay, true}}};

void try_remedy(const Remedy& remedy, int face, double area, LocalSizes& sizes) {
  constexpr double most_triangles = 20'000;
  gmsh::model::mesh::setAlgorithm(2, face, remedy.algorithm);
  const double present = std::min(longest_boundary_segment(face), box_of({2, face}).diagonal());
  const double size = std::min(present / 2, wrapping_radius(face));
  if (remedy.is_finer && meshing::triangles_in(area, size) < most_triangles) {
    sizes.limit_face(face, size);
  }
}

/// Someone who halves the size, and gets the same mesh again, takes the answer for converged.
void warn_of_long_edges(const Request& request, const std::vector<int>& faces, Notes& notes) {
  double longest = 0;
  for (const int face : faces) {
    const double length = longest_boundary_segment(face);
    // A merged mesh has no curves. Inside a face, Gmsh's own edges reach past the size.
    longest = std::max(longest, std::isfinite(length) ? length : longest_edge(2, face));
  }
  if (request.size > 0 && longest > 1.5 * request.size) {
    notes.push_back(fmt::format(
        "warning: mesh.size is {:g}, but edges are up to {:.3g} long: Transfinite, Layers and "
        "merged meshes in a script overrule it. Change those, or use mesh.refine.",
        request.size, longest));
  }
}

}  // namespace

double longest_edge(int dimension, int tag) {
  double longest = 0;
  for (const auto& [from, to] : mesh_edges(dimension, tag)) {
    longest = std::max(longest, norm(to - from));
  }
  return longest;
}

double longest_boundary_segment(int face) {
  double longest = 0;
  for (const int curve : adjacent_to(face).curves) {
    longest = std::max(longest, longest_edge(1, curve));
  }
  return longest > 0 ? longest : HUGE_VAL;
}

Adjacent adjacent_to(int face) {
  Adjacent adjacent;
  gmsh::model::getAdjacencies(2, face, adjacent.volumes, adjacent.curves);
  return adjacent;
}

std::vector<int> groups_of(int dimension, int tag) {
  std::vector<int> groups;
  gmsh::model::getPhysicalGroupsForEntity(dimension, tag, groups);
  return groups;
}

bool has_shape(int face) { return type_of({2, face}) != "Discrete surface"; }

bool is_meshed(int face) {
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, 2, face);
  return !types.empty();
}

void refuse_bare_faces(const std::vector<int>& faces) {
  const auto bare = std::ranges::find_if_not(faces, is_meshed);
  if (bare != faces.end()) {
    const Vec3 centre = box_of({2, *bare}).centre();
    throw geometry::InputError(
        fmt::format("Gmsh could not mesh face {}, round {}, also more finely or by its other "
                    "algorithms. Does its outline cross itself?",
                    *bare, describe(centre)),
        {{centre}, {}, {}});
  }
}

std::vector<int> surface_faces(const Request& request, FaceNumbers& numbers, Notes& notes) {
  Solid solid = solid_volumes(notes);
  // With several materials, a pile or a footing is bonded to the ground.
  std::vector<int> sheets = request.keeps_joints ? all_faces() : std::vector<int>();
  std::erase_if(sheets, [&](int face) {
    return !adjacent_to(face).volumes.empty() || is_in(request.inner_groups, face) ||
           (solid.is_physical && groups_of(2, face).empty());
  });
  const Assembly assembly =
      assemble(std::exchange(solid.volumes, {}), sheets, request, numbers, notes);
  for (const auto& entry : assembly) {
    solid.volumes.push_back(entry.first);
  }
  geometry::DisjointSets bodies(static_cast<int>(solid.volumes.size()));
  std::map<int, int> volume_of_face;
  std::vector<int> faces;
  int inner = 0;
  int stray = 0;
  for (const int face : all_faces()) {
    const std::vector<int> volumes = adjacent_to(face).volumes;
    const std::vector<int> sides = solid.places_of(volumes);
    const int number = numbers.contains(face) ? numbers.at(face) : face;
    const auto solid_at = [&](std::size_t i) {
      return i < sides.size() ? assembly.at(solid.volumes[sides[i]]).number : 0;
    };
    notes.push_back(fmt::format("sides: {} {} {}", number, solid_at(0), solid_at(1)));
    if (sides.size() == 1) {
      volume_of_face[number] = sides[0];
    } else if (sides.size() > 1) {
      bodies.join(sides[0], sides[1]);
    }
    const bool is_stray = volumes.empty() && solid.is_physical && groups_of(2, face).empty();
    if (is_stray) {
      ++stray;
    } else if (sides.size() == 1 || volumes.empty() || is_in(request.inner_groups, face) ||
               (sides.size() > 1 && request.keeps_joints)) {
      faces.push_back(face);
    } else if (sides.size() > 1) {
      ++inner;
    }
  }
  for (const auto& [face, volume] : volume_of_face) {
    notes.push_back(fmt::format("body: {} {}", face, bodies.find(volume)));
  }
  if (inner > 0) {
    notes.push_back(fmt::format("repair: Faces between two volumes left out: {}.", inner));
  }
  if (stray > 0) {
    notes.push_back(fmt::format(
        "warning: Faces that bound no volume and are in no Physical Surface are left out: {}.",
        stray));
  }
  return faces;
}

std::vector<int> mesh_faces(const Request& request, std::vector<int> faces, Notes& notes) {
  drop_empty_faces(faces);
  if (request.size == 0 && !request.is_graded && std::ranges::all_of(faces, is_meshed)) {
    return faces;  // The script has meshed, and may have refined.
  }
  const std::map<int, double> areas = areas_of(faces);
  const double largest = option("Mesh.MeshSizeMax") * option("Mesh.MeshSizeFactor");
  check_count(request, areas, [&](int /*face*/) { return largest; });
  LocalSizes sizes(request, faces);
  for (std::size_t attempt = 0;; ++attempt) {
    limit_memory_growth(memory_for_curves);
    sizes.mesh_curves();
    limit_memory_growth(memory_for_curves + memory_per_triangle * request.most_triangles);
    if (option("Mesh.MeshSizeExtendFromBoundary") != 0) {
      check_count(request, areas, longest_boundary_segment);
    }
    mesh_compounds_on_their_parts();
    gmsh::model::mesh::generate(2);
    // The elements of a compound cross the curves between its faces.
    const std::set<int> faulty =
        has_seen_compounds() ? std::set<int>() : faulty_faces(faces, request.order);
    if (faulty.empty() || attempt == remedies.size()) {
      break;
    }
    for (const int face : faulty) {
      try_remedy(remedies[attempt], face, areas.at(face), sizes);
    }
    forget_gmsh_errors();
  }
  check_gmsh();
  drop_empty_faces(faces);
  warn_of_long_edges(request, faces, notes);
  if (request.kind == "geo") {
    check_local_sizes(sizes.asked(), faces, notes);
  }
  return faces;
}

}  // namespace betti::mesher
