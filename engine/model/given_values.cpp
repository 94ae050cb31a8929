#include "engine/model/given_values.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/model/exact_field.hpp"
#include "engine/model/validation.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

constexpr int formula_degree = 4;
/// Given displacements that differ by less than this share of the largest one agree.
constexpr double displacement_agreement = 1e-3;

class ValueSampler {
 public:
  ValueSampler(const Problem& problem, const Model& model, std::vector<std::string>& warnings)
      : problem_(problem),
        model_(model),
        mesh_(model.surface.mesh),
        warnings_(warnings),
        values_{std::vector<Vec3>(mesh_.nodes.size()), std::vector<Vec3>(mesh_.triangles.size())},
        giver_(mesh_.nodes.size(), {-1, -1, -1}) {}

  BoundaryValues sample() {
    std::vector<std::vector<int>> kept(problem_.conditions.size());
    for (int t = 0; t < model_.given_triangles; ++t) {
      if (model_.condition_of_triangle[t] >= 0) {
        kept[model_.condition_of_triangle[t]].push_back(t);
      }
    }
    for (index_ = 0; index_ < static_cast<int>(kept.size()); ++index_) {
      give_displacements(kept[index_]);
      give_tractions(kept[index_]);
    }
    if (conflict_.gap > displacement_agreement * largest_displacement_) {
      warnings_.push_back(fmt::format(
          "{} and {} give different displacements where they meet, by {:.3g} at {}. The later one "
          "holds there. Stress and support forces at such a step grow as the mesh is refined.",
          label_of(problem_, conflict_.earlier), label_of(problem_, conflict_.later), conflict_.gap,
          geometry::describe(conflict_.point)));
    }
    return std::move(values_);
  }

 private:
  struct Conflict {
    double gap = 0;
    Vec3 point;
    int earlier = 0;
    int later = 0;
  };

  [[nodiscard]] const Condition& condition() const { return problem_.conditions[index_]; }

  [[nodiscard]] double finite(double value, const char* name, const Vec3& point) const {
    if (!(std::abs(value) <= largest_magnitude)) {
      throw geometry::InputError(
          fmt::format("{}: the {} is {} at {}.", label_of(problem_, index_), name,
                      std::isfinite(value) ? "too large" : "not finite", geometry::describe(point)),
          {{point}, {}, {}});
    }
    return value;
  }

  [[nodiscard]] double displacement_at(const Site& site, int axis) const {
    if (condition().exact_displacement) {
      return exact_.displacement(site.point)[axis];
    }
    return condition().displacement[axis](site);
  }

  void give_displacement(int triangle, int node, int axis) {
    const Site site{mesh_.nodes[node], triangle, model_.problem_node[node]};
    const double value = finite(displacement_at(site, axis), "displacement", site.point);
    const double gap = std::abs(value - values_.displacement[node][axis]);
    if (giver_[node][axis] >= 0 && gap > conflict_.gap) {
      conflict_ = {gap, site.point, giver_[node][axis], index_};
    }
    largest_displacement_ = std::max(largest_displacement_, std::abs(value));
    values_.displacement[node][axis] = value;
    giver_[node][axis] = index_;
  }

  void give_displacements(const std::vector<int>& triangles) {
    for (const int t : triangles) {
      for (const int node : mesh_.triangles[t]) {
        for (int axis = 0; axis < 3; ++axis) {
          if (model_.holds(t, axis) && giver_[node][axis] != index_) {
            give_displacement(t, node, axis);
          }
        }
      }
    }
  }

  [[nodiscard]] Vec3 traction_at(const Site& site) const {
    Vec3 traction;
    for (int axis = 0; axis < 3; ++axis) {
      if (condition().traction[axis]) {
        traction[axis] = finite(condition().traction[axis](site), "traction", site.point);
      }
    }
    return traction;
  }

  /// A triangle's value of `at(point)`. Summing departures from the first sample keeps a constant
  /// exact.
  template <class At>
  [[nodiscard]] Vec3 sampled(const geometry::Corners& p,
                             std::span<const quadrature::TrianglePoint> rule, const At& at) const {
    if (problem_.solver.traction_sampling == TractionSampling::centroid) {
      return at(geometry::centroid(p));
    }
    const Vec3 first = at(geometry::point_at(p, rule.front().s, rule.front().t));
    Vec3 departure;
    for (const quadrature::TrianglePoint& q : rule.subspan(1)) {
      departure += q.weight * (at(geometry::point_at(p, q.s, q.t)) - first);
    }
    return first + departure;
  }

  [[nodiscard]] Vec3 pressure_on(int t) const {
    const geometry::Corners p = mesh_.corners(t);
    const Vec3 inward = -geometry::normal(p);
    return sampled(p, formula_rule_, [&](const Vec3& x) {
      return finite(condition().pressure({x, t}), "pressure", x) * inward;
    });
  }

  [[nodiscard]] Vec3 exact_traction_on(int t) const {
    const geometry::Corners p = mesh_.corners(t);
    const Vec3 n = geometry::normal(p);
    return sampled(p, exact_.rule_for(p), [&](const Vec3& x) { return exact_.traction(x, n); });
  }

  void give_tractions(const std::vector<int>& triangles) {
    const Condition& given = condition();
    const bool has_traction = given.traction[0] || given.traction[1] || given.traction[2];
    double area = 0;
    for (const int t : triangles) {
      area += given.force ? geometry::area(mesh_.corners(t)) : 0;
    }
    bool ignored = false;
    for (const int t : triangles) {
      Vec3 directed = given.force ? *given.force / area : Vec3{};
      if (has_traction) {
        directed += sampled(mesh_.corners(t), formula_rule_, [&](const Vec3& x) {
          return traction_at({x, t});
        });
      }
      Vec3 load = given.pressure ? directed + pressure_on(t) : directed;
      if (given.exact_traction) {
        load += exact_traction_on(t);
      }
      for (int axis = 0; axis < 3; ++axis) {
        ignored = ignored || (model_.holds(t, axis) && directed[axis] != 0);
        values_.traction[t][axis] = model_.holds(t, axis) ? 0 : load[axis];
      }
    }
    if (ignored) {
      warnings_.push_back(fmt::format(
          "{} gives a load in a direction in which it also gives the displacement. That part of "
          "the load is ignored.",
          label_of(problem_, index_)));
    }
  }

  const Problem& problem_;
  const Model& model_;
  const geometry::Mesh& mesh_;
  std::vector<std::string>& warnings_;
  std::span<const quadrature::TrianglePoint> formula_rule_ =
      quadrature::triangle_rule(formula_degree);
  ExactField exact_{problem_.material, problem_.exact.value_or(KelvinField{})};
  BoundaryValues values_;
  std::vector<std::array<int, 3>> giver_;  ///< Per node and axis: the condition that holds it.
  int index_ = 0;                          ///< The condition at hand.
  double largest_displacement_ = 0;
  Conflict conflict_;
};

}  // namespace

BoundaryValues given_values(const Problem& problem, const Model& model,
                            std::vector<std::string>& warnings) {
  return ValueSampler(problem, model, warnings).sample();
}

}  // namespace betti::engine
