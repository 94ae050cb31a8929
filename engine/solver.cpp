#include "engine/solver.hpp"

#include <fmt/core.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "engine/analysis/evaluate.hpp"
#include "engine/model/background.hpp"
#include "engine/model/given_values.hpp"
#include "engine/model/model.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

using geometry::InputError;

/// The options without those that an assembled system lets its solves choose.
SolverOptions assembly_options(SolverOptions options) {
  const SolverOptions defaults;
  options.krylov = defaults.krylov;
  options.tolerance = defaults.tolerance;
  options.max_iterations = defaults.max_iterations;
  options.traction_sampling = defaults.traction_sampling;
  return options;
}

/// An assembly, with what it was made for.
template <class Assembly>
struct Kept {
  Kept(Surface of_model, const SolverOptions& options)
      : surface(std::move(of_model)), key(assembly_options(options)), assembly(surface, options) {}

  Surface surface;
  SolverOptions key;
  Assembly assembly;
};

/// The kept assembly if it still serves, and otherwise a new one in its place.
template <class Assembly>
Assembly& renewed(std::unique_ptr<Kept<Assembly>>& kept, const Surface& surface,
                  const SolverOptions& options) {
  if (!kept || kept->key != assembly_options(options) || kept->surface != surface) {
    kept.reset();  // Its memory is needed first.
    kept = std::make_unique<Kept<Assembly>>(surface, options);
  }
  return kept->assembly;
}

bool is_unloaded(const BoundaryValues& values) {
  const auto zero = [](const Vec3& v) { return v == Vec3{}; };
  return std::ranges::all_of(values.displacement, zero) &&
         std::ranges::all_of(values.traction, zero);
}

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
    control.check();
    const Model model = build_model(problem, mesh_check_);
    Background background(problem, model);
    std::vector<std::string> warnings = model.warnings;
    BoundaryValues values = given_values(problem, model, warnings);
    if (is_unloaded(values) && !problem.gravity && !problem.remote_stress) {
      warnings.emplace_back("Nothing loads or moves the solid, so all results are zero.");
    }
    background.follow_supports(values);
    background.add_to(values, -1);
    control.check();

    SolveReport report;
    try {
      report =
          renewed(system_, model.surface, problem.solver).solve(values, problem.solver, control);
    } catch (const InputError& error) {
      // A support that a later condition has replaced is a common cause.
      std::string message = error.what();
      for (const std::string& warning : warnings) {
        message += '\n' + warning;
      }
      throw InputError(message, error.place());
    }

    const Stopwatch stopwatch;
    Results results = evaluate(problem, model, background, std::move(values), control);
    warnings.insert(warnings.end(), report.warnings.begin(), report.warnings.end());
    results.warnings.insert(results.warnings.begin(), warnings.begin(), warnings.end());
    results.solve = std::move(report);
    results.results_seconds = stopwatch.seconds();
    return results;
  }

  void prepare_operators(const Problem& problem) {
    Model model = build_operator_model(problem);
    std::ranges::fill(model.surface.held, 0);  // The operators do not depend on the supports.
    renewed(operators_, model.surface, problem.solver);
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
      return product;
    }
    std::vector<Vec3> output(problem_node_count_);
    for (std::size_t node = 0; node < problem_node_.size(); ++node) {
      output[problem_node_[node]] = product[node];
    }
    return output;
  }

 private:
  /// `input`, checked, and without the entries of unused nodes.
  [[nodiscard]] std::vector<Vec3> operand_of(BoundaryOperator which,
                                             std::span<const Vec3> input) const {
    const bool nodal = takes_nodes(which);
    const char* item = nodal ? "node" : "triangle";
    const std::size_t size = nodal ? problem_node_count_ : operators_->surface.held.size();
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
    return operand;
  }

  tbb::task_arena arena_;
  MeshCheck mesh_check_;
  std::unique_ptr<Kept<BoundarySystem>> system_;
  std::unique_ptr<Kept<BoundaryOperators>> operators_;
  std::vector<int> problem_node_;  ///< Of each node of the operators' surface.
  std::size_t problem_node_count_ = 0;
};

Solver::Solver(int threads) : parts_(std::make_unique<Parts>(threads)) {}

Solver::~Solver() = default;

Results Solver::solve(const Problem& problem, const Control& control) {
  return parts_->in_arena([&] { return parts_->solve(problem, control); });
}

SystemPlan Solver::plan(const Problem& problem) {
  return parts_->in_arena(
      [&] { return plan_system(build_model(problem).surface, problem.solver); });
}

void Solver::prepare_operators(const Problem& problem) {
  parts_->in_arena([&] { parts_->prepare_operators(problem); });
}

std::vector<Vec3> Solver::apply(BoundaryOperator which, std::span<const Vec3> input,
                                const Control& control) {
  return parts_->in_arena([&] { return parts_->apply(which, input, control); });
}

}  // namespace betti::engine
