#include "meshing/remesh/curves.hpp"

#include "geometry/angles.hpp"

namespace betti::meshing {
namespace {

using geometry::Vec3;

constexpr double corner_kink = geometry::radians(5);
constexpr double most_summed_kinks = geometry::radians(25);

class CurveTracer {
 public:
  CurveTracer(std::span<const Arc> arcs, std::span<const Vec3> nodes, std::span<const int> corners)
      : arcs_(arcs),
        nodes_(nodes),
        corners_(corners),
        arcs_at_(nodes.size()),
        is_traced_(arcs.size()) {
    for (int a = 0; a < std::ssize(arcs); ++a) {
      arcs_at_[arcs[a].from].push_back(a);
      arcs_at_[arcs[a].to].push_back(a);
    }
  }

  std::vector<Curve> trace_all() {
    // What the corners leave over are closed loops.
    for (const bool from_corners : {true, false}) {
      for (int node = 0; node < std::ssize(nodes_); ++node) {
        for (const int arc : arcs_at_[node]) {
          if (!is_traced_[arc] && (!from_corners || kink_at(node) > corner_kink)) {
            trace(node, arc);
          }
        }
      }
    }
    return std::move(curves_);
  }

 private:
  [[nodiscard]] int other_end(int arc, int node) const {
    return arcs_[arc].from + arcs_[arc].to - node;
  }

  [[nodiscard]] double kink_at(int node) const {
    if (arcs_at_[node].size() != 2 || std::ranges::binary_search(corners_, node)) {
      return HUGE_VAL;
    }
    const auto tangent = [&](int arc) {
      return normalized(nodes_[other_end(arc, node)] - nodes_[node] + 4 * arcs_[arc].bulge);
    };
    return std::acos(std::min(-dot(tangent(arcs_at_[node][0]), tangent(arcs_at_[node][1])), 1.0));
  }

  void trace(int node, int arc) {
    std::vector<int> chain;
    int start = node;
    for (double kinks = 0; !is_traced_[arc];) {
      is_traced_[arc] = true;
      chain.push_back(arc);
      node = other_end(arc, node);
      if (!(kink_at(node) <= corner_kink)) {
        break;
      }
      kinks += kink_at(node);
      if (kinks > most_summed_kinks) {
        start = add_curve(start, chain);
        chain.clear();
        kinks = 0;
      }
      arc = arcs_at_[node][0] + arcs_at_[node][1] - arc;
    }
    const std::size_t half = start == node ? chain.size() / 2 : 0;
    add_curve(add_curve(start, std::span(chain).first(half)), std::span(chain).subspan(half));
  }

  /// Returns the node at which it ends.
  int add_curve(int node, std::span<const int> chain) {
    if (chain.empty()) {
      return node;
    }
    Curve& curve = curves_.emplace_back(Curve{{node}, {nodes_[node]}, {0}, {}});
    for (const int arc : chain) {
      node = other_end(arc, node);
      curve.places.push_back(curve.length() + norm(nodes_[node] - curve.points.back()));
      curve.nodes.push_back(node);
      curve.points.push_back(nodes_[node]);
      curve.bulges.push_back(arcs_[arc].bulge);
    }
    return node;
  }

  std::span<const Arc> arcs_;
  std::span<const Vec3> nodes_;
  std::span<const int> corners_;
  std::vector<std::vector<int>> arcs_at_;
  std::vector<bool> is_traced_;
  std::vector<Curve> curves_;
};

}  // namespace

geometry::Vec3 Curve::point(double place) const {
  const auto arc =
      std::upper_bound(places.begin() + 1, places.end() - 1, place) - places.begin() - 1;
  const double u = (place - places[arc]) / (places[arc + 1] - places[arc]);
  return points[arc] + u * (points[arc + 1] - points[arc]) + 4 * u * (1 - u) * bulges[arc];
}

std::vector<Curve> curves_of(std::span<const Arc> arcs, std::span<const Vec3> nodes,
                             std::span<const int> corners) {
  return CurveTracer(arcs, nodes, corners).trace_all();
}

}  // namespace betti::meshing
