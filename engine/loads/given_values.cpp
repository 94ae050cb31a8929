#include "engine/loads/given_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/constraints/supports.hpp"
#include "engine/loads/adapted_rules.hpp"
#include "engine/loads/bearing.hpp"
#include "engine/loads/exact_field.hpp"
#include "engine/loads/tractions.hpp"
#include "engine/model/conditions.hpp"
#include "engine/model/measures.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

/// Given displacements that differ by less than this share of the largest one agree.
constexpr double displacement_agreement = 1e-3;

class ValueSampler {
 public:
  ValueSampler(const Problem& problem, const Model& model, const Loading& loading,
               std::vector<std::string>& warnings)
      : problem_(problem),
        model_(model),
        loading_(loading),
        mesh_(model.surface.mesh),
        warnings_(warnings),
        values_{std::vector<Vec3>(mesh_.nodes.size()),
                std::vector<Vec3>(mesh_.triangles.size() * model.surface.tractions_each())},
        giver_(mesh_.nodes.size(), {-1, -1, -1}) {}

  GivenValues sample() {
    std::vector<Motion> resultants;
    for (index_ = 0; index_ < std::ssize(loading_.conditions); ++index_) {
      if (index_ < std::ssize(problem_.conditions)) {
        give_displacements(loading_.triangles[index_]);
      } else {
        move_supports(loading_.triangles[index_]);
      }
      resultants.push_back(give_tractions(loading_.triangles[index_]));
    }
    for (const auto& [place, move] : moves_) {
      values_.displacement[place[0]][place[1]] += move;
    }
    refuse_contradictions(problem_, model_, values_.displacement);
    if (conflict_.gap > displacement_agreement * largest_displacement_) {
      const bool conducts = model_.surface.conducts();
      warnings_.push_back(
          fmt::format("{} and {} give different {} where they meet, by {:.3g} at {}. The later one "
                      "holds there. {} at such a step grow as the mesh is refined.",
                      label_of(problem_, conflict_.earlier), label_of(problem_, conflict_.later),
                      conducts ? "temperatures" : "displacements", conflict_.gap,
                      geometry::describe(conflict_.point),
                      conducts ? "Flux and flows" : "Stress and support forces"));
    }
    return {std::move(values_), std::move(resultants), std::move(excess_)};
  }

 private:
  struct Conflict {
    double gap = 0;
    Vec3 point;
    int earlier = 0;
    int later = 0;
  };

  [[nodiscard]] const Condition& condition() const { return *loading_.conditions[index_]; }
  [[nodiscard]] double factor() const { return loading_.factors[index_]; }

