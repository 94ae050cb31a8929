#include "engine/setup/crack_mouths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "engine/model/conditions.hpp"
#include "engine/model/measures.hpp"
#include "engine/setup/validation.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

using geometry::Side;

bool side_before(const Side& a, const Side& b) {
  return std::pair(a.triangle, a.k) < std::pair(b.triangle, b.k);
}

class MouthOpener {
 public:
  MouthOpener(const Problem& problem, Model& model)
      : problem_(problem), model_(model), mesh_(model.surface.mesh) {
    for (int t = 0; t < model.given_triangles; ++t) {
      for (int k = 0; k < 3 && model.on_crack(t); ++k) {
        crack_triangle_at_[model.problem_node[mesh_.triangles[t][k]]] = t;
      }
    }
    for (int t = 0; t < model.shown_triangles && !crack_triangle_at_.empty(); ++t) {
      for (int k = 0; k < 3 && !model.on_crack(t); ++k) {
        note_outer_side({t, k});
      }
    }
  }

  void open() {
    std::vector<Lips> mouths;
    for (int t = 0; t < model_.given_triangles && !outer_sides_.empty(); ++t) {
      for (int k = 0; k < 3 && model_.on_crack(t); ++k) {
        find_lips({t, k}, mouths);
      }
    }
    for (const Lips& lips : mouths) {
      model_.mouth_sides.push_back(lips.crack);
      model_.topology.neighbours[lips.behind.triangle][lips.behind.k] = -1;
      model_.topology.neighbours[lips.ahead.triangle][lips.ahead.k] = -1;
    }
    for (const Lips& lips : mouths) {
      split_corner(lips.crack.from(mesh_), lips.behind.to(mesh_), lips);
      split_corner(lips.crack.to(mesh_), lips.behind.from(mesh_), lips);
      if (mesh_.order() == 2) {
        int& ahead = mesh_.middles[lips.ahead.triangle][lips.ahead.k];
        const int behind = std::exchange(ahead, copy_of(ahead));
        model_.surface.mouths.push_back(
            {mesh_.middles[lips.crack.triangle][lips.crack.k], behind, ahead});
      }
    }
    refuse_other_touching();
  }

 private:
  // The solid behind the crack is bounded by it and by the triangle that runs along the mouth the
  // other way.
  struct Lips {
    Side crack, behind, ahead;
  };

  [[nodiscard]] std::array<int, 2> ends_of(const Side& side) const {
    return {model_.problem_node[side.from(mesh_)], model_.problem_node[side.to(mesh_)]};
  }

  template <class Error = geometry::InputError>
  [[noreturn]] void refuse(int problem_node, const char* cause) const {
    const Vec3& point = problem_.mesh.nodes[problem_node];
    throw Error(
        fmt::format(
            "{}: at {}, the crack {}",
            label_of(problem_, model_.condition_of_triangle[crack_triangle_at_.at(problem_node)]),
            geometry::describe(point), cause),
        {{point}, {}, {}});
  }

  void note_outer_side(const Side& side) {
    const std::array<int, 2> ends = ends_of(side);
    if (!crack_triangle_at_.contains(ends[0])) {
      return;
    }
    if (model_.twin_of(side.triangle) >= 0) {
      refuse(ends[0],
             "meets the interface between two materials. A crack on or across an interface is not "
             "supported.");
    }
    outer_sides_[ends] = side;
  }

  void find_lips(const Side& crack, std::vector<Lips>& mouths) const {
    const auto [from, to] = ends_of(crack);
    const auto ahead = outer_sides_.find({from, to});
    const auto behind = outer_sides_.find({to, from});
    if (ahead != outer_sides_.end() && behind != outer_sides_.end() &&
        model_.topology.neighbours[crack.triangle][crack.k] < 0) {
      mouths.push_back({crack, behind->second, ahead->second});
    }
  }

  int copy_of(int node) {
    mesh_.nodes.push_back(Vec3(mesh_.nodes[node]));
    model_.problem_node.push_back(int{model_.problem_node[node]});
    return mesh_.node_count() - 1;
  }

  void split_corner(int crack, int behind, const Lips& lips) {
    if (!on_mouth_.insert(model_.problem_node[crack]).second) {
      return;
    }
    const std::vector<int> fan = fan_at(mesh_, model_.topology, lips.ahead.triangle, behind);
    const int ahead = std::ranges::count(fan, lips.behind.triangle) > 0 ? behind : copy_of(behind);
    for (const int t : fan) {
      std::ranges::replace(mesh_.triangles[t], behind, ahead);
    }
    model_.surface.mouths.push_back({crack, behind, ahead});
  }

