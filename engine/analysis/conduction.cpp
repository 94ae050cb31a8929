#include "engine/analysis/conduction.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/fields/integrals.hpp"
#include "engine/model/conditions.hpp"
#include "engine/residual/slivers.hpp"
#include "engine/setup/validation.hpp"
#include "geometry/describe.hpp"
#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {

// Fluxes that balance in theory miss by the error of their sampling.
constexpr double refused_imbalance = 0.02;

// One set of conditions, as a job of its own.
class HeatRun {
 public:
  HeatRun(const Problem& job, const Model& model, std::vector<HeatCondition> conditions,
          std::vector<std::string>& warnings)
      : conditions_(std::move(conditions)), model_(model), warnings_(warnings) {
    problem_.materials = job.materials;
    problem_.domain = job.domain;
    problem_.outward = job.outward;
    problem_.solver = job.solver;
    problem_.accuracy = job.accuracy;
    for (HeatCondition& condition : conditions_) {
      std::erase_if(condition.triangles, [&](int t) { return model.on_crack(t); });
      require(!condition.triangles.empty(), "{} selects only a crack, which insulates.",
              condition.label);
      problem_.conditions.push_back(condition);
    }
    make_conductors();
    apply_conditions();
  }

  HeatCase solve(const MeshFacts& facts, const SolverOptions& options, const Team& team,
                 SharedMoments& moments, SolveReport& report, const Control& control) {
    const std::vector<Loading> loadings = loadings_of(problem_, model_, warnings_);
    CaseRun run(problem_, model_, loadings[0]);
    std::ranges::copy(run.warnings, std::back_inserter(warnings_));
    BoundaryValues values = run.given_remainder();
    check_balance(values);
    BoundarySystem system(model_.surface, options, team);
    const CloseMoments* known =
        options.estimates ? moments_ahead(model_.surface, system.plan(), team, moments, control)
                          : nullptr;
    report = system.solve({&values, 1}, options, control, known)[0];
    report.warnings.clear();  // They speak of forces.
    const Solution plain = run.solution_of(std::move(values));
    HeatCase found;
    const double energy = read(plain, found.plain, found.measure.plain_flows);
    if (!can_estimate(problem_, model_, {&report, 1})) {
      found.corrected = found.plain;
      found.measure.corrected_flows = found.measure.plain_flows;
      return found;
    }
    CorrectionInput input = run.correction_input(plain);
    add_uneven_convection(plain, input);
    CorrectionSettings settings =
        correction_settings(system, options, report.plan, model_, 1, facts, moments, control);
    const Correction correction =
        std::move(corrections_of({std::move(input)}, settings, control)[0]);
    read(correction.corrected, found.corrected, found.measure.corrected_flows);
    found.measure.shares = shares_of(correction, found.corrected, energy, facts);
    found.measure.unsettled = correction.unsettled;
    found.measure.unseen = correction.quadrature_error + report.residual;
    return found;
  }

 private:
  void make_conductors() {
    Surface& surface = model_.surface;
    for (const Shell& shell : surface.shells) {
      const Substance& material = problem_.materials[model_.bodies[shell.body].material];
      require(material.conductivity.has_value(), "heat needs a \"conductivity\" in {}.",
              material.label);
      surface.materials[shell.region] =
          kernels::Material::conductor(material.conductivity.value_or(0));
    }
    surface.slides.clear();
    surface.springs.clear();
    surface.rigid_faces.clear();
    surface.contact_faces.clear();
    model_.contact_faces.clear();
    model_.bolts.clear();
    model_.twins.resize(model_.unbonded_twins.empty() ? model_.twins.size() : surface.held.size(),
                        -1);
    for (const auto& [triangle, twin] : std::exchange(model_.unbonded_twins, {})) {
      surface.joints.push_back({triangle, twin});
      model_.twins[triangle] = twin;
      model_.twins[twin] = triangle;
    }
    geometry::DisjointSets assemblies(model_.body_count());
    for (const auto& [triangle, twin] : surface.joints) {
      assemblies.join(model_.body_of(triangle), model_.body_of(twin));
    }
    for (int body = 0; Body & each : model_.bodies) {
      each.assembly = assemblies.find(body++);
    }
  }

