#include "meshing/remesh/remesher.hpp"

#include <utility>

namespace betti::meshing {
namespace {

using geometry::Vec3;

// The halves of a split edge are not collapsed again.
constexpr double longest_stretch = 1.4;
constexpr double shortest_stretch = 0.68;

double cotangent_at(const Vec3& tip, const Vec3& a, const Vec3& b) {
  return dot(a - tip, b - tip) / norm(cross(a - tip, b - tip));
}

}  // namespace

Remesher::Remesher(const ReferenceSurface& surface, SizeAt size_at)
    : surface_(&surface), size_at_(std::move(size_at)) {
  const geometry::Mesh& source = surface.mesh();
  for (const Vec3& node : source.nodes) {
    mesh_.vertices.push_back({node, size_at_(node)});
  }
  for (int t = 0; t < source.triangle_count(); ++t) {
    mesh_.add({source.triangles[t], surface.patch_of(t), normal(source.corners(t))});
  }
  for (const Curve& curve : surface.curves()) {
    add_curve(curve);
  }
}

int Remesher::add_curve(const Curve& curve) {
  const auto c = static_cast<int>(curves_.size());
  curves_.push_back(curve);
  for (std::size_t i = 1; i < curve.nodes.size(); ++i) {
    mesh_.curve_of_edge[edge_key(curve.nodes[i - 1], curve.nodes[i])] = c;
    if (i + 1 < curve.nodes.size()) {
      mesh_.vertices[curve.nodes[i]].curve = c;
      mesh_.vertices[curve.nodes[i]].place = curve.places[i];
    }
  }
  mesh_.vertices[curve.nodes.front()].is_corner = true;
  mesh_.vertices[curve.nodes.back()].is_corner = true;
  return c;
}

Remesher::Grade Remesher::grade(std::span<const Facet> facets) const {
  Grade worst;
  for (const Facet& facet : facets) {
    const geometry::Corners p = mesh_.corners(facet);
    const double squares = dot(p[1] - p[0], p[1] - p[0]) + dot(p[2] - p[1], p[2] - p[1]) +
                           dot(p[0] - p[2], p[0] - p[2]);
    const double quality = 4 * std::sqrt(3.0) * area(p) / squares;
    worst.quality = std::min(worst.quality, quality);
    worst.cosine = std::min(worst.cosine, quality > 1e-12 ? dot(normal(p), facet.normal) : -2);
  }
  return worst;
}

std::vector<Remesher::Facet> Remesher::facets_of(std::span<const int> indices) const {
  std::vector<Facet> facets;
  facets.reserve(indices.size());
  for (const int index : indices) {
    facets.push_back(mesh_.facets[index]);
  }
  return facets;
}

bool Remesher::is_sound(const Grade& before, const Grade& after, double enough) {
  constexpr double good_cosine = 0.8;
  return after.cosine >= std::min(before.cosine, good_cosine) &&
         after.quality >= std::min(before.quality, enough);
}

double Remesher::stretch(const EdgeKey& edge) const {
  const WorkingMesh::Vertex& a = mesh_.vertices[edge[0]];
  const WorkingMesh::Vertex& b = mesh_.vertices[edge[1]];
  return mesh_.length(edge) /
         std::min(0.5 * (a.size + b.size), size_at_(0.5 * (a.point + b.point)));
}

double Remesher::place_on(int curve, int vertex) const {
  if (mesh_.vertices[vertex].curve == curve) {
    return mesh_.vertices[vertex].place;
  }
  const Curve& along = curves_[curve];
  return vertex == along.nodes.front() ? 0 : along.length();
}

WorkingMesh::Vertex Remesher::middle_of(const EdgeKey& edge, double share) const {
  WorkingMesh::Vertex middle;
  if (const auto curve = mesh_.curve_along(edge)) {
    middle.curve = *curve;
    middle.place = (1 - share) * place_on(*curve, edge[0]) + share * place_on(*curve, edge[1]);
    middle.point = curves_[*curve].point(middle.place);
  } else {
    const Vec3 on_chord =
        (1 - share) * mesh_.vertices[edge[0]].point + share * mesh_.vertices[edge[1]].point;
    middle.point = surface_->project(mesh_.facets[mesh_.facets_on(edge)[0]].patch, on_chord).point;
  }
  return middle;
}

void Remesher::split(const EdgeKey& edge) {
  const Grade before = grade(facets_of(mesh_.facets_on(edge)));
  const auto index = static_cast<int>(mesh_.vertices.size());
  mesh_.vertices.push_back(middle_of(edge));
  mesh_.split(edge, index);
  WorkingMesh::Vertex& middle = mesh_.vertices[index];
  if (!is_sound(before, grade(facets_of(middle.facets)), before.quality / 8)) {
    middle.point = 0.5 * (mesh_.vertices[edge[0]].point + mesh_.vertices[edge[1]].point);
    middle.is_adrift = true;
  }
  middle.size = size_at_(middle.point);
}

int Remesher::split_long_edges() {
  std::vector<std::pair<double, EdgeKey>> longest_first;
  for (const EdgeKey& edge : mesh_.edges()) {
    if (stretch(edge) > longest_stretch) {
      longest_first.emplace_back(-mesh_.length(edge), edge);
    }
  }
  std::ranges::sort(longest_first);
  for (const auto& [order, edge] : longest_first) {
    split(edge);
  }
  return static_cast<int>(longest_first.size());
}

bool Remesher::try_collapse(int from, int to) {
  if (!mesh_.may_collapse(from, to)) {
    return false;
  }
  const std::vector<int> ring = mesh_.neighbours(from);
  for (const int other : ring) {
    const EdgeKey fresh = edge_key(to, other);
    // Among needles, an edge that is too long already may stay so.
    if (other != to && mesh_.length(fresh) > 1.02 * mesh_.length(edge_key(from, other)) &&
        stretch(fresh) > longest_stretch && mesh_.facets_on(fresh).empty()) {
      return false;
    }
  }
  const std::vector<Facet> before = facets_of(mesh_.vertices[from].facets);
  std::vector<Facet> after;
  for (const Facet& facet : before) {
    if (!facet.has(to)) {
      after.push_back(facet.with(from, to));
    }
  }
  if (!is_sound(grade(before), grade(after), 0.3)) {
    return false;
  }
  mesh_.collapse(from, to);
  return true;
}

void Remesher::collapse_short_edges() {
  std::vector<std::pair<double, EdgeKey>> shortest_first;
  for (const EdgeKey& edge : mesh_.edges()) {
    if (const double ratio = stretch(edge); ratio < shortest_stretch) {
      shortest_first.emplace_back(ratio, edge);
    }
  }
  std::ranges::sort(shortest_first);
  for (const auto& [order, edge] : shortest_first) {
    if (!mesh_.facets_on(edge).empty() && !try_collapse(edge[1], edge[0])) {
      try_collapse(edge[0], edge[1]);
    }
  }
}

bool Remesher::try_flip(const EdgeKey& edge) {
  const std::vector<int> pair = mesh_.facets_on(edge);
  if (pair.size() != 2 || mesh_.is_frozen(edge)) {
    return false;
  }
  const std::array before{mesh_.facets[pair[0]], mesh_.facets[pair[1]]};
  const std::array tips{before[0].opposite(edge), before[1].opposite(edge)};
  const auto cotangent = [&](int tip) {
    return cotangent_at(mesh_.vertices[tip].point, mesh_.vertices[edge[0]].point,
                        mesh_.vertices[edge[1]].point);
  };
  const EdgeKey fresh = edge_key(tips[0], tips[1]);
  if (cotangent(tips[0]) + cotangent(tips[1]) > -1e-6 || mesh_.curve_along(edge) ||
      !mesh_.facets_on(fresh).empty()) {
    return false;
  }
  // On a curved surface, a long new edge would cut through the solid.
  const bool is_flat = dot(before[0].normal, before[1].normal) > 1 - 1e-6;
  std::array after{before[0].with(edge[0], tips[1]), before[1].with(edge[1], tips[0])};
  after[0].normal = after[1].normal = normalized(before[0].normal + before[1].normal);
  if ((!is_flat && stretch(fresh) > longest_stretch) ||
      !is_sound(grade(before), grade(after), grade(before).quality / 2)) {
    return false;
  }
  mesh_.replace(pair[0], after[0]);
  mesh_.replace(pair[1], after[1]);
  return true;
}

void Remesher::flip_edges() {
  std::vector<EdgeKey> pending = mesh_.edges();
  // Off a plane, flips need not come to an end.
  const std::size_t most_trials = 20 * pending.size();
  for (std::size_t next = 0; next < std::min(pending.size(), most_trials); ++next) {
    const EdgeKey edge = pending[next];
    const std::vector<Facet> before = facets_of(mesh_.facets_on(edge));
    if (try_flip(edge)) {
      for (const Facet& facet : before) {
        pending.push_back(edge_key(edge[0], facet.opposite(edge)));
        pending.push_back(edge_key(edge[1], facet.opposite(edge)));
      }
    }
  }
}

void Remesher::relax(int index) {
  const WorkingMesh::Vertex& vertex = mesh_.vertices[index];
  const std::vector<Facet> facets = facets_of(vertex.facets);
  double weights = 0;
  double place = 0;
  Vec3 target;
  if (vertex.curve >= 0) {
    for (const int other : mesh_.neighbours(index)) {
      if (mesh_.curve_along(edge_key(index, other))) {
        const double weight = 1 / (vertex.size + mesh_.vertices[other].size);
        weights += weight;
        place += weight * place_on(vertex.curve, other);
      }
    }
    place = vertex.is_adrift ? vertex.place : place / weights;
    target = curves_[vertex.curve].point(place);
  } else {
    for (const Facet& facet : facets) {
      const auto [a, b, c] = facet.vertices;
      const double size = mesh_.vertices[a].size + mesh_.vertices[b].size + mesh_.vertices[c].size;
      const double weight = area(mesh_.corners(facet)) / (size * size);
      weights += weight;
      target += weight * (centroid(mesh_.corners(facet)) - vertex.point);
    }
    target = surface_->project(facets[0].patch, vertex.point + target / weights).point;
  }
  try_move(index, {.point = target, .place = place},
           vertex.is_adrift ? grade(facets).quality / 4 : 0.5);
}

bool Remesher::try_move(int index, const WorkingMesh::Vertex& target, double enough_quality) {
  WorkingMesh::Vertex& vertex = mesh_.vertices[index];
  const std::vector<Facet> facets = facets_of(vertex.facets);
  const Grade before = grade(facets);
  const Vec3 old = std::exchange(vertex.point, target.point);
  if (!is_sound(before, grade(facets), enough_quality)) {
    vertex.point = old;
    return false;
  }
  vertex.place = target.place;
  vertex.size = size_at_(target.point);
  vertex.is_adrift = false;
  return true;
}

void Remesher::smooth() {
  for (Facet& facet : mesh_.facets) {
    if (facet.patch >= 0 && !mesh_.is_frozen(facet.vertices)) {
      facet.normal = surface_->project(facet.patch, centroid(mesh_.corners(facet))).normal;
    }
  }
  for (int v = 0; v < std::ssize(mesh_.vertices); ++v) {
    if (!mesh_.vertices[v].is_corner && !mesh_.vertices[v].facets.empty()) {
      relax(v);
    }
  }
}

}  // namespace betti::meshing
