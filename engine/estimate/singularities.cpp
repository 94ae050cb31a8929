#include "engine/estimate/singularities.hpp"

#include <tbb/parallel_for.h>

#include <map>

#include "engine/fields/stress_measures.hpp"
#include "engine/loads/tractions.hpp"
#include "engine/model/measures.hpp"
#include "engine/model/sharp_edges.hpp"
#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {

constexpr double degree = std::numbers::pi / 180;
// Meshes meet round angles exactly, and curved triangles miss them by a few degrees.
constexpr double angle_margin = 5 * degree;
// Stress below this share of that at an edge is taken for none.
constexpr double least_excitation = 0.03;

// How a triangle is held. Equal supports meet without a singularity.
struct Support {
  int kind = 0;  // Zero if it is free, or on springs.
  bool hinders_sliding = false;
};

Support support_of(const Solution& solution, int t, const Vec3& normal) {
  const Model& model = solution.model;
  Support support{model.surface.held[t]};
  for (int axis = 0; axis < 3; ++axis) {
    support.hinders_sliding =
        support.hinders_sliding || (model.holds(t, axis) && std::abs(normal[axis]) < 0.99);
  }
  if (const int index = model.condition_of_triangle[t]; index >= 0) {
    const Condition& condition = solution.problem.conditions[index];
    support.kind +=
        (condition.sliding && !condition.compression_only ? 8 : 0) + (condition.rigid ? 16 : 0);
    support.hinders_sliding = support.hinders_sliding || condition.rigid;
  }
  return support;
}

// The two triangles at a side, with their normals and their places at its middle.
struct Wedge {
  Wedge(const Model& model, const geometry::Side& side)
      : triangles{side.triangle, model.topology.neighbours[side.triangle][side.k]},
        normals(normals_at_side(model, side.triangle, side.k)) {
    const geometry::Mesh& mesh = model.surface.mesh;
    places = {geometry::node_places[3 + side.k],
              geometry::node_places[3 + corner_of(mesh.triangles[triangles[1]], side.to(mesh))]};
    along = normalized(mesh.nodes[side.to(mesh)] - mesh.nodes[side.from(mesh)]);
    angle = std::numbers::pi -
            std::atan2(dot(cross(normals[0], normals[1]), along), dot(normals[0], normals[1]));
  }

  std::array<int, 2> triangles;
  std::array<Vec3, 2> normals;
  std::array<geometry::Local, 2> places;
  Vec3 along;
  double angle = 0;  // Of the solid.
};

// No stress has both tractions where shear ends, or where it differs on the two faces of an edge.
// A pressure never does that. Between the points of a curved triangle it is not quite normal, so
// the shear is judged against the loads at the triangles' centres.
bool loads_clash(const Solution& solution, const Patches& patches, const geometry::Side& side,
                 const Wedge& wedge) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const auto [first, second] = wedge.triangles;
  const int point = patches.points_of_triangle[first][side.k];
  if (patches.points_of_triangle[second].place_of(point) < 3 &&
      patches.points_of_triangle[second].place_of(
          patches.points_of_triangle[first][(side.k + 1) % 3]) < 3) {
    return false;
  }
  std::array<Vec3, 2> loads;
  double size = 0;
  for (int k = 0; k < 2; ++k) {
    const Vec3 load =
        traction_at(mesh, solution.applied, wedge.triangles[k], geometry::centre_place);
    const Vec3 normal = mesh.shape(wedge.triangles[k]).normal(geometry::centre_place);
    const bool is_pressure = norm(cross(load, normal)) < 0.2 * norm(load);
    loads[k] = is_pressure ? dot(load, normal) * wedge.normals[k] : load;
    size = std::max(size, is_pressure ? 0 : norm(load));
  }
  const double clash =
      solution.model.is_sharp(side.triangle, side.k)
          ? std::abs(dot(loads[0], wedge.normals[1]) - dot(loads[1], wedge.normals[0]))
          : norm(cross(loads[0] - loads[1], wedge.normals[0]));
  return size > 0 && clash > 0.1 * size;
}

