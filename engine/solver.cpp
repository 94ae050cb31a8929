#include "engine/solver.hpp"

#include <fmt/format.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "engine/analysis/growth.hpp"
#include "engine/analysis/passes.hpp"
#include "engine/analysis/slips.hpp"
#include "engine/loads/given_values.hpp"
#include "engine/loads/load_sizes.hpp"
#include "engine/setup/build_model.hpp"
#include "engine/setup/validation.hpp"
#include "engine/system/assistant.hpp"
#include "engine/system/case_memory.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

using geometry::InputError;

constexpr int most_passes = 12;

int arena_size(int threads) {
  if (threads < 0) {
    throw InputError(fmt::format("the thread count is {}, but must be 0 or more.", threads));
  }
  return threads == 0 ? tbb::task_arena::automatic : threads;
}

}  // namespace

class Solver::Parts {
 public:
  explicit Parts(int threads) : arena_(arena_size(threads)) {}

  template <class Work>
  auto in_arena(const Work& work) {
    return arena_.execute(work);
  }

  Results solve(const Problem& problem, const Control& control) {
    keep_only_for_this_team();
    validate_values(problem);
    validate_stages(problem);
    if (problem.growth) {
      return grow_cracks(problem, mesh_solver_, control);
    }
    LastMesh kept;
    if (problem.accuracy) {
      return solve_to_accuracy(with_loads_resolved(problem, control),
                               {*problem.accuracy, false, &kept}, {}, most_passes, mesh_solver_,
                               control)
          .results;
    }
    Evaluation evaluation =
        mesh_solver_.solve(problem, {.kept = problem.stages.empty() ? nullptr : &kept}, control);
    warn_of_poor_estimates(evaluation);
    return std::move(evaluation.results);
  }

  void share(parallel::Transport& transport, const std::function<void()>& job,
             const Control& control) {
    const auto assist = [this](const Control& watched) {
      keep_only_for_this_team();
      in_arena([&] { assistant_.assist(watched); });
    };
    team_.run(transport, {job, assist, [this] { assistant_.forget(); }}, control);
  }

  void prepare_operators(const Problem& problem) {
    Model model = build_operator_model(problem);
    std::ranges::fill(model.surface.held, 0);  // The operators do not depend on the supports.
    renewed(operators_, model.surface, problem.solver);
    flipped_.clear();
    for (std::size_t t = 0; t < problem.mesh.middles.size(); ++t) {
      if (model.problem_node[model.surface.mesh.triangles[t][1]] != problem.mesh.triangles[t][1]) {
        flipped_.push_back(t);
      }
    }
    problem_node_ = std::move(model.problem_node);
    problem_node_count_ = problem.mesh.nodes.size();
  }

  std::vector<Vec3> apply(BoundaryOperator which, std::span<const Vec3> input,
                          const Control& control) {
    if (!operators_) {
      throw InputError("no surface has been prepared for the boundary operators.");
    }
    const std::vector<Vec3> operand = operand_of(which, input);
    std::vector<Vec3> product = operators_->assembly.apply(which, operand, control);
    if (!gives_nodes(which)) {
      return in_given_order(std::move(product));
    }
    std::vector<Vec3> output(problem_node_count_);
    for (std::size_t node = 0; node < problem_node_.size(); ++node) {
      output[problem_node_[node]] = product[node];
    }
    return output;
  }

 private:
  /// An assembly is one rank's part among so many.
  void keep_only_for_this_team() {
    const std::pair place(team_.ranks().rank(), team_.ranks().size());
    if (std::exchange(place_in_team_, place) != place) {
      mesh_solver_ = MeshSolver(team_);
      assistant_.forget();
    }
  }

  /// `input`, checked, and without the entries of unused nodes.
  [[nodiscard]] std::vector<Vec3> operand_of(BoundaryOperator which,
                                             std::span<const Vec3> input) const {
    const bool nodal = takes_nodes(which);
    const int each = operators_->surface.tractions_each();
    const char* item = nodal ? "node" : (each == 1 ? "triangle" : "traction point");
    const std::size_t size = nodal ? problem_node_count_ : operators_->surface.held.size() * each;
    if (input.size() != size) {
      throw InputError(fmt::format("this operator takes one vector per {}: {}, not {}.", item, size,
                                   input.size()));
    }
    std::vector<Vec3> operand(nodal ? problem_node_.size() : size);
    for (std::size_t k = 0; k < operand.size(); ++k) {
      const std::size_t given = nodal ? problem_node_[k] : k;
      operand[k] = input[given];
      if (!std::isfinite(norm(operand[k]))) {
        throw InputError(fmt::format("the operator's input is not finite at {} {}, counted from 0.",
                                     item, given));
      }
    }
    return nodal ? operand : in_given_order(std::move(operand));
  }

  /// Turning a triangle over has swapped its last two traction points. This swaps them either way.
  [[nodiscard]] std::vector<Vec3> in_given_order(std::vector<Vec3> tractions) const {
    for (const std::size_t triangle : flipped_) {
      std::swap(tractions[3 * triangle + 1], tractions[3 * triangle + 2]);
    }
    return tractions;
  }

  tbb::task_arena arena_;
  Team team_;
  std::pair<int, int> place_in_team_{0, 1};
  MeshSolver mesh_solver_{team_};
  Assistant assistant_{team_};
  std::unique_ptr<Kept<BoundaryOperators>> operators_;
  std::vector<int> problem_node_;     ///< Of each node of the operators' surface.
  std::vector<std::size_t> flipped_;  ///< Its quadratic triangles that were turned over.
  std::size_t problem_node_count_ = 0;
};

Solver::Solver(int threads) : parts_(std::make_unique<Parts>(threads)) {}

Solver::~Solver() = default;

Results Solver::solve(const Problem& problem, const Control& control) {
  Results results = parts_->in_arena([&] { return parts_->solve(problem, control); });
  warn_of_wrong_units(problem, results);
  return results;
}

void Solver::share(parallel::Transport& transport, const std::function<void()>& job,
                   const Control& control) {
  parts_->share(transport, job, control);
}

SystemPlan Solver::plan(const Problem& whole) {
  return parts_->in_arena([&] {
    const Problem& problem = whole.stages.empty() ? whole : whole.stages.back();
    Model model = build_model(problem);
    // Only for their refusals.
    for (const Loading& loading : loadings_of(problem, model, model.warnings)) {
      given_values(problem, model, loading, model.warnings);
    }
    SolverOptions options = problem.solver;
    options.accuracy = problem.accuracy.value_or(0);
    if (options.memory_limit_mb > 0) {
      options.memory_limit_mb = std::max(options.memory_limit_mb - case_megabytes(problem), 1.0);
    }
    return with_cases(plan_system(model.surface, options), problem);
  });
}

void Solver::prepare_operators(const Problem& problem) {
  parts_->in_arena([&] { parts_->prepare_operators(problem); });
}

std::vector<Vec3> Solver::apply(BoundaryOperator which, std::span<const Vec3> input,
                                const Control& control) {
  return parts_->in_arena([&] { return parts_->apply(which, input, control); });
}

}  // namespace betti::engine