  void refuse_other_touching() const {
    for (const auto& [ends, side] : outer_sides_) {
      if (!on_mouth_.contains(ends[0])) {
        refuse(ends[0],
               "touches the surface without a mouth there. Let its rim run along edges of the "
               "surface's triangles, and cut off what sticks out.");
      }
    }
    for (const Side& mouth : model_.mouth_sides) {
      const int shell = model_.surface.shell_of_triangle[mouth.triangle];
      if (std::ranges::none_of(geometry::rim_sides(model_.topology, shell),
                               [&](const Side& side) { return is_front(model_, side); })) {
        refuse<geometry::SeveredSolid>(ends_of(mouth)[0],
                                       "has no front: it cuts the solid in two.");
      }
    }
  }

  const Problem& problem_;
  Model& model_;
  geometry::Mesh& mesh_;
  // All of these go by the Problem's nodes.
  std::map<int, int> crack_triangle_at_;
  std::map<std::array<int, 2>, Side> outer_sides_;  // Those that start at a crack's node.
  std::set<int> on_mouth_;
};

// It holds the face in its plane, and lets it slide.
bool is_symmetry(const Problem& problem, const Model& model, int t, const Vec3& normal) {
  const int index = model.condition_of_triangle[t];
  if (index < 0 || problem.conditions[index].spring || problem.conditions[index].rigid) {
    return false;
  }
  bool holds_normal = problem.conditions[index].sliding;
  for (int axis = 0; axis < 3; ++axis) {
    if (model.holds(t, axis) && std::abs(normal[axis]) < 1 - 1e-6) {
      return false;
    }
    holds_normal = holds_normal || model.holds(t, axis);
  }
  return holds_normal;
}

// The front of a half crack is where the plane of symmetry goes on beyond it.
void find_half_fronts(const Problem& problem, Model& model) {
  const geometry::Mesh& mesh = model.surface.mesh;
  for (int k = 0; k < 3 * model.given_triangles; ++k) {
    const Side side{k / 3, k % 3};
    const int index = model.condition_of_triangle[side.triangle];
    const int other = model.topology.neighbours[side.triangle][side.k];
    if (index < 0 || !problem.conditions[index].is_half_crack || other < 0 ||
        model.condition_of_triangle[other] == index) {
      continue;
    }
    const Vec3 normal = geometry::normal(mesh.corners(side.triangle));
    if (dot(normal, geometry::normal(mesh.corners(other))) > 1 - 1e-6) {
      require(mesh.order() == 2, "{} lies in a plane of symmetry, which needs mesh.order 2.",
              label_of(problem, index));
      require(is_symmetry(problem, model, other, normal),
              "{} lies in a face, but at {} that face is no plane of symmetry. Make it "
              "\"sliding\", or move the crack into the solid.",
              label_of(problem, index), geometry::describe(mesh.nodes[side.from(mesh)]));
      model.half_fronts.push_back(side);
    }
  }
}

}  // namespace

void open_mouths(const Problem& problem, Model& model) {
  MouthOpener(problem, model).open();
  find_half_fronts(problem, model);
}

bool is_front(const Model& model, const Side& side) {
  if (!model.on_crack(side.triangle)) {
    return std::ranges::binary_search(model.half_fronts, side, side_before);
  }
  return model.topology.neighbours[side.triangle][side.k] < 0 &&
         !std::ranges::binary_search(model.mouth_sides, side, side_before);
}

void shape_fronts(Model& model) {
  geometry::Mesh& mesh = model.surface.mesh;
  if (mesh.order() == 1) {
    return;
  }
  std::vector<bool> on_front(mesh.nodes.size());
  for (int t = 0; t < model.given_triangles; ++t) {
    for (int k = 0; k < 3; ++k) {
      if (is_front(model, {t, k})) {
        on_front[mesh.triangles[t][k]] = on_front[mesh.triangles[t][(k + 1) % 3]] = true;
      }
    }
  }
  for (const MouthNode& mouth : model.surface.mouths) {
    on_front[mouth.behind] = on_front[mouth.crack];
  }
  std::vector<bool> moved(mesh.nodes.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int a = mesh.triangles[t][k];
      const int b = mesh.triangles[t][(k + 1) % 3];
      if (const int middle = mesh.middles[t][k]; on_front[a] != on_front[b] && !moved[middle]) {
        moved[middle] = true;
        mesh.nodes[middle] = 0.375 * mesh.nodes[on_front[a] ? a : b] + 0.75 * mesh.nodes[middle] -
                             0.125 * mesh.nodes[on_front[a] ? b : a];
      }
    }
  }
}

}  // namespace betti::engine
