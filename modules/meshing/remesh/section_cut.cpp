#include "meshing/remesh/section_cut.hpp"

#include <utility>

namespace betti::meshing {
namespace {

using geometry::Vec3;

/// A vertex moves by up to this share of an edge, to spare a new one.
constexpr double greatest_move = 0.35;
constexpr double least_quality = 0.2;

}  // namespace

SectionCut::SectionCut(Remesher& remesher, Cutter cutter, EdgeTest is_near)
    : remesher_(remesher),
      mesh_(remesher.mesh()),
      cutter_(std::move(cutter)),
      is_near_(std::move(is_near)) {}

int SectionCut::level(int vertex) const {
  const double over = height(point(vertex));
  if (std::abs(over) < 1e-7 * mesh_.vertices[vertex].size || on_section_.contains(vertex)) {
    return 0;
  }
  return over > 0 ? 1 : -1;
}

bool SectionCut::crosses(const EdgeKey& edge) const { return level(edge[0]) * level(edge[1]) < 0; }

std::vector<EdgeKey> SectionCut::near_edges(const EdgeTest& test) const {
  std::vector<EdgeKey> edges = mesh_.edges();
  std::erase_if(edges, [&](const EdgeKey& edge) { return !is_near_(edge) || !test(edge); });
  return edges;
}

std::vector<EdgeKey> SectionCut::edges_on_section() const {
  return near_edges([&](const EdgeKey& e) { return level(e[0]) == 0 && level(e[1]) == 0; });
}

double SectionCut::crossing_share(const EdgeKey& edge) const {
  return bisect([&](double share) {
    return height(remesher_.middle_of(edge, share).point) * level(edge[1]) > 0;
  });
}

SectionCut::Vertex SectionCut::on_section(const EdgeKey& edge, double share) const {
  Vertex vertex = remesher_.middle_of(edge, share);
  const int patch = mesh_.facets[mesh_.facets_on(edge)[0]].patch;
  const double wanted = std::lerp(height(point(edge[0])), height(point(edge[1])), share);
  for (int step = 0; step < 3 && vertex.curve < 0; ++step) {
    const Vec3 normal = remesher_.surface().project(patch, vertex.point).normal;
    const Vec3 up = cutter_.normal(vertex.point);
    const Vec3 uphill = up - dot(up, normal) * normal;
    const Vec3 move = (wanted - height(vertex.point)) / dot(uphill, uphill) * uphill;
    if (norm(move) < 0.25 * mesh_.length(edge)) {
      vertex.point = remesher_.surface().project(patch, vertex.point + move).point;
    }
  }
  return vertex;
}

int SectionCut::split(const EdgeKey& edge, Vertex vertex) {
  const auto index = static_cast<int>(mesh_.vertices.size());
  vertex.size = 0.5 * (mesh_.vertices[edge[0]].size + mesh_.vertices[edge[1]].size);
  mesh_.vertices.push_back(std::move(vertex));
  mesh_.split(edge, index);
  on_section_.insert(index);
  return index;
}

bool SectionCut::try_move(const EdgeKey& edge, double share, const Vertex& target) {
  const int near = edge[share < 0.5 ? 0 : 1];
  if (std::min(share, 1 - share) > greatest_move || mesh_.vertices[near].is_corner ||
      mesh_.vertices[near].curve != target.curve ||
      !remesher_.try_move(near, target, least_quality)) {
    return false;
  }
  on_section_.insert(near);
  return true;
}

void SectionCut::cut(const std::function<double(const Vertex&)>& greatest_miss) {
  const auto crossing = [&] { return near_edges([&](const EdgeKey& e) { return crosses(e); }); };
  // The nearest go first, so that no vertex moves farther than it must.
  std::vector<std::pair<double, EdgeKey>> by_move;
  for (const EdgeKey& edge : crossing()) {
    const double share = crossing_share(edge);
    by_move.emplace_back(std::min(share, 1 - share) * mesh_.length(edge), edge);
  }
  std::ranges::sort(by_move);
  for (const auto& [move, edge] : by_move) {
    if (crosses(edge)) {
      const double share = crossing_share(edge);
      try_move(edge, share, remesher_.middle_of(edge, share));
    }
  }
  for (const EdgeKey& edge : crossing()) {
    for (const int end : edge) {
      if (std::abs(height(point(end))) < greatest_miss(mesh_.vertices[end]) &&
          (mesh_.vertices[end].is_corner || mesh_.vertices[end].curve >= 0)) {
        on_section_.insert(end);
      }
    }
  }
  for (const EdgeKey& edge : crossing()) {
    split(edge, remesher_.middle_of(edge, crossing_share(edge)));
  }
}

void add_as_curves(std::span<const Arc> arcs, Remesher& remesher) {
  std::vector<Vec3> points;
  std::vector<int> corners;
  for (const WorkingMesh::Vertex& vertex : remesher.mesh().vertices) {
    if (vertex.is_corner || vertex.curve >= 0) {
      corners.push_back(static_cast<int>(points.size()));
    }
    points.push_back(vertex.point);
  }
  for (const Curve& curve : curves_of(arcs, points, corners)) {
    remesher.add_curve(curve);
  }
}

}  // namespace betti::meshing
