#include "engine/ground/layers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "engine/ground/ground.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"
#include "meshing/plane_fill.hpp"

namespace betti::engine {
namespace {

using geometry::Mesh;

constexpr int drum_corners = 12;
constexpr double usual_layer_accuracy = 0.005;
// In radii of the drums.
constexpr double base_reach = 40;

// The least of the samples' sizes, each growing with the distance from it.
std::function<double(const Vec3&)> graded_sizes(std::vector<SizeSample> samples, double growth) {
  return [samples = std::move(samples), growth](const Vec3& point) {
    double size = HUGE_VAL;
    for (const SizeSample& sample : samples) {
      size = std::min(size, sample.size + growth * norm(point - sample.point));
    }
    return size;
  };
}

class Drums {
 public:
  Drums(const Problem& problem, Model& model)
      : problem_(problem),
        model_(model),
        mesh_(model.surface.mesh),
        up_(normalized(problem.outward)),
        ground_(static_cast<int>(
            std::ranges::find(model.surface.shells, ShellKind::ground, &Shell::kind) -
            model.surface.shells.begin())),
        count_(static_cast<int>(problem.layers.size())),
        first_body_(model.body_count()),
        nodes_(count_ + 1),
        seeds_(count_ + 1, -1),
        crossings_(count_) {
    double depth = 0;
    for (const Layer& layer : problem.layers) {
      model.bodies.push_back({0, layer.material, 0, true, depth});
      depths_.push_back(depth += layer.thickness);
    }
    model.bodies[0].top = depth;
  }

  void build() {
    const std::vector<int> rim = only_rim(model_, ground_);
    assign_triangles();
    std::vector<Vec3> top;
    for (const int node : rim) {
      nodes_[0][key_of(top.emplace_back(mesh_.nodes[node]))] = node;
    }
    seeds_[0] = model_.topology.components[ground_].front();
    const auto size = interface_sizes();
    std::vector<Vec3> upper = top;
    for (int layer = 0; layer < count_; ++layer) {
      std::vector<Vec3> lower(top.size());
      std::ranges::transform(top, lower.begin(),
                             [&](const Vec3& p) { return p - depths_[layer] * up_; });
      const Mesh disc = crossings_[layer].empty() ? level_disc(lower, up_, size)
                                                  : disc_with_holes(lower, layer, size);
      for (int t = 0; t < disc.triangle_count(); ++t) {
        add_interface(disc.corners(t), layer + 1, layer);
      }
      for (std::size_t k = 0; k < top.size(); ++k) {
        const std::size_t next = (k + 1) % top.size();
        add_interface({lower[k], lower[next], upper[next]}, layer, count_);
        add_interface({lower[k], upper[next], upper[k]}, layer, count_);
      }
      upper = lower;
    }
    std::vector<int> base_rim(top.size());
    std::ranges::transform(top, base_rim.begin(),
                           [&](const Vec3& p) { return node_of(count_, p); });
    extend_ground(mesh_, base_rim, up_,
                  {std::max(base_reach, 0.4 / problem_.accuracy.value_or(1))});
    name_shells();
  }

 private:
  using Key = std::array<double, 3>;
  static Key key_of(const Vec3& p) { return {p.x, p.y, p.z}; }

  // The base is the layer after the last.
  [[nodiscard]] int body_of(int layer) const { return layer == count_ ? 0 : first_body_ + layer; }
  [[nodiscard]] int layer_at(const Vec3& point) const {
    return static_cast<int>(
        std::ranges::lower_bound(depths_, dot(model_.ground_level - point, up_)) - depths_.begin());
  }