// Which of a wedge's modes are singular: those in the plane across its edge, or the shear along it.
struct Modes {
  Singularity cause = Singularity::none;
  bool in_plane = true, antiplane = true;
};

// The edge of a joint of like parts lies in one solid, whose angle is the sum of those on its two
// sides.
Modes modes_beside_like_joint(const Solution& solution, const geometry::Side& side,
                              const Wedge& wedge) {
  const Model& model = solution.model;
  const int joint = joins_alike(solution, wedge.triangles[0]) ? 0 : 1;
  const int outer = wedge.triangles[1 - joint];
  const int k = joint == 0 ? side.k
                           : corner_of(model.surface.mesh.triangles[wedge.triangles[1]],
                                       side.to(model.surface.mesh));
  // The twin is the mirror image, with the corners 0, 2, 1.
  const Wedge beyond(model, {model.twin_of(wedge.triangles[joint]), 2 - k});
  if (model.twin_of(outer) >= 0 || model.twin_of(beyond.triangles[1]) >= 0) {
    const bool is_buried =
        joins_alike(solution, outer) && joins_alike(solution, beyond.triangles[1]);
    return {is_buried ? Singularity::none : Singularity::interface};
  }
  if (support_of(solution, outer, wedge.normals[1 - joint]).kind !=
      support_of(solution, beyond.triangles[1], beyond.normals[1]).kind) {
    return {Singularity::support};
  }
  return {wedge.angle + beyond.angle > std::numbers::pi + 2 * angle_margin ? Singularity::corner
                                                                           : Singularity::none};
}

// Whether a closed face ends at this side, while what it presses on goes on. A rigid support that
// lets it slide mirrors the solid, so there the solid's angle must be obtuse.
bool is_punch(const Solution& solution, const geometry::Locator& locator, const Wedge& wedge,
              int k) {
  const Model& model = solution.model;
  const int t = wedge.triangles[k];
  const auto middle =
      std::ranges::find(geometry::node_places, wedge.places[k]) - geometry::node_places.begin();
  const Closure closure = solution.contact->nodes[t][middle].closure;
  if (closure != Closure::slipping && closure != Closure::stuck) {
    return false;
  }
  if (const int index = model.condition_of_triangle[t];
      index >= 0 && solution.problem.conditions[index].compression_only) {
    return !model.is_contact_face(wedge.triangles[1 - k]) &&
           wedge.angle > 90 * degree + angle_margin;
  }
  const geometry::CurvedTriangle shape = model.surface.mesh.shape(t);
  const Vec3 edge = shape.point(wedge.places[k]);
  const double step = 0.05 * geometry::longest_edge(shape.corners);
  const Vec3 outward = (k == 0 ? 1 : -1) * cross(wedge.along, wedge.normals[k]);
  const auto gap_at = [&](const Vec3& point) {
    return locator
        .closest(point, HUGE_VAL,
                 [&](int other) {
                   return model.body_of(other) != model.body_of(t) &&
                          dot(model.surface.mesh.shape(other).normal(geometry::centre_place),
                              wedge.normals[k]) < -0.5;
                 })
        .distance;
  };
  return wedge.angle < std::numbers::pi - 2 * angle_margin &&
         gap_at(edge + step * outward) < std::hypot(gap_at(edge), 0.5 * step);
}

