#include "io/mesh/repair/polygon.hpp"

#include <tuple>
#include <vector>

#include "geometry/defects.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

/// Cuts ears off a polygon: corners whose triangle lies inside it.
class EarCutter {
 public:
  EarCutter(geometry::Mesh& mesh, std::span<const int> corners)
      : mesh_(mesh), ring_(corners.begin(), corners.end()), diagonals_(corners.size()) {
    for (int k = 1; k + 1 < size(); ++k) {
      normal_ += cross(at(k) - at(0), at(k + 1) - at(0));
    }
    normal_ = normalized(normal_);
    for (int k = 0; k < size(); ++k) {
      diagonals_[k] = diagonal(k);
    }
  }

  void cut_all() {
    while (size() > 3) {
      const int ear = best_ear();
      mesh_.triangles.push_back({node(ear - 1), node(ear), node(ear + 1)});
      ring_.erase(ring_.begin() + ear);
      diagonals_.erase(diagonals_.begin() + ear);
      for (const int k : {wrapped(ear - 1), wrapped(ear)}) {
        diagonals_[k] = diagonal(k);
      }
    }
    if (turn(at(0), at(1), at(2)) < 0) {
      refuse();
    }
    mesh_.triangles.push_back({ring_[0], ring_[1], ring_[2]});
  }

 private:
  /// Corners that bend by less are straight, within the digits that files have.
  static constexpr double straight = 1e-5;

  [[nodiscard]] int size() const { return static_cast<int>(ring_.size()); }
  [[nodiscard]] int wrapped(int k) const { return (k + size()) % size(); }
  [[nodiscard]] int node(int k) const { return ring_[wrapped(k)]; }
  [[nodiscard]] const Vec3& at(int k) const { return mesh_.nodes[node(k)]; }

  /// How far c lies to the left of a-b, relative to the length of a-b.
  [[nodiscard]] double turn(const Vec3& a, const Vec3& b, const Vec3& c) const {
    return dot(cross(b - a, c - a), normal_) / dot(b - a, b - a);
  }

  /// The length of the cut that takes corner k off; infinite if that is no ear.
  [[nodiscard]] double diagonal(int k) const {
    const Vec3& a = at(k - 1);
    const Vec3& b = at(k);
    const Vec3& c = at(k + 1);
    const double height = turn(c, a, b);
    if (!(height > 0)) {
      return HUGE_VAL;
    }
    // A cut along a nearly straight run leaves a sliver, so it is the last choice.
    double clearance = height;
    for (const int other : ring_) {
      const Vec3& p = mesh_.nodes[other];
      if (p != a && p != b && p != c && turn(a, b, p) >= -straight && turn(b, c, p) >= -straight) {
        clearance = std::min(clearance, -turn(c, a, p));
      }
    }
    return clearance <= 0 ? HUGE_VAL : norm(c - a) * (clearance < straight ? 1 / straight : 1);
  }

  /// Among equal cuts, the tip with the lowest coordinates decides.
  [[nodiscard]] int best_ear() const {
    const double shortest = std::ranges::min(diagonals_);
    if (!(shortest < HUGE_VAL)) {
      refuse();
    }
    const auto rank = [&](int k) {
      return std::tuple(!(diagonals_[k] <= shortest * (1 + 1e-6)), at(k).x, at(k).y, at(k).z);
    };
    int best = 0;
    for (int k = 1; k < size(); ++k) {
      best = rank(k) < rank(best) ? k : best;
    }
    return best;
  }

  [[noreturn]] void refuse() const {
    geometry::DefectPlace place;
    for (int k = 0; k < size(); ++k) {
      place.edges.push_back({at(k), at(k + 1)});
    }
    throw geometry::InputError(
        "the face with the corner " + describe(at(0)) +
            " crosses itself, has no area, or has a corner that is not finite",
        std::move(place));
  }

  geometry::Mesh& mesh_;
  std::vector<int> ring_;
  std::vector<double> diagonals_;
  Vec3 normal_;
};

}  // namespace

void add_polygon(geometry::Mesh& mesh, std::span<const int> corners) {
  if (corners.size() == 3) {
    mesh.triangles.push_back({corners[0], corners[1], corners[2]});
  } else {
    EarCutter(mesh, corners).cut_all();
  }
}

void add_flat_face(geometry::Mesh& mesh, std::vector<int>& corners) {
  for (std::size_t k = 0; k < corners.size() && corners.size() > 3;) {
    const Vec3& point = mesh.nodes[corners[k]];
    const Vec3& next = mesh.nodes[corners[(k + 1) % corners.size()]];
    const Vec3& after = mesh.nodes[corners[(k + 2) % corners.size()]];
    if (norm(next - point) <= 1e-9 * norm(after - point)) {
      corners.erase(corners.begin() + static_cast<std::ptrdiff_t>(k));
    } else {
      ++k;
    }
  }
  for (std::size_t k = 2; k < corners.size(); ++k) {
    if (corners.size() == 3 ||
        !geometry::lacks_area(
            {mesh.nodes[corners[0]], mesh.nodes[corners[k - 1]], mesh.nodes[corners[k]]})) {
      add_polygon(mesh, corners);
      return;
    }
  }
  mesh.triangles.push_back({corners[0], corners[1], corners[2]});
}

}  // namespace betti::io