  // A triangle of the ground's own solid goes to the layer that it lies in. Where two layers meet
  // in a node, each gets one of its own.
  void assign_triangles() {
    const double margin = 1e-6 * depths_.back();
    const auto depth_of = [&](int node) {
      return dot(model_.ground_level - mesh_.nodes[node], up_);
    };
    model_.problem_node.resize(mesh_.nodes.size(), -1);
    std::vector<int> first_layer(mesh_.nodes.size(), -1);
    std::vector<std::set<std::pair<Key, Key>>> from_below(count_);
    for (int t = 0; t < mesh_.triangle_count(); ++t) {
      Shell& shell = shells_.emplace_back(model_.surface.shell_of(t));
      if (shell.body != 0) {
        continue;
      }
      const bool is_crack = shell.kind == ShellKind::crack;
      const int own =
          is_crack ? model_.topology.components[model_.surface.shell_of_triangle[t]][0] : t;
      const int layer = layer_at(mesh_.shape(own).point(geometry::centre_place));
      shell.body = body_of(layer);
      const double top = layer == 0 ? -HUGE_VAL : depths_[layer - 1];
      const double bottom = layer == count_ ? HUGE_VAL : depths_[layer];
      const auto is_at = [&](double depth, int k) {
        const int middle = mesh_.order() == 2 ? mesh_.middles[t][k] : mesh_.triangles[t][k];
        return std::ranges::all_of(
            std::array{mesh_.triangles[t][k], mesh_.triangles[t][(k + 1) % 3], middle},
            [&](int node) { return std::abs(depth_of(node) - depth) <= margin; });
      };
      const geometry::Corners p = mesh_.corners(t);
      for (int k = 0; k < 3; ++k) {
        if (is_at(bottom, k)) {
          crossings_[layer].push_back({p[k], p[(k + 1) % 3]});
        } else if (is_at(top, k)) {
          from_below[layer - 1].emplace(key_of(p[(k + 1) % 3]), key_of(p[k]));
        }
      }
      for (const int node : mesh_.nodes_of(t)) {
        const double slack = is_crack ? -margin : margin;
        if (depth_of(node) < top - slack || depth_of(node) > bottom + slack) {
          refuse(mesh_.nodes[node], depth_of(node) < top - slack ? layer - 1 : layer, is_crack);
        }
      }
      part_nodes(t, layer, first_layer);
    }
    for (int layer = 0; layer < count_; ++layer) {
      for (const auto& [from, to] : crossings_[layer]) {
        if (from_below[layer].erase({key_of(from), key_of(to)}) == 0) {
          refuse(from, layer, false);
        }
      }
      for (const auto& [from, to] : from_below[layer]) {
        refuse({from[0], from[1], from[2]}, layer, false);
      }
    }
  }

  void part_nodes(int t, int layer, std::vector<int>& first_layer) {
    for (int place = 0; place < elements::node_count(mesh_.order()); ++place) {
      int& node = place < 3 ? mesh_.triangles[t][place] : mesh_.middles[t][place - 3];
      if (first_layer[node] < 0 || first_layer[node] == layer) {
        first_layer[node] = layer;
        nodes_[layer].try_emplace(key_of(mesh_.nodes[node]), node);
      } else {
        const int copied = model_.problem_node[node];
        node = node_of(layer, Vec3(mesh_.nodes[node]));
        model_.problem_node.resize(mesh_.nodes.size(), copied);
      }
    }
  }

  [[noreturn]] void refuse(const Vec3& point, int layer, bool is_crack) const {
    throw geometry::InputError(
        fmt::format(
            "the {} at {} reaches the bottom of half_space.layers[{}], at a depth of {:g}. {}",
            is_crack ? "crack" : "surface", geometry::describe(point), layer, depths_[layer],
            is_crack ? "A crack that touches or cuts an interface is not supported."
                     : "A surface may cross an interface, along edges of its triangles, "
                       "but may not graze it or lie in it."),
        {{point}, {}, {}});
  }

  [[nodiscard]] Mesh disc_with_holes(const std::vector<Vec3>& corners, int layer,
                                     const std::function<double(const Vec3&)>& size) const {
    Mesh disc;
    std::map<Key, int> numbers;
    const auto number_of = [&](const Vec3& point) {
      const auto [found, is_new] = numbers.try_emplace(key_of(point), disc.node_count());
      disc.nodes.resize(disc.nodes.size() + (is_new ? 1 : 0), point);
      return found->second;
    };
    std::vector<std::array<int, 2>> sides;
    for (std::size_t k = 0; k < corners.size(); ++k) {
      sides.push_back({number_of(corners[k]), number_of(corners[(k + 1) % corners.size()])});
    }
    for (const auto& [from, to] : crossings_[layer]) {
      sides.push_back({number_of(from), number_of(to)});
    }
    if (!meshing::fill_plane(disc, sides, up_, size)) {
      refuse(crossings_[layer][0][0], layer, false);
    }
    return disc;
  }