// By Williams' solutions: a clamp beside a free face is singular in the plane from the angle whose
// sine is the root of 1 - nu, and in antiplane shear from a right angle. A roller mirrors the
// solid, so beside one both limits are a right angle. By Bogy's, an interface's edge nearly always
// is.
Modes modes_at(const Solution& solution, const MeshFacts& facts, const geometry::Side& side) {
  const Model& model = solution.model;
  const Patches& patches = facts.patches;
  const Wedge wedge(model, side);
  if (solution.contact != nullptr && (is_punch(solution, facts.locator, wedge, 0) ||
                                      is_punch(solution, facts.locator, wedge, 1))) {
    return {Singularity::punch};
  }
  const auto [first, second] = wedge.triangles;
  const bool sharp = model.is_sharp(first, side.k);
  const bool obtuse = wedge.angle > 90 * degree + angle_margin;
  const auto beyond = [&](int t) {
    return model.twin_of(t) < 0 ? -1 : model.body_of(model.twin_of(t));
  };
  const std::vector<int>& faces = solution.problem.face_of_triangle;
  const bool is_facet =
      solution.problem.has_smooth_faces && second < model.shown_triangles &&
      faces[model.problem_triangle[first]] == faces[model.problem_triangle[second]];
  if (joins_alike(solution, first) || joins_alike(solution, second)) {
    return modes_beside_like_joint(solution, side, wedge);
  }
  if (beyond(first) != beyond(second)) {
    return {Singularity::interface, true, obtuse};
  }
  if (beyond(first) >= 0) {
    return {sharp && !is_facet ? Singularity::interface : Singularity::none};
  }
  if (std::ranges::any_of(model.half_fronts, [&](const geometry::Side& front) {
        const auto pair =
            std::minmax(front.triangle, model.topology.neighbours[front.triangle][front.k]);
        return pair.first == side.triangle && pair.second == wedge.triangles[1];
      })) {
    return {Singularity::crack};
  }
  const Support own = support_of(solution, first, wedge.normals[0]);
  const Support next = support_of(solution, second, wedge.normals[1]);
  if (own.kind != next.kind) {
    const bool clamp_and_free =
        (own.hinders_sliding && next.kind == 0) || (next.hinders_sliding && own.kind == 0);
    const double poisson = std::max(model.surface.material_of(first).poisson(), 0.0);
    const bool in_plane =
        obtuse || (clamp_and_free && std::sin(wedge.angle) > std::sqrt(1 - poisson));
    return {in_plane ? Singularity::support : Singularity::none, true, obtuse};
  }
  if (wedge.angle > std::numbers::pi && sharp && !is_facet) {
    return {Singularity::corner};
  }
  return {own.kind == 0 && loads_clash(solution, patches, side, wedge) ? Singularity::load
                                                                       : Singularity::none};
}

// The stress that drives a side's singular modes, and the von Mises stress there.
std::array<double, 2> excitation_of(const Solution& solution, const Patches& patches,
                                    const SurfaceStress& stress, const geometry::Side& side,
                                    const Modes& modes) {
  const Wedge wedge(solution.model, side);
  std::array<double, 2> found{};
  for (int k = 0; k < 2; ++k) {
    const Symmetric own = interpolated_stress(patches, stress, wedge.triangles[k], wedge.places[k]);
    for (const Vec3& across : {wedge.normals[k], cross(wedge.normals[k], wedge.along)}) {
      const Vec3 traction = kernels::times(own, across);
      found[0] = std::max({found[0], modes.in_plane ? norm(cross(traction, wedge.along)) : 0,
                           modes.antiplane ? std::abs(dot(traction, wedge.along)) : 0});
    }
    found[1] = std::max(found[1], von_mises(own));
  }
  return found;
}

}  // namespace

bool joins_alike(const Solution& solution, int t) {
  const Model& model = solution.model;
  if (model.twin_of(t) < 0) {
    return false;
  }
  const auto substance = [&](int side) -> const Substance& {
    return solution.problem.materials[model.bodies[model.body_of(side)].material];
  };
  return substance(t).elastic == substance(model.twin_of(t)).elastic &&
         substance(t).expansion == substance(model.twin_of(t)).expansion;
}

std::vector<SingularSide> singular_sides(const Solution& solution, const MeshFacts& facts,
                                         const SurfaceStress& stress) {
  const Patches& patches = facts.patches;
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<Modes> modes(std::size_t{3} * model.shown_triangles);
  tbb::parallel_for(0, 3 * model.shown_triangles, [&](int k) {
    const int other = model.topology.neighbours[k / 3][k % 3];
    if (other > k / 3 && (other < model.shown_triangles || model.twin_of(other) >= 0) &&
        !model.on_crack(other)) {
      modes[k] = modes_at(solution, facts, {k / 3, k % 3});
    }
  });
  std::vector<SingularSide> sides;
  geometry::DisjointSets lines(mesh.node_count());
  for (int k = 0; k < std::ssize(modes); ++k) {
    if (const geometry::Side side{k / 3, k % 3}; modes[k].cause != Singularity::none) {
      sides.push_back({side, modes[k].cause});
      lines.join(side.from(mesh), side.to(mesh));
    }
  }
  std::map<int, std::array<double, 2>> greatest;
  for (auto& [side, cause, line] : sides) {
    line = lines.find(side.from(mesh));
    const auto [driving, whole] =
        excitation_of(solution, patches, stress, side, modes[3 * side.triangle + side.k]);
    // A load's edge is singular by the load itself.
    greatest[line] = {std::max(greatest[line][0], cause == Singularity::load ? whole : driving),
                      std::max(greatest[line][1], whole)};
  }
  std::erase_if(sides, [&](const SingularSide& side) {
    return greatest[side.line][0] < least_excitation * greatest[side.line][1];
  });
  return sides;
}

