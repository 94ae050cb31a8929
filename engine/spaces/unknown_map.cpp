#include "engine/spaces/unknown_map.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>

#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {

constexpr std::uint8_t all_axes = 7;

}  // namespace

FunctionUse::FunctionUse(const Discretisation& grid)
    : active(grid.function_count()), site(active.size()), reacts(active.size()) {
  for (int function = 0; function < grid.function_count(); ++function) {
    site[function] = function - (grid.is_node(function) ? 0 : grid.triangle_and_place(function)[1]);
  }
}

UnknownMap::UnknownMap(const Discretisation& grid)
    : grid_(grid),
      holds_(grid.surface),
      traction_axes_(grid.surface.held),
      has_own_unknowns_(grid.mesh().nodes.size(), 1) {
  find_ties();
  for (const std::vector<int>& triangles : grid.surface.rigid_faces) {
    add_rigid_face(triangles);
  }
  for (int node = 0; node < grid.mesh().node_count(); ++node) {
    if (has_own_unknowns_[node] != 0) {
      for (const Vec3& direction : holds_.free_directions(node)) {
        unknowns_.push_back({static_cast<int>(entries_.size())});
        add_node_entries(node, direction);
      }
    }
  }
  add_tractions();
  flux_ties_ = flux_ties(grid.surface, holds_, has_own_unknowns_);
}

void UnknownMap::find_ties() {
  for (int node = 0; node < grid_.mesh().node_count(); ++node) {
    const int leader = holds_.leader_of(node);
    if (leader != node) {
      followers_.emplace(leader, std::pair(node, grid_.gain_of(node)));
      has_own_unknowns_[node] = 0;
    }
    if (grid_.roles[node] == NodeRole::fixed_rim) {
      has_own_unknowns_[leader] = 0;
    }
  }
  for (const auto& [crack, behind, ahead] : grid_.surface.mouths) {
    has_own_unknowns_[crack] = 0;
    if (behind != ahead) {
      followers_.emplace(holds_.leader_of(behind), std::pair(crack, grid_.gain_of(crack)));
      followers_.emplace(holds_.leader_of(ahead), std::pair(crack, -grid_.gain_of(crack)));
    }
  }
}

void UnknownMap::add_node_entries(int leader, const Vec3& displacement) {
  entries_.push_back({leader, grid_.gain_of(leader) * displacement});
  for (auto [at, end] = followers_.equal_range(leader); at != end; ++at) {
    entries_.push_back({at->second.first, at->second.second * displacement});
  }
}

// The face keeps the motions that the other supports of its nodes allow.
void UnknownMap::add_rigid_face(std::span<const int> triangles) {
  RigidFace face;
  geometry::Box bounds;
  for (const int triangle : triangles) {
    traction_axes_[triangle] = all_axes;
    for (const int node : grid_.mesh().nodes_of(triangle)) {
      bounds.include(grid_.mesh().nodes[node]);
      if (std::exchange(has_own_unknowns_[holds_.leader_of(node)], 0) != 0) {
        face.leaders.push_back(holds_.leader_of(node));
      }
    }
  }
  face.centre = bounds.centre();
  face.size = bounds.diagonal();
  face.held.setZero();
  for (const int leader : face.leaders) {
    const auto rows = motion_rows(arm(face, leader));
    face.held += rows.transpose() * holds_.held_at(leader) * rows;
  }
  face.motions = unfelt_motions(face.held);
  face.first_unknown = size();
  for (const Motion motion : face.motions.colwise()) {
    unknowns_.push_back({static_cast<int>(entries_.size()), static_cast<int>(rigid_faces_.size())});
    for (const int leader : face.leaders) {
      add_node_entries(leader, displacement_of(motion, arm(face, leader)));
    }
  }
  rigid_faces_.push_back(std::move(face));
}

// Where a support is more than a clamp or roller, its whole traction is unknown.
void UnknownMap::add_tractions() {
  const Surface& surface = grid_.surface;
  for (const SupportedTriangle& slide : surface.slides) {
    traction_axes_[slide.triangle] = all_axes;
  }
  for (const Spring& spring : surface.springs) {
    traction_axes_[spring.triangle] = all_axes;
  }
  for (const int triangle : surface.contact_faces) {
    traction_axes_[triangle] = surface.kind_of(triangle) == ShellKind::crack ? 0 : all_axes;
  }
  std::vector<int> twins(traction_axes_.size(), -1);
  for (const auto& [triangle, twin] : surface.joints) {
    traction_axes_[triangle] = traction_axes_[twin] = all_axes;
    twins[triangle] = twin;
    twins[twin] = triangle;
  }
  for (std::uint8_t& axes : traction_axes_) {
    axes &= surface.components();
  }
  for (int function = grid_.mesh().node_count(); function < grid_.function_count(); ++function) {
    const auto [triangle, k] = grid_.triangle_and_place(function);
    for (int c = 0; c < 3 && twins[triangle] < triangle; ++c) {
      if ((traction_axes_[triangle] >> c & 1) == 0) {
        continue;
      }
      unknowns_.push_back({static_cast<int>(entries_.size())});
      entries_.push_back({function, geometry::unit_vector(c) / grid_.gain_of(function)});
      if (twins[triangle] >= 0) {
        const int twin = grid_.traction_function(twins[triangle], Joint::twin_place[k]);
        entries_.push_back({twin, -geometry::unit_vector(c) / grid_.gain_of(twin)});
      }
    }
  }
}

