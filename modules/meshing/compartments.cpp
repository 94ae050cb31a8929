#include "meshing/compartments.hpp"

#include <map>

#include "geometry/defects.hpp"
#include "geometry/disjoint_sets.hpp"
#include "geometry/orientation.hpp"

namespace betti::meshing {
namespace {

using geometry::Domain;
using geometry::Mesh;
using geometry::Side;
using geometry::Topology;
using geometry::Vec3;

/// A sheet is a component between junctions. Its back is the flank 2 s, and its front 2 s + 1. A
/// wall is the flanks that hang together and face one compartment.
struct Wall {
  std::vector<int> flanks;
  double volume =
      0;      ///< Positive if it runs round its compartment, negative if round a hole in that.
  Vec3 area;  ///< The sum of n dS, out of the compartment.
  bool is_open = false;
  geometry::Box box;
};

double sign_of(int flank) { return flank % 2 == 0 ? 1 : -1; }

class WallFinder {
 public:
  WallFinder(const Mesh& mesh, const Topology& topology)
      : mesh_(mesh),
        topology_(topology),
        flanks_(2 * topology.component_count()),
        clusters_(topology.component_count()),
        is_open_(topology.component_count()) {
    std::map<std::pair<int, int>, std::vector<Side>> junctions;
    for (int sheet = 0; sheet < topology.component_count(); ++sheet) {
      for (const Side& side : rim_sides(topology, sheet)) {
        junctions[std::minmax({side.from(mesh), side.to(mesh)})].push_back(side);
      }
    }
    for (const auto& [ends, sides] : junctions) {
      if (sides.size() == 1) {
        is_open_[topology.component_of_triangle[sides[0].triangle]] = true;
      } else {
        join_round(ends.first, normalized(mesh.nodes[ends.second] - mesh.nodes[ends.first]), sides);
      }
    }
  }

  std::vector<Wall> walls() {
    std::map<int, Wall> by_root;
    for (int flank = 0; flank < 2 * topology_.component_count(); ++flank) {
      Wall& wall = by_root[flanks_.find(flank)];
      wall.flanks.push_back(flank);
      wall.is_open = wall.is_open || is_open_[flank / 2];
      const Vec3 apex = point_on(wall);
      for (const int t : topology_.components[flank / 2]) {
        wall.volume += sign_of(flank) * cone_volume(mesh_.shape(t), apex);
        wall.area += sign_of(flank) * area_vector(mesh_.corners(t));
        for (const Vec3& corner : mesh_.corners(t)) {
          wall.box.include(corner);
        }
      }
    }
    std::vector<Wall> all;
    all.reserve(by_root.size());
    for (auto& [root, wall] : by_root) {
      all.push_back(std::move(wall));
    }
    return all;
  }

  bool encloses(const Wall& outer, const Wall& inner) {
    const Vec3 point = point_on(inner);
    if (norm(point - outer.box.centre()) > outer.box.diagonal() / 2 ||
        clusters_.find(outer.flanks[0] / 2) == clusters_.find(inner.flanks[0] / 2)) {
      return false;
    }
    // Solids in contact may overlap a little, so one point does not tell.
    constexpr std::size_t trials = 4;
    for (const int own : inner.flanks) {
      const std::vector<int>& triangles = topology_.components[own / 2];
      for (std::size_t trial = 0; trial < trials; ++trial) {
        const Vec3 tried =
            centroid(mesh_.corners(triangles[trial * (triangles.size() - 1) / (trials - 1)]));
        double winding = 0;
        for (const int flank : outer.flanks) {
          winding += sign_of(flank) * winding_number(mesh_, topology_.components[flank / 2], tried);
        }
        if (winding < 0.75) {
          return false;
        }
      }
    }
    return true;
  }

 private:
  [[nodiscard]] Vec3 point_on(const Wall& wall) const {
    return centroid(mesh_.corners(topology_.components[wall.flanks[0] / 2][0]));
  }

  /// Joins the flanks that face each other round an edge, which leaves `start` along `axis`.
  void join_round(int start, const Vec3& axis, const std::vector<Side>& sides) {
    std::vector<std::pair<double, int>> leading;  // By angle, the flanks that face a greater one.
    Vec3 zero;
    for (const Side& side : sides) {
      const bool runs_along = side.from(mesh_) == start;
      const Vec3 normal = mesh_.shape(side.triangle).normal(geometry::node_places[3 + side.k]);
      const Vec3 inward = cross(normal, runs_along ? axis : -axis);
      zero = leading.empty() ? inward : zero;
      leading.emplace_back(
          std::atan2(dot(cross(zero, inward), axis), dot(zero, inward)),
          2 * topology_.component_of_triangle[side.triangle] + (runs_along ? 1 : 0));
    }
    std::ranges::sort(leading);
    for (std::size_t i = 0; i < leading.size(); ++i) {
      const int next = leading[(i + 1) % leading.size()].second;
      flanks_.join(leading[i].second, next % 2 == 0 ? next + 1 : next - 1);
      clusters_.join(leading[i].second / 2, next / 2);
    }
  }

