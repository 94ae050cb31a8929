#include "meshing/weld.hpp"

#include <bit>
#include <cstdint>
#include <numeric>
#include <utility>

namespace betti::meshing {
namespace {

using geometry::Mesh;
using geometry::Vec3;

std::vector<int> nodes_on_open_edges(const Mesh& mesh) {
  std::vector<bool> is_open(mesh.nodes.size(), false);
  for (const geometry::Side& side : open_sides(mesh)) {
    is_open[side.from(mesh)] = is_open[side.to(mesh)] = true;
  }
  std::vector<int> open;
  for (int node = 0; node < mesh.node_count(); ++node) {
    if (is_open[node]) {
      open.push_back(node);
    }
  }
  return open;
}

void renumber(Mesh& mesh, const std::vector<int>& new_number) {
  for (auto* triples : {&mesh.triangles, &mesh.middles}) {
    for (geometry::Triangle& t : *triples) {
      t = {new_number[t[0]], new_number[t[1]], new_number[t[2]]};
    }
  }
}

std::uint64_t hash_of(const Vec3& point) {
  std::uint64_t hash = 0;
  for (int axis = 0; axis < 3; ++axis) {
    // Adding zero turns -0 into 0.
    hash ^= std::bit_cast<std::uint64_t>(point[axis] + 0.0);
    hash = (hash ^ (hash >> 32)) * 0x9E3779B97F4A7C15;
  }
  return hash >> 32;
}

/// An STL file repeats each node about six times, so this is a flat hash table.
void match_equal(const Mesh& mesh, const std::vector<int>& open, std::vector<int>& match) {
  std::vector<int> table(std::bit_ceil(2 * open.size()), -1);
  for (const int node : open) {
    std::size_t slot = hash_of(mesh.nodes[node]) % table.size();
    while (table[slot] >= 0 && mesh.nodes[table[slot]] != mesh.nodes[node]) {
      slot = (slot + 1) % table.size();
    }
    table[slot] = table[slot] < 0 ? node : table[slot];
    match[node] = table[slot];
  }
}

/// Sweeps along a skew direction, in which the nodes of no real mesh line up.
void match_close(const Mesh& mesh, const std::vector<int>& open, std::vector<int>& match) {
  geometry::Box box;
  std::vector<double> reach(mesh.nodes.size(), HUGE_VAL);
  for (const geometry::Triangle& t : mesh.triangles) {
    for (int k = 0; k < 3; ++k) {
      box.include(mesh.nodes[t[k]]);
      for (const int other : {t[(k + 1) % 3], t[(k + 2) % 3]}) {
        reach[t[k]] = std::min(reach[t[k]], 1e-3 * norm(mesh.nodes[other] - mesh.nodes[t[k]]));
      }
    }
  }
  const Vec3 direction = normalized(Vec3{0.7548776662, 0.5698402910, 0.4301597090});
  std::vector<std::pair<double, int>> sweep;
  for (const int node : open) {
    reach[node] = std::min(reach[node], 1e-5 * box.diagonal());
    sweep.emplace_back(dot(mesh.nodes[node] - box.low, direction), node);
  }
  std::ranges::sort(sweep);
  for (std::size_t i = 0; i < sweep.size(); ++i) {
    const auto [position, node] = sweep[i];
    for (std::size_t j = i; j > 0 && position - sweep[j - 1].first <= reach[node]; --j) {
      const int other = sweep[j - 1].second;
      if (norm(mesh.nodes[other] - mesh.nodes[node]) <= std::min(reach[node], reach[other])) {
        match[node] = match[other];
        break;
      }
    }
  }
}

}  // namespace

std::vector<geometry::Side> open_sides(const Mesh& mesh) {
  const geometry::Edges edges = edges_of(mesh);
  std::vector<int> uses(edges.nodes.size(), 0);
  for (const std::array<int, 3>& sides : edges.of_triangle) {
    for (const int edge : sides) {
      ++uses[edge];
    }
  }
  std::vector<geometry::Side> open;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      if (uses[edges.of_triangle[t][k]] == 1) {
        open.push_back({t, k});
      }
    }
  }
  return open;
}

int weld_open_edges(Mesh& mesh) {
  int welded = 0;
  for (const auto find_matches : {match_equal, match_close}) {
    const std::vector<int> open = nodes_on_open_edges(mesh);
    if (open.empty()) {
      break;
    }
    std::vector<int> match(mesh.nodes.size());
    std::iota(match.begin(), match.end(), 0);
    find_matches(mesh, open, match);
    renumber(mesh, match);
    welded += static_cast<int>(std::ranges::count_if(open, [&](int n) { return match[n] != n; }));
  }
  return welded;
}

int drop_unused_nodes(Mesh& mesh) {
  std::vector<int> new_number(mesh.nodes.size(), -1);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (const int node : mesh.nodes_of(t)) {
      new_number[node] = 0;
    }
  }
  std::vector<Vec3> kept;
  for (int node = 0; node < mesh.node_count(); ++node) {
    if (new_number[node] == 0) {
      new_number[node] = static_cast<int>(kept.size());
      kept.push_back(mesh.nodes[node]);
    }
  }
  renumber(mesh, new_number);
  const auto dropped = static_cast<int>(mesh.nodes.size() - kept.size());
  mesh.nodes = std::move(kept);
  return dropped;
}

}  // namespace betti::meshing