std::span<const UnknownMap::Entry> UnknownMap::entries_of(int unknown) const {
  const std::span rest = std::span(entries_).subspan(unknowns_[unknown].first_entry);
  return unknown + 1 < size()
             ? rest.first(unknowns_[unknown + 1].first_entry - unknowns_[unknown].first_entry)
             : rest;
}

std::vector<UnknownMap::Tie> UnknownMap::ties() const {
  std::vector<Tie> ties;
  for (const auto& [leader, direction, source, weight] : flux_ties_) {
    const Vec3 per_value = weight / grid_.gain_of(source);
    ties.push_back({leader, grid_.gain_of(leader) * direction, source, per_value});
    for (auto [at, end] = followers_.equal_range(leader); at != end; ++at) {
      ties.push_back({at->second.first, at->second.second * direction, source, per_value});
    }
  }
  return ties;
}

Motion UnknownMap::rigid_values(int unknown) const {
  if (const int index = rigid_face_of(unknown); index >= 0) {
    const RigidFace& face = rigid_faces_[index];
    const Motion motion = face.motions.col(unknown - face.first_unknown);
    Motion values = motion_rows(face.centre).transpose() * motion.head<3>();
    values.tail<3>() += face.size * motion.tail<3>();
    return values;
  }
  const Entry& entry = entries_of(unknown).front();
  return resultant_of(normalized(entry.weight), grid_.point_of(entry.function));
}

FunctionUse UnknownMap::use() const {
  FunctionUse result(grid_);
  for (const Entry& entry : entries_) {
    result.active[entry.function] = 1;
  }
  geometry::DisjointSets sites(grid_.function_count());
  for (const auto& [leader, follower] : followers_) {
    sites.join(leader, follower.first);
  }
  for (const auto& [triangle, twin] : grid_.surface.joints) {
    sites.join(grid_.traction_function(triangle, 0), grid_.traction_function(twin, 0));
  }
  std::vector<int> lowest(result.site.size(), -1);
  for (int function = 0; function < grid_.function_count(); ++function) {
    int& first = lowest[sites.find(result.site[function])];
    result.site[function] = first = first < 0 ? function : first;
  }
  for (int triangle = 0; triangle < grid_.mesh().triangle_count(); ++triangle) {
    for (const int node : grid_.mesh().nodes_of(triangle)) {
      result.reacts[node] |= traction_axes_[triangle] != 0 ? 1 : 0;
    }
  }
  for (const int triangle : grid_.surface.contact_faces) {
    for (const int node : grid_.mesh().nodes_of(triangle)) {
      result.reacts[node] = 1;
    }
  }
  for (const MouthNode& mouth : grid_.surface.mouths) {
    result.reacts[mouth.crack] = result.reacts[mouth.behind] | result.reacts[mouth.ahead];
  }
  return result;
}

// Per leader, the background of the stiffest region that has the node.
std::vector<Vec3> UnknownMap::stiffest_background(const BoundaryValues& values) const {
  std::vector<Vec3> chosen(grid_.mesh().nodes.size());
  std::vector<double> gains(chosen.size());
  for (int node = 0; node < std::ssize(values.background); ++node) {
    if (const int leader = holds_.leader_of(node); grid_.gain_of(node) > gains[leader]) {
      gains[leader] = grid_.gain_of(node);
      chosen[leader] = values.background[node];
    }
  }
  return chosen;
}

// In its free directions a node starts from the background, so that a load case touches few
// functions. At a joint that is the stiffer side's: forced into the softer side's shape, it would
// carry a stress far above the solution's, and the solver's tolerance would refer to that.
std::vector<Vec3> UnknownMap::given_nodes(const BoundaryValues& values) const {
  const auto background = [&](int node) {
    return values.background.empty() ? Vec3{} : values.background[node];
  };
  const std::vector<Vec3> start = stiffest_background(values);
  std::vector<Vec3> totals = holds_.least_displacements(values.displacement);
  for (const RigidFace& face : rigid_faces_) {
    Motion pull = Motion::Zero();
    for (const int leader : face.leaders) {
      pull += resultant_of(totals[leader], arm(face, leader));
    }
    Motion motion = (face.held + face.motions * face.motions.transpose()).ldlt().solve(pull);
    MotionMatrix gram = MotionMatrix::Zero();
    Motion rest = Motion::Zero();
    for (const int leader : face.leaders) {
      const Vec3 at = arm(face, leader);
      add_gram(gram, 1, at);
      rest += resultant_of(start[leader] - displacement_of(motion, at), at);
    }
    motion += fit_within(face.motions, gram) * rest;
    for (const int leader : face.leaders) {
      totals[leader] = displacement_of(motion, arm(face, leader));
    }
  }
  for (int node = 0; node < grid_.mesh().node_count() && !values.background.empty(); ++node) {
    if (has_own_unknowns_[node] != 0) {
      totals[node] += start[node] - from_eigen(holds_.held_at(node) * to_eigen(start[node]));
    }
  }
  const std::vector<Vec3> untied = flux_ties_.empty() ? std::vector<Vec3>() : totals;
  for (const auto& [leader, direction, source, weight] : flux_ties_) {
    totals[leader] += dot(weight, untied[holds_.leader_of(source)]) * direction;
  }
  std::vector<Vec3> given(totals.size());
  for (int node = 0; node < grid_.mesh().node_count(); ++node) {
    if (grid_.roles[node] != NodeRole::fixed_rim) {
      given[node] = grid_.gain_of(node) * (totals[holds_.leader_of(node)] - background(node));
    }
  }
  for (const auto& [crack, behind, ahead] : grid_.surface.mouths) {
    given[crack] = given[behind] - given[ahead];
  }
  return given;
}

}  // namespace betti::engine