// So weak a singularity shows only where the step is a good part of the stress.
std::vector<geometry::Side> load_corners(const Solution& solution, const Patches& patches,
                                         const SurfaceStress& stress) {
  constexpr double least_step = 0.3;
  constexpr double least_turn = 40 * degree;
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  const auto pressure = [&](int t) {
    return std::abs(
        dot(traction_at(mesh, solution.applied, t, geometry::centre_place), patches.normals[t]));
  };
  std::map<int, Vec3> arriving;
  std::vector<std::pair<geometry::Side, Vec3>> leaving;
  for (int k = 0; k < 3 * model.shown_triangles; ++k) {
    const geometry::Side side{k / 3, k % 3};
    const int t = side.triangle;
    const int other = model.topology.neighbours[t][side.k];
    if (other < 0 || other >= model.shown_triangles || model.on_crack(t) ||
        model.is_sharp(t, side.k) ||
        model.condition_of_triangle[t] == model.condition_of_triangle[other] ||
        pressure(t) - pressure(other) <=
            least_step *
                std::max(pressure(t),
                         von_mises(stress.stress[patches.points_of_triangle[t][side.k]]))) {
      continue;
    }
    const Vec3 chord = mesh.nodes[side.to(mesh)] - mesh.nodes[side.from(mesh)];
    const Vec3 bulge = mesh.shape(t).bulges[side.k];
    leaving.emplace_back(side, normalized(chord + 3.99 * bulge));
    arriving[side.to(mesh)] = normalized(chord - 3.99 * bulge);
  }
  std::vector<geometry::Side> corners;
  for (const auto& [side, way] : leaving) {
    const auto before = arriving.find(side.from(mesh));
    if (before != arriving.end() && dot(before->second, way) < std::cos(least_turn)) {
      corners.push_back(side);
    }
  }
  return corners;
}

// From a hollow tip all sides rise out of the mean plane. On a smooth face they are tangent to it.
std::vector<geometry::Side> hollow_tips(const Model& model) {
  constexpr double least_lean = 10 * degree;
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<geometry::Side> tips;
  std::vector<bool> seen(mesh.nodes.size(), mesh.order() == 1);
  for (int k = 0; k < 3 * model.shown_triangles; ++k) {
    const int node = mesh.triangles[k / 3][k % 3];
    if (seen[node] || model.on_crack(k / 3)) {
      continue;
    }
    seen[node] = true;
    Vec3 mean;
    std::vector<Vec3> rays;
    bool is_whole = true;
    for (const int t : fan_at(mesh, model.topology, k / 3, node)) {
      const int corner = corner_of(mesh.triangles[t], node);
      const geometry::CurvedTriangle shape = mesh.shape(t);
      const Vec3 chord = shape.corners[(corner + 1) % 3] - shape.corners[corner];
      rays.push_back(normalized(chord + 3.99 * shape.bulges[corner]));
      mean += geometry::normal(shape.corners);
      is_whole = is_whole && model.topology.neighbours[t][corner] >= 0 && !shape.is_flat();
    }
    const auto rises = [&](const Vec3& ray) {
      return dot(ray, normalized(mean)) > std::sin(least_lean);
    };
    if (is_whole && std::ranges::all_of(rays, rises)) {
      tips.push_back({k / 3, k % 3});
    }
  }
  return tips;
}

}  // namespace betti::engine
