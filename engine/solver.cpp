#include "engine/solver.hpp"

#include <fmt/core.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "engine/model/background.hpp"
#include "engine/model/given_values.hpp"
#include "engine/model/model.hpp"
#include "engine/results/evaluate.hpp"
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

struct KeptSystem {
  KeptSystem(Surface of_model, const SolverOptions& options)
      : surface(std::move(of_model)), key(assembly_options(options)), system(surface, options) {}

  Surface surface;
  SolverOptions key;
  BoundarySystem system;
};

struct KeptOperators {
  explicit KeptOperators(const Problem& problem)
      : model(build_operator_model(problem)),
        problem_nodes(problem.mesh.nodes.size()),
        operators(model.surface, problem.solver) {}

  Model model;
  std::size_t problem_nodes;
  BoundaryOperators operators;
};

bool takes_nodes(BoundaryOperator which) {
  return which == BoundaryOperator::double_layer || which == BoundaryOperator::hypersingular ||
         which == BoundaryOperator::mass;
}

bool gives_nodes(BoundaryOperator which) {
  return which == BoundaryOperator::adjoint_double_layer ||
         which == BoundaryOperator::hypersingular || which == BoundaryOperator::mass_transposed;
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
    const Model model = build_model(problem);
    const Background background(problem, model);
    std::vector<std::string> warnings = model.warnings;
    BoundaryValues values = given_values(problem, model, warnings);
    if (is_unloaded(values) && !problem.gravity && !problem.remote_stress) {
      warnings.emplace_back("Nothing loads or moves the solid, so all results are zero.");
    }
    background.add_to(values, -1);
    control.check();

    SolveReport report =
        system_for(model.surface, problem.solver).solve(values, problem.solver, control);

    const Stopwatch stopwatch;
    Results results = evaluate(problem, model, background, std::move(values), control);
    warnings.insert(warnings.end(), report.warnings.begin(), report.warnings.end());
    results.warnings.insert(results.warnings.begin(), warnings.begin(), warnings.end());
    results.solve = std::move(report);
    results.results_seconds = stopwatch.seconds();
    return results;
  }

  void prepare_operators(const Problem& problem) {
    operators_ = std::make_unique<KeptOperators>(problem);
  }

  std::vector<Vec3> apply(BoundaryOperator which, std::span<const Vec3> input,
                          const Control& control) {
    if (!operators_) {
      throw InputError("no surface has been prepared for the boundary operators.");
    }
    const std::vector<int>& problem_node = operators_->model.problem_node;
    const std::vector<Vec3> operand = operand_of(which, input);
    std::vector<Vec3> product = operators_->operators.apply(which, operand, control);
    if (!gives_nodes(which)) {
      return product;
    }
    std::vector<Vec3> output(operators_->problem_nodes);
    for (std::size_t node = 0; node < problem_node.size(); ++node) {
      output[problem_node[node]] = product[node];
    }
    return output;
  }

 private:
  BoundarySystem& system_for(const Surface& surface, const SolverOptions& options) {
    if (!system_ || system_->key != assembly_options(options) || system_->surface != surface) {
      system_.reset();  // Its memory is needed first.
      system_ = std::make_unique<KeptSystem>(surface, options);
    }
    return system_->system;
  }

  /// `input`, checked, and without the entries of unused nodes.
  [[nodiscard]] std::vector<Vec3> operand_of(BoundaryOperator which,
                                             std::span<const Vec3> input) const {
    const Model& model = operators_->model;
    const bool nodal = takes_nodes(which);
    const char* item = nodal ? "node" : "triangle";
    const std::size_t size = nodal ? operators_->problem_nodes : model.surface.held.size();
    if (input.size() != size) {
      throw InputError(fmt::format("this operator takes one vector per {}: {}, not {}.", item, size,
                                   input.size()));
    }
    std::vector<Vec3> operand(nodal ? model.problem_node.size() : size);
    for (std::size_t k = 0; k < operand.size(); ++k) {
      const std::size_t given = nodal ? model.problem_node[k] : k;
      operand[k] = input[given];
      if (!std::isfinite(norm(operand[k]))) {
        throw InputError(fmt::format("the operator's input is not finite at {} {}, counted from 0.",
                                     item, given));
      }
    }
    return operand;
  }

  tbb::task_arena arena_;
  std::unique_ptr<KeptSystem> system_;
  std::unique_ptr<KeptOperators> operators_;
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
