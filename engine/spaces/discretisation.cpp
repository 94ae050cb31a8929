#include "engine/spaces/discretisation.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <numeric>

#include "kernels/closed_form.hpp"
#include "kernels/kelvin.hpp"

namespace betti::engine {

Discretisation::Discretisation(const Surface& user_surface, bool open_rims)
    : surface(user_surface), modulus(user_surface.material.mu) {
  const geometry::Box bounds = mesh().bounds();
  origin = bounds.centre();
  length = bounds.diagonal();
  for (Vec3& node : surface.mesh.nodes) {
    node = scaled(node);
  }
  surface.material = {surface.material.lambda / modulus, 1};
  held_at_node.resize(mesh().nodes.size());
  shell_of_node.resize(mesh().nodes.size());
  node_areas.resize(mesh().nodes.size());
  for (int triangle = 0; triangle < mesh().triangle_count(); ++triangle) {
    triangle_areas.push_back(geometry::area(mesh().corners(triangle)));
    for (const int node : mesh().triangles[triangle]) {
      held_at_node[node] |= surface.held[triangle];
      shell_of_node[node] = surface.shell_of_triangle[triangle];
      node_areas[node] += triangle_areas.back() / 3;
    }
  }
  find_fans();
  find_rims(open_rims);
}

void Discretisation::find_fans() {
  fan_starts_.resize(mesh().nodes.size() + 1);
  for (const geometry::Triangle& triangle : mesh().triangles) {
    for (const int node : triangle) {
      ++fan_starts_[node];
    }
  }
  std::partial_sum(fan_starts_.begin(), fan_starts_.end(), fan_starts_.begin());
  fans_.resize(fan_starts_.back());
  for (int triangle = mesh().triangle_count() - 1; triangle >= 0; --triangle) {
    for (const int node : mesh().triangles[triangle]) {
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
    for (int k = 0; k < 3; ++k) {
      if (neighbours[triangle][k] < 0) {
        roles[mesh().triangles[triangle][k]] = open ? NodeRole::open_rim : NodeRole::fixed_rim;
      }
    }
  }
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
