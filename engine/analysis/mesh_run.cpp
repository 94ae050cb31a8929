#include "engine/analysis/mesh_run.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "engine/analysis/design_checks.hpp"
#include "engine/analysis/slips.hpp"
#include "engine/checks/wall_lines.hpp"
#include "engine/loads/tractions.hpp"
#include "engine/residual/slivers.hpp"
#include "engine/residual/thermal_load.hpp"
#include "engine/setup/build_model.hpp"
#include "engine/setup/validation.hpp"
#include "engine/system/case_memory.hpp"
#include "engine/system/plan.hpp"

namespace betti::engine {

MeshRun::MeshRun(const Problem& given, const Goal& goal, const Team& team, KeptWork& kept,
                 std::span<const StageState> earlier, const Control& control)
    : goal_(goal),
      team_(team),
      kept_(kept),
      control_(control),
      model_(build_model(given, kept.mesh_check)),
      with_lines_(with_lines_across_walls(given, model_)),
      problem_(with_lines_ ? *with_lines_ : given),
      cuts_(cuts_of(problem_, model_)),
      warnings_(model_.warnings),
      loadings_(loadings_of(problem_, model_, warnings_)),
      first_shown_(loadings_.size() - problem_.loading_count()),
      options_(problem_.solver),
      offsets_(problem_, model_, earlier, control) {
  require(team.ranks().size() == 1 || (model_.contact_faces.empty() && model_.bolts.empty()),
          "contact and bolts are not supported on several MPI ranks. Run the job on one.");
  std::rotate(loadings_.begin(),
              loadings_.begin() + static_cast<std::ptrdiff_t>(problem_.loading_count()),
              loadings_.end());
  if (goal.kept != nullptr) {
    moments_.moments = std::exchange(goal.kept->moments, {});
  }
  options_.accuracy = goal.accuracy;
  options_ = leaving_room_for_cases(options_, problem_, model_.surface, team);
  if (problem_.has_heat() || !model_.contact_faces.empty() || !model_.bolts.empty()) {
    facts_.emplace(model_, loadings_);
  }
  if (problem_.has_heat()) {
    conduct_heat();
  }
  for (const Loading& loading : loadings_) {
    std::vector<std::string>& own = runs_.emplace_back(problem_, model_, loading).warnings;
    if (runs_.back().is_unloaded() && problem_.bolts.empty() && problem_.contacts.empty()) {
      own.emplace_back("Nothing loads or moves the solid, so all results are zero.");
    }
    warn_of_slips(problem_, model_, loading, own);
    own.insert(own.begin(), warnings_.begin(), warnings_.end());
    control.check();
  }
}

void MeshRun::conduct_heat() {
  kept_.system.reset();  // Its memory is needed first.
  if (problem_.has_stress) {
    moments_.rules = residual_rules(Discretisation(model_.surface), options_.accuracy);
  }
  const Conduction conduction(problem_, model_, *facts_, options_, team_, moments_, control_);
  heat_report_ = conduction.report;
  std::ranges::copy(conduction.warnings, std::back_inserter(warnings_));
  for (std::size_t k = 0; k < loadings_.size(); ++k) {
    heat_.push_back(
        conduction.of(k < first_shown_ ? Combination() : problem_.loading(k - first_shown_)));
    loadings_[k].linear_heat = linear_parts(model_, heat_[k].corrected);
  }
  if (!problem_.has_stress) {
    return;
  }
  ThermalLoad load(problem_, model_, options_.accuracy, spare_bytes(heat_report_.plan) / 2,
                   moments_, control_);
  const std::vector<LinearHeat> none(model_.bodies.size());
  for (std::size_t k = 0; k < loadings_.size(); ++k) {
    Temperatures change = heat_[k].corrected;
    for (std::size_t t = 0; t < change.size(); ++t) {
      elements::accumulate(change[t], -1, heat_[k].plain[t]);
    }
    thermal_rows_.push_back(
        {load.rows_of(heat_[k].plain, loadings_[k].linear_heat, Effort::full, control_),
         load.rows_of(change, none, Effort::rough, control_)});
  }
}

// The loading whose state another starts from; -1 for rest.
int MeshRun::earlier_of(std::size_t index) const {
  return first_shown_ == 0 || index == 0 ? -1
                                         : (problem_.is_staged ? static_cast<int>(index) - 1 : 0);
}

// The remainder's loads stand for the body forces too.
krylov::Matrix MeshRun::pulls_on_bolts(std::span<const BoundaryValues> values) const {
  const geometry::Mesh& mesh = model_.surface.mesh;
  krylov::Matrix pulls = krylov::Matrix::Zero(std::ssize(model_.bolts), std::ssize(values));
  for (int k = 0; k < pulls.size(); ++k) {
    const BoltCut& bolt = model_.bolts[k % pulls.rows()];
    const std::size_t index = k / pulls.rows();
    for (int t = 0; t < model_.shown_triangles; ++t) {
      const Vec3 shift = bolt.shift(model_.body_of(t), geometry::centroid(mesh.corners(t)));
      if (shift != Vec3{} && !model_.on_crack(t)) {
        pulls(k) -= to_eigen(shift).dot(
            resultant_on(mesh, values[index].traction, std::array{t}, {}).head<3>());
      }
    }
  }
  return pulls;
}

std::vector<SolveReport> MeshRun::solve_values(std::span<BoundaryValues> values) {
  if (!problem_.has_stress) {
    for (BoundaryValues& each : values) {
      each.reaction.resize(each.displacement.size());
    }
    return {values.size(), heat_report_};
  }
  BoundarySystem& system = renewed(kept_.system, model_.surface, options_, team_);
  if (model_.contact_faces.empty() && model_.bolts.empty()) {
    if (goal_.kept != nullptr) {
      goal_.kept->guess(model_.surface, values);
    }
    const bool shares_moments = goal_.kept != nullptr || moments_.is_current;
    std::vector<SolveReport> reports = system.solve(
        values, options_, control_,
        shares_moments ? moments_ahead(model_.surface, system.plan(), team_, moments_, control_)
                       : nullptr);
    if (goal_.kept != nullptr) {
      goal_.kept->surface = model_.surface;
      goal_.kept->solved.assign(values.begin(), values.end());
    }
    return reports;
  }
  std::vector<int> earlier(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    earlier[k] = earlier_of(k);
  }
  return contact_.emplace(problem_, model_, facts_->patches, system, options_, control_)
      .solve(values, earlier, pulls_on_bolts(values), kept_.contact);
}

void MeshRun::add_contact(std::size_t index, const std::vector<double>& change,
                          Solution& solution) {
  const Solution before = solution;
  solution.contact = &contact_states_.emplace_back(contact_->state_of(index, change));
  std::vector<bool> is_shifted(solution.total.displacement.size(), model_.bolts.empty());
  for (int t = 0; t < model_.shown_triangles; ++t) {
    for (const int node : model_.surface.mesh.nodes_of(t)) {
      if (const Vec3& x = model_.surface.mesh.nodes[node];
          !is_shifted[node] && !model_.on_crack(t)) {
        solution.total.displacement[node] +=
            solution.shift_at(model_.body_of(t), x) - before.shift_at(model_.body_of(t), x);
        is_shifted[node] = true;
      }
    }
  }
}

void MeshRun::solve() {
  std::vector<BoundaryValues> values;
  for (std::size_t k = 0; k < runs_.size(); ++k) {
    BoundaryValues& own = values.emplace_back(runs_[k].given_remainder());
    own.background.resize(std::max(own.background.size(), offsets_.plain.size()));
    std::ranges::transform(offsets_.plain, own.background, own.background.begin(), std::plus());
    if (!thermal_rows_.empty()) {
      own.residual = own_rows(model_.surface.mesh, thermal_rows_[k][0]);
    }
  }
  try {
    reports_ = solve_values(values);
  } catch (const geometry::InputError& error) {
    // A support that a later condition has replaced is a common cause.
    std::string message = error.what();
    for (const std::string& warning : runs_.front().warnings) {
      message += '\n' + warning;
    }
    throw geometry::InputError(message, error.place());
  }
  solutions_.reserve(runs_.size());
  for (std::size_t k = 0; k < runs_.size(); ++k) {
    Solution& solution = solutions_.emplace_back(runs_[k].solution_of(std::move(values[k])));
    if (!heat_.empty()) {
      solution.temperatures = &heat_[k].plain;
      reports_[k] = heat_report_.converged ? reports_[k] : heat_report_;
    }
    if (contact_) {
      add_contact(k, {}, solution);
      reports_[k].converged =
          reports_[k].converged && reports_[std::max(earlier_of(k), 0)].converged;
    }
  }
}

std::vector<Correction> MeshRun::corrections_of_heat_alone() {
  std::vector<Correction> found;
  for (const Solution& solution : solutions_) {
    const std::size_t count = model_.surface.held.size();
    Solution& corrected =
        found.emplace_back(Correction{solution, std::vector<double>(count)}).corrected;
    corrected.excess.resize(count);
    corrected.load_excess.resize(count);
  }
  return found;
}

std::vector<Correction> MeshRun::corrections(std::span<const std::optional<Answer>> answers) {
  std::vector<CorrectionInput> inputs;
  for (std::size_t k = 0; k < runs_.size(); ++k) {
    CorrectionInput& input = inputs.emplace_back(runs_[k].correction_input(solutions_[k]));
    input.sliver_forces = sliver_forces(solutions_[k], facts_->patches, answers[k]->stress);
    input.background_change = offsets_.change;
    for (std::size_t t = 0; t < offsets_.excess.size(); ++t) {
      elements::accumulate(input.background_excess[t], 1, offsets_.excess[t]);
    }
    if (!thermal_rows_.empty()) {
      input.thermal_rows = std::move(thermal_rows_[k][0]);
      input.thermal_change = std::move(thermal_rows_[k][1]);
    }
    input.earlier = earlier_of(k);
  }
  CorrectionSettings settings =
      correction_settings(kept_.system->assembly, options_, reports_[0].plan, model_, runs_.size(),
                          *facts_, moments_, control_);
  if (contact_) {
    settings.solve_closed = std::bind_front(&ContactSolver::correct, &*contact_);
  }
  return corrections_of(std::move(inputs), settings, control_);
}

std::vector<Evaluation> MeshRun::evaluate() {
  const MeshFacts& facts = facts_ ? *facts_ : facts_.emplace(model_, loadings_);
  std::vector<std::optional<Answer>> answers(runs_.size());
  tbb::parallel_for(std::size_t{0}, runs_.size(), [&](std::size_t k) {
    answers[k].emplace(answer_of(solutions_[k], facts, control_));
  });
  if (can_estimate(problem_, model_, reports_)) {
    corrections_ = problem_.has_stress ? corrections(answers) : corrections_of_heat_alone();
  }
  if (goal_.kept != nullptr && has_ample_room(reports_[0].plan)) {
    goal_.kept->moments = std::move(moments_.moments);
  }
  moments_ = {};
  for (std::size_t k = 0; k < corrections_.size(); ++k) {
    corrections_[k].corrected.temperatures = heat_.empty() ? nullptr : &heat_[k].corrected;
    if (contact_) {
      add_contact(k, corrections_[k].multipliers, corrections_[k].corrected);
    }
  }
  contact_.reset();

  std::vector<Evaluation> cases(runs_.size() - first_shown_);
  measured_.resize(cases.size());
  const CheckSettings checks{facts, goal_.accuracy, control_};
  tbb::parallel_for(std::size_t{0}, cases.size(), [&](std::size_t shown) {
    const std::size_t k = first_shown_ + shown;
    Evaluated found = engine::evaluate(
        std::move(*answers[k]), corrections_.empty() ? nullptr : &corrections_[k],
        0.5 * reports_[k].operator_error + reports_[k].residual, facts, goal_, control_);
    measured_[shown] = std::move(found.measured);
    add_design_checks(*measured_[shown], heat_.empty() ? nullptr : &heat_[k].measure, cuts_, checks,
                      goal_, found.evaluation);
    Results& results = (cases[shown] = std::move(found.evaluation)).results;
    std::vector<std::string>& own = runs_[k].warnings;
    own.insert(own.end(), reports_[k].warnings.begin(), reports_[k].warnings.end());
    results.warnings.insert(results.warnings.begin(), own.begin(), own.end());
    results.solve = std::move(reports_[k]);
    results.solve.plan.memory_mb += case_megabytes(problem_);
  });
  add_fatigue_check(measured_, checks, cases);
  return cases;
}

void MeshRun::add_grids(std::span<Evaluation> cases) const {
  tbb::parallel_for(std::size_t{0}, cases.size(), [&](std::size_t k) {
    engine::add_grids(measured_[k]->shown, *facts_, control_, cases[k]);
  });
}

}  // namespace betti::engine