  void apply_conditions() {
    Surface& surface = model_.surface;
    model_.condition_of_triangle =
        last_conditions(problem_.conditions, model_.given_triangles, warnings_);
    model_.condition_of_triangle.resize(surface.held.size(), -1);
    for (int t = 0; t < surface.mesh.triangle_count(); ++t) {
      const int index = model_.condition_of_triangle[t];
      surface.held[t] = index >= 0 && conditions_[index].displacement[0] ? 1 : 0;
      if (index >= 0 && conditions_[index].convection) {
        Spring& spring = surface.springs.emplace_back();
        spring.triangle = t;
        spring.normals.fill({1, 0, 0});
        spring.normal = spring.tangent = convection_at(t, geometry::centre_place);
      }
    }
    std::erase_if(surface.springs, [](const Spring& spring) { return spring.normal == 0; });
  }

  [[nodiscard]] double convection_at(int t, geometry::Local at) const {
    const HeatCondition& condition = conditions_[model_.condition_of_triangle[t]];
    const Vec3 point = model_.surface.mesh.shape(t).point(at);
    const double value = condition.convection({point, t});
    require(value >= 0, "{}.convection.coefficient is negative at {}.", condition.label,
            geometry::describe(point));
    return value;
  }

  // A spring has one stiffness on its triangle. The correction takes the rest as a load.
  void add_uneven_convection(const Solution& solution, CorrectionInput& input) const {
    for (const Spring& spring : model_.surface.springs) {
      const int t = spring.triangle;
      const auto flux = [&](geometry::Local at) {
        return (spring.normal - convection_at(t, at)) *
               norm(model_.surface.mesh.shape(t).area_vector(at)) * solution.displacement_at(t, at);
      };
      elements::accumulate(
          input.given_excess[t].force, 1,
          elements::best_fit(elements::moments_by(quadrature::triangle_rule(6), flux), 3));
    }
  }

  void check_balance(const BoundaryValues& given) {
    const Surface& surface = model_.surface;
    struct Sums {
      double net = 0, gross = 0;
      bool is_drained = false;
      Vec3 point;
    };
    std::vector<Sums> sums(model_.bodies.size());
    for (int t = 0; t < model_.shown_triangles; ++t) {
      Sums& to = sums[model_.bodies[model_.body_of(t)].assembly];
      for (int k = 0; k < surface.tractions_each(); ++k) {
        const double flow = given.traction[t * surface.tractions_each() + k].x *
                            geometry::area(surface.mesh.shape(t)) / surface.tractions_each();
        to.net += flow;
        to.gross += std::abs(flow);
      }
      to.is_drained =
          to.is_drained || surface.held[t] != 0 || !model_.is_bounded(model_.body_of(t));
      to.point = surface.mesh.corners(t)[0];
    }
    for (const Spring& spring : surface.springs) {
      sums[model_.bodies[model_.body_of(spring.triangle)].assembly].is_drained = true;
    }
    for (const auto& [net, gross, is_drained, point] : sums) {
      if (!is_drained && gross > 0) {
        require(std::abs(net) <= refused_imbalance * gross,
                "heat: the body at {} has fluxes alone, and they leave a net flow of {:.4g} into "
                "it, so it has no steady state. Give a \"temperature\" or a \"convection\" on it, "
                "or balance them.",
                geometry::describe(point), net);
        warnings_.push_back(fmt::format(
            "The body at {} has fluxes alone, so only differences of its temperature are known. "
            "Its mean on the surface is taken as the reference_temperature.",
            geometry::describe(point)));
      }
    }
  }

  // Returns the energy.
  double read(const Solution& solution, Temperatures& temperatures,
              std::vector<HeatFlow>& flows) const {
    for (int t = 0; t < model_.surface.mesh.triangle_count(); ++t) {
      elements::ElementField& field = temperatures.emplace_back(solution.remainder_on(t));
      const double level = model_.on_crack(t) ? 0 : solution.background.on(t, {}).displacement.x;
      for (int p = 0; p < elements::cubic_count; ++p) {
        field.displacement[p] = {field.displacement[p].x + level, 0, 0};
        field.force[p] = {field.force[p].x / model_.surface.material_of(t).mu, 0, 0};
      }
    }
    Results sums;
    const double energy = integrate_loads(solution, sums);
    for (std::size_t c = 0; const HeatCondition& condition : conditions_) {
      flows.push_back(
          {condition.label, condition.name, sums.conditions[c].area, sums.conditions[c].force.x});
      ++c;
    }
    return energy;
  }

