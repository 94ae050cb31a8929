#include "meshing/folds.hpp"

#include <fmt/format.h>

#include <set>
#include <utility>

#include "geometry/describe.hpp"

namespace betti::meshing {
namespace {

using geometry::Vec3;

class FoldMender {
 public:
  explicit FoldMender(TaggedMesh& surface)
      : mesh_(surface.mesh), faces_(surface.face_of_triangle), users_(mesh_.nodes.size()) {
    for (int t = 0; t < mesh_.triangle_count(); ++t) {
      for (const int node : mesh_.middles[t]) {
        users_[node].push_back(t);
      }
    }
    for (const Group& group : surface.groups) {
      for (const int t : group.triangles) {
        for (const int node : mesh_.middles[t]) {
          if (!std::ranges::all_of(users_[node], [&](int user) {
                return std::ranges::binary_search(group.triangles, user);
              })) {
            borders_.insert(node);
          }
        }
      }
    }
  }

  /// Keeps the shape: a node moves along its edge, or across it within a flat face.
  void slide(std::span<const int> folded) {
    constexpr int sweeps = 6;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (const int t : folded) {
        for (int k = 0; k < 3 && jacobian(t) < good_jacobian; ++k) {
          centre_on_edge(t, k);
          if (lies_in_flat_face(mesh_.middles[t][k])) {
            bend_in_plane(t, k);
          }
        }
      }
    }
  }

  /// Shrinks the bulges of folded triangles, and of those that this folds. The edge that helps most
  /// goes first. Returns the node that has moved farthest, if any has.
  std::optional<std::pair<double, Vec3>> straighten(std::vector<int> pending) {
    const std::vector<Vec3> before = mesh_.nodes;
    std::optional<std::pair<double, Vec3>> farthest;
    for (std::size_t next = 0; next < pending.size(); ++next) {
      const int t = pending[next];
      while (jacobian(t) <= least_sound_jacobian && !mesh_.shape(t).is_flat()) {
        const int k = side_to_straighten(t);
        const int node = mesh_.middles[t][k];
        mesh_.nodes[node] = straighter(t, k);
        pending.insert(pending.end(), users_[node].begin(), users_[node].end());
        const double moved = norm(mesh_.nodes[node] - before[node]);
        if (!farthest || moved > farthest->first) {
          farthest = {moved, before[node]};
        }
      }
    }
    return farthest;
  }

 private:
  static constexpr double good_jacobian = 0.3;

  [[nodiscard]] double jacobian(int t) const { return mesh_.shape(t).least_jacobian(); }
  [[nodiscard]] Vec3 chord(int t, int k) const {
    return mesh_.corners(t)[(k + 1) % 3] - mesh_.corners(t)[k];
  }

  [[nodiscard]] double least_jacobian_at(int node) const {
    double least = HUGE_VAL;
    for (const int t : users_[node]) {
      least = std::min(least, jacobian(t));
    }
    return least;
  }

  /// Keeps the move only if the worst triangle at the node gains by it.
  bool try_move(int node, const Vec3& step) {
    const double before = least_jacobian_at(node);
    const Vec3 old = std::exchange(mesh_.nodes[node], mesh_.nodes[node] + step);
    if (least_jacobian_at(node) > before) {
      return true;
    }
    mesh_.nodes[node] = old;
    return false;
  }

  /// On the edge's own parabola, x(u) = a + u c + 4 u (1 - u) b, the point over the chord's middle
  /// has u + 4 u (1 - u) e = 1/2, with e = b.c / c.c.
  void centre_on_edge(int t, int k) {
    const Vec3 bulge = mesh_.shape(t).bulges[k];
    const Vec3 c = chord(t, k);
    const double e = dot(bulge, c) / dot(c, c);
    const double shift = -2 * e / (1 + std::sqrt(1 + 16 * e * e));  // u - 1/2
    try_move(mesh_.middles[t][k], shift * c - 4 * shift * shift * bulge);
  }