  [[nodiscard]] double finite(double value, const char* name, const Vec3& point) const {
    if (!(std::abs(value) <= largest_magnitude)) {
      throw geometry::InputError(
          fmt::format("{}: the {} is {} at {}.", loading_.label_of(index_), name,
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
      for (const int node : mesh_.nodes_of(t)) {
        for (int axis = 0; axis < 3; ++axis) {
          if (model_.holds(t, axis) && giver_[node][axis] != index_) {
            give_displacement(t, node, axis);
          }
        }
      }
      for (int axis = 0; axis < 3; ++axis) {
        if (model_.holds(t, axis)) {
          sample_between_nodes(t, axis);
        }
      }
    }
  }

  /// A stage's displacement adds to the job's.
  void move_supports(const std::vector<int>& triangles) {
    for (int axis = 0; axis < 3; ++axis) {
      for (const int t :
           condition().displacement[axis] ? std::span(triangles) : std::span<const int>()) {
        if (!model_.holds(t, axis)) {
          throw geometry::InputError(
              fmt::format("{} moves a face in {}, but all stages share their supports. Hold it in "
                          "{} in the job's \"boundary\" too.",
                          loading_.label_of(index_), "xyz"[axis], "xyz"[axis]),
              {{mesh_.corners(t)[0]}, {}, {}});
        }
        for (const int node : mesh_.nodes_of(t)) {
          const Site site{mesh_.nodes[node], t, model_.problem_node[node]};
          moves_[{node, axis}] = finite(displacement_at(site, axis), "displacement", site.point);
        }
        sample_between_nodes(t, axis);
      }
    }
  }

  /// A displacement that has no value between the nodes is what they interpolate.
  void sample_between_nodes(int t, int axis) {
    const geometry::CurvedTriangle shape = mesh_.shape(t);
    elements::Cubic<double> rest{};
    for (int p = 0; p < elements::cubic_count; ++p) {
      rest[p] = displacement_at({shape.point(elements::cubic_places[p]), t}, axis);
    }
    for (int place = 0; const int node : mesh_.nodes_of(t)) {
      const double value = displacement_at({mesh_.nodes[node], t}, axis);
      for (int p = 0; p < elements::cubic_count; ++p) {
        rest[p] -= elements::hierarchy_of(mesh_.order()).nodes[place][p] * value;
      }
      ++place;
    }
    for (int p = 0; p < elements::cubic_count; ++p) {
      excess_[t].displacement[p][axis] += std::isfinite(rest[p]) ? rest[p] : 0;
    }
  }

  [[nodiscard]] Vec3 typed_traction(const Site& site) const {
    Vec3 traction;
    for (int axis = 0; axis < 3; ++axis) {
      if (condition().traction[axis]) {
        traction[axis] = finite(condition().traction[axis](site), "traction", site.point);
      }
    }
    return traction;
  }

  /// Adds a triangle's coefficients of `at(point, normal)`.
  template <class At>
  void add_sampled(int t, std::span<const quadrature::TrianglePoint> rule, const At& at) {
    const bool centroid = problem_.solver.traction_sampling == TractionSampling::centroid;
    const TractionCoefficients own =
        project_traction(mesh_, t, centroid ? quadrature::triangle_rule(1) : rule, at);
    for (int k = 0; k < count_; ++k) {
      own_[count_ * t + k] += own[k];
    }
    add_excess(t, excess_force(mesh_, t, rule, at, own));
  }

  void add_excess(int t, const elements::Cubic<Vec3>& force) {
    for (int p = 0; p < elements::cubic_count; ++p) {
      for (int axis = 0; axis < 3; ++axis) {
        excess_[t].force[p][axis] += model_.holds(t, axis) ? 0 : factor() * force[p][axis];
      }
    }
  }

  /// Of a traction whose coefficients are there already.
  void add_excess(const std::vector<int>& triangles, const TractionField& traction) {
    for (const int t : traction ? std::span(triangles) : std::span<const int>()) {
      add_excess(t, excess_force(mesh_, t, formula_rule_, traction,
                                 project_traction(mesh_, t, formula_rule_, traction)));
    }
  }

  /// For the formulas of the condition at hand: to a tenth of the accuracy, and 0.1% at most.
  [[nodiscard]] AdaptedRules rules_for(const std::vector<int>& triangles,
                                       const std::function<Vec3(const Site&)>& formula) const {
    if (!condition().has_formula ||
        problem_.solver.traction_sampling == TractionSampling::centroid) {
      return AdaptedRules(formula_rule_);
    }
    return {mesh_, triangles, formula_rule_, formula,
            std::min(problem_.accuracy.value_or(1), 0.01) / 10};
  }

  void add_typed_traction(const std::vector<int>& triangles) {
    const AdaptedRules rules =
        rules_for(triangles, [&](const Site& site) { return typed_traction(site); });
    for (const int t : triangles) {
      add_sampled(t, rules.of(t), [&](const Vec3& x, const Vec3& /*normal*/) {
        return typed_traction({x, t});
      });
    }
  }

  void add_pressure(const std::vector<int>& triangles) {
    const auto pressure = [&](const Site& site) {
      return finite(condition().pressure(site), "pressure", site.point);
    };
    const AdaptedRules rules = rules_for(triangles, [&](const Site& site) {
      return Vec3{pressure(site), 0, 0};
    });
    for (const int t : triangles) {
      add_sampled(t, rules.of(t), [&](const Vec3& x, const Vec3& n) {
        return -pressure({x, t}) * n;
      });
    }
  }

  void add_totals(const std::vector<int>& triangles) {
    const Condition& given = condition();
    if (given.bearing) {
      add_excess(triangles,
                 add_bearing(model_, triangles, *given.bearing, loading_.label_of(index_), own_));
    }
    if (!given.force && !given.moment) {
      return;
    }
    Motion total;
    total << to_eigen(given.force.value_or(Vec3{})), to_eigen(given.moment.value_or(Vec3{}));
    const TractionField spread = add_resultant(
        mesh_, triangles, total, given.at.value_or(area_centre(mesh_, triangles)), own_);
    add_excess(triangles, spread);
    if (!spread) {
      throw geometry::InputError(fmt::format(
          "{} has too few triangles to carry its moment. Refine the mesh, or set mesh.order to 2.",
          loading_.label_of(index_)));
    }
  }

  /// Returns whether any of the loads so far acts along a held axis, and clears those components.
  bool clear_held(const std::vector<int>& triangles) {
    bool any = false;
    for (const int t : triangles) {
      for (int k = count_ * t; k < count_ * (t + 1); ++k) {
        const double rounding = 1e-12 * norm(own_[k]);
        for (int axis = 0; axis < 3; ++axis) {
          any = (model_.holds(t, axis) && std::abs(std::exchange(own_[k][axis], 0)) > rounding) ||
                any;
        }
      }
    }
    return any;
  }

  /// Returns their resultant.
  Motion give_tractions(const std::vector<int>& triangles) {
    const Condition& given = condition();
    if (triangles.empty()) {
      return Motion::Zero();
    }
    add_totals(triangles);
    if (given.traction[0] || given.traction[1] || given.traction[2]) {
      add_typed_traction(triangles);
    }
    const bool ignored = clear_held(triangles);
    if (given.pressure) {
      add_pressure(triangles);
    }
    for (const int t : triangles) {
      if (given.exact_traction) {
        add_sampled(t, exact_.rule_for(mesh_.corners(t), mesh_.order()),
                    [&](const Vec3& x, const Vec3& n) { return exact_.traction(x, n); });
      }
    }
    clear_held(triangles);
    // The two faces of a crack cancel.
    std::vector<int> outer = triangles;
    std::erase_if(outer, [&](int t) { return model_.on_crack(t); });
    Motion resultant = factor() * resultant_on(mesh_, own_, outer, {});
    for (const int t : triangles) {
      for (int k = count_ * t; k < count_ * (t + 1); ++k) {
        values_.traction[k] += factor() * std::exchange(own_[k], {});
      }
    }
    if (ignored) {
      warnings_.push_back(fmt::format(
          "{} gives a load in a direction in which the displacement is given. That part of "
          "the load is ignored.",
          loading_.label_of(index_)));
    }
    return resultant;
  }

  const Problem& problem_;
  const Model& model_;
  const Loading& loading_;
  const geometry::Mesh& mesh_;
  std::vector<std::string>& warnings_;
  std::span<const quadrature::TrianglePoint> formula_rule_ =
      quadrature::triangle_rule(4 + 2 * mesh_.order());
  ExactField exact_{problem_.materials[0].elastic, problem_.exact.value_or(KelvinField{})};
  BoundaryValues values_;
  int count_ = model_.surface.tractions_each();
  std::vector<Vec3> own_ = values_.traction;  ///< The loads of the condition at hand.
  std::vector<elements::ElementField> excess_{mesh_.triangles.size()};
  std::vector<std::array<int, 3>> giver_;  ///< Per node and axis: the condition that holds it.
  int index_ = 0;                          ///< The condition at hand.
  double largest_displacement_ = 0;
  Conflict conflict_;
  std::map<std::array<int, 2>, double> moves_;  ///< By node and axis.
};

}  // namespace

GivenValues given_values(const Problem& problem, const Model& model, const Loading& loading,
                         std::vector<std::string>& warnings) {
  return ValueSampler(problem, model, loading, warnings).sample();
}

}  // namespace betti::engine