  const Mesh& mesh_;
  const Topology& topology_;
  geometry::DisjointSets flanks_;
  geometry::DisjointSets clusters_;  ///< Of sheets.
  std::vector<bool> is_open_;
};

int far_compartment(Domain domain) {
  return domain == Domain::interior ? Compartments::air : Compartments::infinite_solid;
}

}  // namespace

Compartments::Compartments(const Mesh& whole, std::span<const int> triangles,
                           const Surroundings& around)
    : mesh_(part_of(whole, triangles)), bounds_(mesh_.bounds()), domain_(around.domain) {
  if (triangles.empty()) {
    return;
  }
  topology_ = topology_between_junctions(mesh_);
  orient_consistently(mesh_, topology_);
  locator_.emplace(mesh_);
  WallFinder finder(mesh_, topology_);
  std::vector<Wall> walls = finder.walls();
  // The smallest wall round a hole comes first.
  std::ranges::stable_sort(walls, {}, [](const Wall& wall) {
    return wall.volume > 0 && !wall.is_open ? wall.volume : HUGE_VAL;
  });
  compartments_of_sheet_.resize(topology_.components.size());
  for (const Wall& wall : walls) {
    int compartment = far_compartment(domain_);
    if (wall.is_open && domain_ != Domain::half_space) {
      throw open_surface_error(mesh_, topology_, wall.flanks[0] / 2);
    }
    if (wall.is_open) {
      compartment = dot(wall.area, around.outward) > 0 ? infinite_solid : air;
    } else if (wall.volume > 0) {
      compartment = count_++;
    } else {
      for (int outer = count_ - 1; outer > infinite_solid; --outer) {
        compartment = finder.encloses(walls[outer - 2], wall) ? outer : compartment;
      }
    }
    for (const int flank : wall.flanks) {
      compartments_of_sheet_[flank / 2][flank % 2] = compartment;
    }
  }
}

Compartments::Sighting Compartments::sight(const Vec3& point) const {
  if (!locator_) {
    return {far_compartment(domain_), {}};
  }
  Sighting found{air, locator_->closest(point)};
  const bool is_on_side = std::ranges::min(found.closest.weights) < 1e-6;
  const double reach =
      found.closest.distance + 1e-6 * std::min(found.closest.distance, bounds_.diagonal());
  if (domain_ != Domain::half_space && norm(point - bounds_.centre()) > bounds_.diagonal()) {
    return {far_compartment(domain_), found.closest};
  }
  // Of the triangles at an edge or a corner, the one that is seen most squarely decides.
  double squarest = -1;
  for (const int t :
       is_on_side ? locator_->within(point, reach) : std::vector{found.closest.triangle}) {
    const geometry::CurvedTriangle shape = mesh_.shape(t);
    const geometry::Local place = shape.closest(point);
    const double height = dot(point - shape.point(place), shape.normal(place));
    if (std::abs(height) > squarest) {
      squarest = std::abs(height);
      found.compartment = beside(t)[height > 0 ? 1 : 0];
    }
  }
  return found;
}

double Compartments::clearance(const Vec3& origin, const Vec3& direction) const {
  return locator_ ? locator_->clearance(origin, direction, HUGE_VAL,
                                        [](int /*triangle*/) { return true; })
                  : HUGE_VAL;
}

std::vector<int> Compartments::solids(std::span<const Role> roles) const {
  std::vector<std::vector<int>> triangles_at(count_);  // One for each sheet.
  for (const std::vector<int>& sheet : topology_.components) {
    for (const int compartment : beside(sheet[0])) {
      triangles_at[compartment].push_back(sheet[0]);
    }
  }
  std::vector<int> solids(count_, 0);
  std::vector<int> reached{air, infinite_solid};
  std::vector<bool> is_reached(count_);
  is_reached[air] = is_reached[infinite_solid] = true;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const int from = reached[next];
    for (const int t : triangles_at[from]) {
      const int to = beside(t)[0] + beside(t)[1] - from;
      if (is_reached[to]) {
        continue;
      }
      is_reached[to] = true;
      reached.push_back(to);
      const auto [first, second] = roles.empty() ? Role().solids : roles[t].solids;
      if (first == 0) {
        solids[to] = solids[from] == 0 ? -1 : 0;
      } else {
        solids[to] = solids[from] == first ? second : first;
      }
    }
  }
  return solids;
}

std::vector<bool> Compartments::filled(std::span<const int> solids) const {
  std::vector<bool> filled(count_);
  for (int compartment = infinite_solid; compartment < count_; ++compartment) {
    filled[compartment] = (solids[compartment] != 0) == (domain_ == Domain::interior);
  }
  for (const auto& [behind, ahead] : compartments_of_sheet_) {
    if (std::min(behind, ahead) == air && behind != ahead) {
      filled[std::max(behind, ahead)] = true;
    }
  }
  return filled;
}

}  // namespace betti::meshing