  /// Whether both triangles at a node lie in one plane, one face and the same groups.
  [[nodiscard]] bool lies_in_flat_face(int node) const {
    const std::vector<int>& pair = users_[node];
    if (pair.size() != 2 || faces_[pair[0]] != faces_[pair[1]] || borders_.contains(node)) {
      return false;
    }
    const geometry::Corners plane = mesh_.corners(pair[0]);
    return std::ranges::all_of(pair, [&](int t) {
      return std::ranges::all_of(mesh_.nodes_of(t), [&](int other) {
        return std::abs(dot(mesh_.nodes[other] - plane[0], normal(plane))) <=
               1e-5 * longest_edge(plane);
      });
    });
  }

  void bend_in_plane(int t, int k) {
    const Vec3 across = cross(normal(mesh_.corners(t)), chord(t, k));
    constexpr int halvings = 8;
    for (int level = 3; level < 3 + halvings; ++level) {
      const Vec3 step = std::ldexp(1.0, -level) * across;
      if (!try_move(mesh_.middles[t][k], step)) {
        try_move(mesh_.middles[t][k], -step);
      }
    }
  }

  /// Three quarters of the bulge; none, once it is very small.
  [[nodiscard]] Vec3 straighter(int t, int k) const {
    const Vec3 bulge = mesh_.shape(t).bulges[k];
    const double kept = norm(bulge) > 1e-4 * norm(chord(t, k)) ? 0.75 : 0;
    return 0.5 * (mesh_.corners(t)[k] + mesh_.corners(t)[(k + 1) % 3]) + kept * bulge;
  }

  [[nodiscard]] int side_to_straighten(int t) const {
    const geometry::CurvedTriangle shape = mesh_.shape(t);
    std::array<double, 3> gains{};
    for (int k = 0; k < 3; ++k) {
      geometry::CurvedTriangle trial = shape;
      trial.bulges[k] = 0.75 * trial.bulges[k];
      gains[k] = shape.bulges[k] == Vec3{} ? -HUGE_VAL : trial.least_jacobian();
    }
    return static_cast<int>(std::ranges::max_element(gains) - gains.begin());
  }

  geometry::Mesh& mesh_;
  const std::vector<int>& faces_;
  std::vector<std::vector<int>> users_;  ///< Per middle node, its triangles.
  std::set<int> borders_;                ///< The middle nodes on the outline of a group.
};

std::vector<int> folded_triangles(const geometry::Mesh& mesh) {
  std::vector<int> folded;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (mesh.shape(t).least_jacobian() <= least_sound_jacobian) {
      folded.push_back(t);
    }
  }
  return folded;
}

/// Where straightening has moved the surface by more than 1/1,000 of the part.
void ask_for_finer_mesh(const geometry::Mesh& bent, TaggedMesh& surface) {
  const double harmless = 1e-3 * bent.bounds().diagonal();
  for (int t = 0; t < bent.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int node = bent.middles[t][k];
      const double length = norm(bent.corners(t)[(k + 1) % 3] - bent.corners(t)[k]);
      if (norm(bent.nodes[node] - surface.mesh.nodes[node]) > harmless) {
        surface.needed_sizes.push_back({bent.nodes[node], length / 2, length / 2});
      }
    }
  }
}

}  // namespace

void mend_folds(TaggedMesh& surface) {
  const std::vector<int> folded = folded_triangles(surface.mesh);
  if (folded.empty()) {
    return;
  }
  surface.note_repair(std::ssize(folded), "Folded curved triangles mended by moving middle nodes");
  FoldMender mender(surface);
  mender.slide(folded);
  const geometry::Mesh bent = surface.mesh;
  // Sliding may have shared a fold with a sound neighbour.
  if (const auto farthest = mender.straighten(folded_triangles(bent))) {
    ask_for_finer_mesh(bent, surface);
    surface.warnings.push_back(fmt::format(
        "Edges of folded triangles were straightened, which moved the surface by up to {:.2g}, at "
        "{}. Mesh more finely there if the stress there matters.",
        farthest->first, describe(farthest->second)));
  }
}

}  // namespace betti::meshing