  // An interface sees each of the user's triangles from its distance.
  [[nodiscard]] std::function<double(const Vec3&)> interface_sizes() const {
    std::vector<SizeSample> samples = problem_.sizes;
    const double growth = mesh_.order() == 1 ? 0.25 : 0.7;
    for (int t = 0; t < model_.given_triangles; ++t) {
      const bool acts =
          model_.condition_of_triangle[t] >= 0 || model_.surface.shell_of_triangle[t] != ground_;
      if (acts || t == 0) {
        samples.push_back(
            {geometry::centroid(mesh_.corners(t)), 0.5 * geometry::longest_edge(mesh_.corners(t))});
      }
    }
    return graded_sizes(std::move(samples), growth);
  }

  int node_of(int layer, const Vec3& point) {
    const auto [node, is_new] = nodes_[layer].try_emplace(key_of(point), mesh_.node_count());
    if (is_new) {
      mesh_.nodes.push_back(point);
    }
    return node->second;
  }

  // Its normal points from the layer `behind` to the layer `ahead`.
  void add_interface(const geometry::Corners& p, int behind, int ahead) {
    const int triangle = mesh_.triangle_count();
    model_.surface.joints.push_back({triangle, triangle + 1});
    mesh_.triangles.push_back(
        {node_of(behind, p[0]), node_of(behind, p[1]), node_of(behind, p[2])});
    mesh_.triangles.push_back({node_of(ahead, p[0]), node_of(ahead, p[2]), node_of(ahead, p[1])});
    seeds_[behind] = triangle;
    seeds_[ahead] = triangle + 1;
  }

  void name_shells() {
    model_.topology = geometry::topology_of(mesh_);
    model_.surface.shell_of_triangle = model_.topology.component_of_triangle;
    model_.surface.shells.clear();
    for (const std::vector<int>& triangles : model_.topology.components) {
      const bool is_drum = std::ranges::find_first_of(seeds_, triangles) != seeds_.end();
      if (!is_drum && triangles.back() >= std::ssize(shells_)) {
        const Vec3 point = mesh_.corners(triangles.back())[0];
        throw geometry::InputError(
            fmt::format(
                "the openings cut a piece of a layer off from the rest of it, at {}. That is "
                "not supported.",
                geometry::describe(point)),
            {{point}, {}, {}});
      }
      model_.surface.shells.push_back(is_drum ? Shell() : shells_[triangles.front()]);
    }
    for (int layer = 0; layer <= count_; ++layer) {
      model_.surface.shells[model_.surface.shell_of_triangle[seeds_[layer]]] = {
          layer == count_ ? ShellKind::ground : ShellKind::outer, body_of(layer)};
    }
  }

  const Problem& problem_;
  Model& model_;
  Mesh& mesh_;
  Vec3 up_;
  int ground_, count_, first_body_;
  std::vector<double> depths_;             // Of each layer's bottom.
  std::vector<std::map<Key, int>> nodes_;  // Per layer, its nodes.
  std::vector<int> seeds_;                 // Per layer, one of its triangles.
  std::vector<Shell> shells_;              // Per triangle that was there before.
  // Per layer, the sides of the job's triangles on its bottom, with the interface to their left.
  std::vector<std::vector<std::array<Vec3, 2>>> crossings_;
};

}  // namespace

// A stiff layer spreads a load as a plate does, over its thickness times the cube root of the
// contrast. The wall's effect falls with the square of that length over the drum's radius.
Horizon horizon_of_layers(const Problem& problem, const Model& model) {
  double spread = 0;
  double softest = problem.materials[0].elastic.young();
  for (auto layer = problem.layers.rbegin(); layer != problem.layers.rend(); ++layer) {
    const double young = problem.materials[layer->material].elastic.young();
    softest = std::min(softest, young);
    spread += layer->thickness * std::cbrt(young / softest);
  }
  double radius = 0;
  for (const Vec3& node : model.surface.mesh.nodes) {
    radius = std::max(radius, norm(node - model.ground_level));
  }
  double farthest = radius;
  for (const Vec3& probe : problem.probes) {
    farthest =
        std::max(farthest, norm(cross(probe - model.ground_level, normalized(problem.outward))));
  }
  const double accuracy =
      std::min(problem.accuracy.value_or(usual_layer_accuracy), 2 * usual_layer_accuracy);
  return {std::max(5 * farthest, 1.2 * spread / std::sqrt(accuracy)) / radius, drum_corners,
          graded_sizes(problem.sizes, 0.7)};
}

void add_layers(const Problem& problem, Model& model) { Drums(problem, model).build(); }

}  // namespace betti::engine
