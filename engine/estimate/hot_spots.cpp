#include "engine/estimate/hot_spots.hpp"

#include <algorithm>
#include <functional>

#include "engine/fields/stress_measures.hpp"
#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {

constexpr double least_prominence = 0.03;
constexpr double least_share_of_peak = 0.3;
constexpr std::size_t most_hot_spots = 12;
constexpr std::size_t most_singular_spots = 4;
// Within a zone, a peak this many elements from the edge has a cause of its own.
constexpr double resolved_elements = 2.5;

// Von Mises stress over the nodes. Where patches meet, the greatest.
class Landscape {
 public:
  Landscape(const Model& model, const Patches& patches, const Results& results)
      : model_(model),
        mesh_(model.surface.mesh),
        heights_(mesh_.nodes.size(), -1),
        points_(heights_.size()) {
    for (int point = 0; point < std::ssize(results.stress); ++point) {
      const int node = patches.node_of_point[point];
      if (const double value = von_mises(results.stress[point]);
          value > heights_[node] && !model.on_crack(patches.triangles_of(point)[0])) {
        heights_[node] = value;
        points_[node] = point;
      }
    }
  }

  [[nodiscard]] double height(int node) const { return heights_[node]; }
  [[nodiscard]] int point(int node) const { return points_[node]; }

  // Calls visit(a, b) for the sides of the flat triangles between the nodes.
  template <class Visit>
  void for_each_link(const Visit& visit) const {
    for (int t = 0; t < model_.shown_triangles; ++t) {
      const geometry::TriangleNodes nodes = mesh_.nodes_of(t);
      for (int k = 0; k < 3 && !model_.on_crack(t); ++k) {
        visit(nodes[k], nodes[mesh_.order() == 1 ? (k + 1) % 3 : 3 + k]);
        if (mesh_.order() == 2) {
          visit(nodes[3 + k], nodes[(k + 1) % 3]);
          visit(nodes[3 + k], nodes[3 + (k + 1) % 3]);
        }
      }
    }
  }

  // The water sinks, and islands join. A peak counts if it stood clear when it joined a higher one.
  [[nodiscard]] std::vector<int> peaks(double least,
                                       const std::function<double(int)>& clearance) const {
    std::vector<int> nodes;
    for (int node = 0; node < mesh_.node_count(); ++node) {
      if (heights_[node] >= least) {
        nodes.push_back(node);
      }
    }
    std::ranges::stable_sort(nodes, std::greater(), [&](int node) { return heights_[node]; });
    std::vector<int> rank(heights_.size(), -1);
    for (int k = 0; k < std::ssize(nodes); ++k) {
      rank[nodes[k]] = k;
    }
    std::vector<std::pair<int, int>> links;
    for_each_link([&](int a, int b) {
      if (rank[a] >= 0 && rank[b] >= 0) {
        links.emplace_back(std::max(rank[a], rank[b]), std::min(rank[a], rank[b]));
      }
    });
    std::ranges::sort(links);
    geometry::DisjointSets islands(static_cast<int>(nodes.size()));
    std::vector<bool> drowned(nodes.size());
    for (const auto& [low, high] : links) {
      if (const int lower = std::max(islands.find(low), islands.find(high));
          islands.find(low) != islands.find(high)) {
        drowned[lower] = heights_[nodes[low]] >= heights_[nodes[lower]] - clearance(nodes[lower]);
        islands.join(low, high);
      }
    }
    std::erase_if(nodes, [&](int node) { return drowned[rank[node]]; });
    return nodes;
  }

 private:
  const Model& model_;
  const geometry::Mesh& mesh_;
  std::vector<double> heights_;  // Negative on cracks and on added ground.
  std::vector<int> points_;
};

struct Candidate {
  Peak peak{-1, {}};
  double error = 0;
};

Candidate highest_outside(const geometry::Mesh& mesh, const Landscape& land,
                          const SingularZones& zones, const Results& results) {
  Candidate best;
  land.for_each_link([&](int a, int b) {
    const auto [inner, outer] = zones.radii[a] < zones.radii[b] ? std::pair(a, b) : std::pair(b, a);
    if (zones.radii[outer] < 1) {
      return;
    }
    const double border = zones.radii[inner] < 1
                              ? (zones.radii[outer] - 1) / (zones.radii[outer] - zones.radii[inner])
                              : 1;
    const double share =
        land.height(inner) > land.height(outer) && std::isfinite(border) ? border : 0;
    if (const double value = std::lerp(land.height(outer), land.height(inner), share);
        value > best.peak.value) {
      best = {{value, mesh.nodes[outer] + share * (mesh.nodes[inner] - mesh.nodes[outer])},
              std::lerp(results.stress_error[land.point(outer)],
                        results.stress_error[land.point(inner)], share)};
    }
  });
  return best;
}

}  // namespace

double find_hot_spots(const Solution& solution, const Patches& patches, const SingularZones& zones,
                      double noise, Results& results) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  const Landscape land(model, patches, results);
  Candidate regular = highest_outside(mesh, land, zones, results);
  std::size_t singular_count = 0;
  // On the flank of a singular edge, the error itself makes small peaks.
  const auto clearance = [&](int node) {
    return std::max(least_prominence * land.height(node),
                    zones.radii[node] < 1 ? 2 * results.stress_error[land.point(node)] : 0);
  };
  for (const int node :
       land.peaks(std::max(least_share_of_peak * regular.peak.value, 0.0), clearance)) {
    const bool singular = zones.elements[node] < (zones.radii[node] < 1 ? resolved_elements : 0.6);
    const Candidate own{{land.height(node), mesh.nodes[node]},
                        results.stress_error[land.point(node)]};
    if (regular.peak.value < 0 || (!singular && own.peak.value > regular.peak.value)) {
      regular = own;
    }
    if (results.hot_spots.size() < most_hot_spots && own.peak.value > noise &&
        (!singular || singular_count++ < most_singular_spots)) {
      const int triangle = model.problem_triangle[patches.triangles_of(land.point(node))[0]];
      const std::vector<int>& faces = solution.problem.face_of_triangle;
      results.hot_spots.push_back({own.peak.point, faces.empty() ? 0 : faces[triangle],
                                   own.peak.value, own.error / own.peak.value, singular});
    }
  }
  results.max_von_mises_regular = regular.peak.value < 0 ? results.max_von_mises : regular.peak;
  // The true peak may also lie where the stress is lower now, but less certain.
  for (int node = 0; node < mesh.node_count(); ++node) {
    if (zones.radii[node] >= 1 && land.height(node) >= 0) {
      regular.error =
          std::max(regular.error,
                   land.height(node) + results.stress_error[land.point(node)] - regular.peak.value);
    }
  }
  return regular.error / std::max(regular.peak.value, noise);
}

}  // namespace betti::engine
