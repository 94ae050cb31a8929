#include "io/report/preview.hpp"

#include <algorithm>
#include <map>

#include "io/results/facets.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

/// The positions in `solids` of those that an element bounds; 0 alone if it has none.
std::vector<int> solids_of(const TaggedMesh& tagged, int element) {
  std::vector<int> positions;
  for (const int number : tagged.role(element).solids) {
    const auto found = std::ranges::find(tagged.solids, number, &Solid::number);
    if (found != tagged.solids.end()) {
      positions.push_back(static_cast<int>(found - tagged.solids.begin()));
    }
  }
  return positions.empty() ? std::vector{0} : positions;
}

/// A moment is left out, and a force is spread evenly.
Vec3 given_traction(const engine::Condition& condition, const geometry::Corners& facet, int element,
                    double area) {
  const engine::Site site{geometry::centroid(facet), element};
  const Vec3 normal = geometry::normal(facet);
  const auto at_site = [&](const engine::Value& value) { return value ? value(site) : 0; };
  Vec3 traction{at_site(condition.traction[0]), at_site(condition.traction[1]),
                at_site(condition.traction[2])};
  traction += condition.force.value_or(Vec3()) / area - at_site(condition.pressure) * normal;
  return traction + std::min(dot(condition.bearing.value_or(Vec3()), normal), 0.0) / area * normal;
}

class Preview {
 public:
  /// An element between two solids is there once for each.
  Preview(const TaggedMesh& tagged, const geometry::Mesh& oriented) : mesh_(oriented) {
    const std::vector<geometry::Triangle> facets = facets_of(oriented);
    const int each = static_cast<int>(facet_places(oriented.order()).size());
    blank_.order = oriented.order();
    blank_.mesh.nodes = oriented.nodes;
    blank_.displacement.resize(oriented.nodes.size());
    for (int element = 0; element < oriented.triangle_count(); ++element) {
      for (const int solid : solids_of(tagged, element)) {
        for (int facet = each * element; facet < each * (element + 1); ++facet) {
          add_facet(facets[facet], tagged.face_of_triangle[element], solid);
          element_.push_back(element);
        }
      }
    }
    blank_.stress.resize(points_.size());
    blank_.stress_error.resize(points_.size());
    blank_.traction.resize(element_.size());
    blank_.on_crack.resize(element_.size());
    blank_.condition_of_triangle.assign(element_.size(), -1);
  }

  [[nodiscard]] const engine::Results& blank() const { return blank_; }

  void add(const std::vector<engine::Condition>& conditions, engine::Results& results) const {
    const int first = static_cast<int>(results.conditions.size());
    results.conditions.resize(first + conditions.size());
    std::vector<int> owner(mesh_.triangles.size(), -1);
    for (int i = 0; i < std::ssize(conditions); ++i) {
      for (const int element : conditions[i].triangles) {
        owner[element] = i;
        results.conditions[first + i].area += geometry::area(mesh_.corners(element));
      }
    }
    for (int t = 0; t < std::ssize(element_); ++t) {
      if (const int i = owner[element_[t]]; i >= 0) {
        results.condition_of_triangle[t] = first + i;
        results.on_crack[t] |= static_cast<std::uint8_t>(conditions[i].crack);
        results.traction[t] = given_traction(conditions[i], results.mesh.corners(t), element_[t],
                                             results.conditions[first + i].area);
      }
    }
  }

 private:
  /// Each face has points of its own, so that the page finds its outline.
  void add_facet(const geometry::Triangle& facet, int face, int solid) {
    blank_.mesh.triangles.push_back(facet);
    blank_.face_of_triangle.push_back(face);
    blank_.material_of_triangle.push_back(solid);
    for (int& corner : blank_.stress_points_of_triangle.emplace_back(facet)) {
      const auto [entry, is_new] = points_.try_emplace({corner, face, solid}, points_.size());
      if (is_new) {
        blank_.node_of_stress_point.push_back(corner);
      }
      corner = entry->second;
    }
  }

  const geometry::Mesh& mesh_;
  engine::Results blank_;
  std::vector<int> element_;                  ///< Per facet.
  std::map<std::array<int, 3>, int> points_;  ///< By node, face and solid.
};

}  // namespace

engine::Results preview(const TaggedMesh& tagged, const geometry::Mesh& oriented,
                        const engine::Problem& problem) {
  const Preview surface(tagged, oriented);
  engine::Results shared = surface.blank();
  surface.add(problem.conditions, shared);
  std::vector<engine::Results> cases(problem.cases.size(), shared);
  for (std::size_t i = 0; i < cases.size(); ++i) {
    cases[i].name = problem.cases[i].name;
    surface.add(problem.cases[i].conditions, cases[i]);
  }
  shared.cases = std::move(cases);
  return shared;
}

}  // namespace betti::io
