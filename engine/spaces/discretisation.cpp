#include "engine/spaces/discretisation.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <numeric>

#include "flat/closed_form.hpp"
#include "kernels/kelvin.hpp"

namespace betti::engine {

Discretisation::Discretisation(const Surface& user_surface, bool open_rims)
    : surface(user_surface), modulus(user_surface.materials[0].mu) {
  const geometry::Box bounds = mesh().bounds();
  origin = bounds.centre();
  length = bounds.diagonal();
  for (Vec3& node : surface.mesh.nodes) {
    node = scaled(node);
  }
  for (kernels::Material& material : surface.materials) {
    gains.push_back(std::sqrt(material.mu / modulus));
    material = {material.lambda / material.mu, 1, material.conducts};
  }
  for (Spring& spring : surface.springs) {
    spring.normal *= length / modulus;
    spring.tangent *= length / modulus;
  }
  shell_of_node.resize(mesh().nodes.size());
  node_areas.resize(mesh().nodes.size());
  node_patches.resize(mesh().nodes.size());
  const bool linear = mesh().order() == 1;
  for (int triangle = 0; triangle < mesh().triangle_count(); ++triangle) {
    const double area = triangle_areas.emplace_back(geometry::area(mesh().shape(triangle)));
    for (int place = 0; const int node : mesh().nodes_of(triangle)) {
      const bool is_middle = place++ >= 3;
      shell_of_node[node] = surface.shell_of_triangle[triangle];
      node_areas[node] += linear || is_middle ? area / 3 : 0;
      node_patches[node] += area / (linear ? 3 : (is_middle ? 4 : 12));
    }
  }
  find_fans();
  find_rims(open_rims);
}

void Discretisation::find_fans() {
  fan_starts_.resize(mesh().nodes.size() + 1);
  for (int triangle = 0; triangle < mesh().triangle_count(); ++triangle) {
    for (const int node : mesh().nodes_of(triangle)) {
      ++fan_starts_[node];
    }
  }
  std::partial_sum(fan_starts_.begin(), fan_starts_.end(), fan_starts_.begin());
  fans_.resize(fan_starts_.back());
  for (int triangle = mesh().triangle_count() - 1; triangle >= 0; --triangle) {
    for (const int node : mesh().nodes_of(triangle)) {
      fans_[--fan_starts_[node]] = triangle;
    }
  }
}

void Discretisation::find_rims(bool open_rims) {
  neighbours.assign(mesh().triangles.size(), {-1, -1, -1});
  tbb::parallel_for(0, mesh().triangle_count(), [&](int triangle) {
    const geometry::Triangle& nodes = mesh().triangles[triangle];
    for (int k = 0; k < 3; ++k) {
      for (const int other : triangles_at(nodes[k])) {
        if (other != triangle &&
            std::ranges::count(mesh().triangles[other], nodes[(k + 1) % 3]) > 0) {
          neighbours[triangle][k] = other;
        }
      }
    }
  });
  roles.assign(mesh().nodes.size(), NodeRole::inner);
  for (int triangle = 0; triangle < mesh().triangle_count(); ++triangle) {
    const bool open = open_rims || (surface.kind_of(triangle) == ShellKind::ground &&
                                    surface.rim != Rim::extended);
    for (int place = 0; const int node : mesh().nodes_of(triangle)) {
      if (neighbours[triangle][place++ % 3] < 0) {
        roles[node] = open ? NodeRole::open_rim : NodeRole::fixed_rim;
      }
    }
  }
  // The line integrals of the three sheets at a crack's mouth cancel.
  for (const MouthNode& mouth : open_rims ? std::span<const MouthNode>() : surface.mouths) {
    roles[mouth.behind] = roles[mouth.ahead] = NodeRole::inner;
    roles[mouth.crack] = mouth.behind == mouth.ahead ? NodeRole::fixed_rim : NodeRole::inner;
  }
}

Vec3 Discretisation::point_of(int function) const {
  if (is_node(function)) {
    return mesh().nodes[function];
  }
  const auto [triangle, k] = triangle_and_place(function);
  return elements::traction_point(mesh().shape(triangle), mesh().order(), k);
}

// The fan's edges trace a polygon on the unit sphere. Its area is that of the triangles between
// its sides and any pole, up to whole spheres. Beyond a rim the ground goes on flat.
double Discretisation::free_term(int node) const {
  if (roles[node] != NodeRole::inner) {
    return 0.5;
  }
  const Vec3& apex = mesh().nodes[node];
  Vec3 pole;
  for (const int triangle : triangles_at(node)) {
    pole -= geometry::normal(mesh().corners(triangle));
  }
  double angle = 0;
  for (const int triangle : triangles_at(node)) {
    const geometry::Triangle& nodes = mesh().triangles[triangle];
    const auto at = std::ranges::find(nodes, node) - nodes.begin();
    angle += kernels::solid_angle({}, {pole, mesh().nodes[nodes[(at + 1) % 3]] - apex,
                                       mesh().nodes[nodes[(at + 2) % 3]] - apex});
  }
  const double share = kernels::inverse_4pi * angle;
  return share - std::floor(share);
}

}  // namespace betti::engine