  // By Hadamard, a sliver between a triangle and the true surface changes the energy by its volume
  // times the density there. The correction does not see that, so it is added.
  [[nodiscard]] std::vector<double> shares_of(const Correction& correction,
                                              const Temperatures& temperatures, double energy,
                                              const MeshFacts& facts) const {
    const geometry::Mesh& mesh = model_.surface.mesh;
    const ShapeError shape_error(mesh, facts.patches);
    Solution heated = correction.corrected;
    heated.temperatures = &temperatures;
    std::vector<double> shares = correction.energy;
    double least = std::numeric_limits<double>::min();
    for (int t = 0; t < model_.shown_triangles; ++t) {
      const double conductivity = model_.surface.material_of(t).mu;
      double sliver = 0;
      for (const auto& [s, r, weight] : quadrature::triangle_rule(6)) {
        const FieldValue heat = heated.heat_at(t, {s, r});
        sliver += weight * norm(mesh.shape(t).area_vector({s, r})) * shape_error.at(t, {s, r}) *
                  dot(heat.heat_flux, heat.heat_flux) / (2 * conductivity);
        least = std::max(least, conductivity * facts.size * std::pow(1e-4 * heat.temperature, 2));
      }
      shares[t] += model_.on_crack(t) ? 0 : std::abs(sliver);
    }
    for (double& share : shares) {
      share = std::min(share / std::max(std::abs(energy), least), 1.0);
    }
    return shares;
  }

  std::vector<HeatCondition> conditions_;
  Problem problem_;
  Model model_;
  std::vector<std::string>& warnings_;
};

void add_change(double factor, const Temperatures& own, const Temperatures& shared,
                Temperatures& to) {
  for (std::size_t t = 0; t < to.size(); ++t) {
    elements::accumulate(to[t], factor, own[t]);
    elements::accumulate(to[t], -factor, shared[t]);
  }
}

// The job's conditions come first, and each case appends its own.
void add_change(double factor, const std::vector<HeatFlow>& own,
                const std::vector<HeatFlow>& shared, std::vector<HeatFlow>& to) {
  for (std::size_t c = 0; c < own.size(); ++c) {
    if (c < shared.size()) {
      to[c].flow += factor * (own[c].flow - shared[c].flow);
      to[c].area = std::min(to[c].area, own[c].area);
    } else {
      to.emplace_back(own[c]).flow *= factor;
    }
  }
}

}  // namespace

Conduction::Conduction(const Problem& problem, const Model& model, const MeshFacts& facts,
                       const SolverOptions& options, const Team& team, SharedMoments& moments,
                       const Control& control) {
  report.converged = true;
  const auto solve = [&](const std::vector<HeatCondition>& own) {
    std::vector<HeatCondition> all = problem.heat;
    all.insert(all.end(), own.begin(), own.end());
    if (all.empty()) {
      const Temperatures none(model.surface.held.size());
      return HeatCase{none, none, {{}, {}, std::vector<double>(none.size())}};
    }
    SolveReport own_report;
    HeatCase found = HeatRun(problem, model, std::move(all), warnings)
                         .solve(facts, options, team, moments, own_report, control);
    report = report.converged ? own_report : report;
    return found;
  };
  solved_.emplace_back(solve({}));
  for (const LoadCase& each : problem.cases) {
    solved_.push_back(each.heat.empty() ? std::nullopt : std::optional(solve(each.heat)));
  }
  std::ranges::sort(warnings);
  warnings.erase(std::unique(warnings.begin(), warnings.end()), warnings.end());
}

HeatCase Conduction::of(const Combination& loading) const {
  const HeatCase shared = solved_[0].value_or(HeatCase());
  HeatCase sum = shared;
  for (const auto& [index, factor] : loading.terms) {
    if (const std::optional<HeatCase>& own = solved_[index + 1]) {
      add_change(factor, own->plain, shared.plain, sum.plain);
      add_change(factor, own->corrected, shared.corrected, sum.corrected);
      HeatMeasure& to = sum.measure;
      add_change(factor, own->measure.plain_flows, shared.measure.plain_flows, to.plain_flows);
      add_change(factor, own->measure.corrected_flows, shared.measure.corrected_flows,
                 to.corrected_flows);
      to.shares.resize(std::min(to.shares.size(), own->measure.shares.size()));
      std::ranges::transform(to.shares, own->measure.shares, to.shares.begin(), std::ranges::max);
      to.unsettled = std::max(to.unsettled, own->measure.unsettled);
      to.unseen = std::max(to.unseen, own->measure.unseen);
    }
  }
  return sum;
}

}  // namespace betti::engine
