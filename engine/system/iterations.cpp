#include "engine/system/iterations.hpp"

#include "engine/preconditioner/overlapping_patches.hpp"
#include "engine/system/plan.hpp"

namespace betti::engine {
namespace {

std::function<void(double)> progress_of(SolveReport& report, double scale, const Control& control) {
  return [&report, scale, &control](double residual) {
    report.residual_history.push_back(scale * residual);
    const double fraction = std::log(scale * residual) / std::log(report.plan.used.tolerance);
    control.report("solve", fraction > 0 ? std::min(fraction, 1.0) : 0);
  };
}

double bytes_of_factors(const Equations& equations, const SystemPlan& plan) {
  const auto unknowns = static_cast<double>(plan.unknowns);
  return equations.factors_all() ? kernels::SymmetricFactors<double>::bytes_for(unknowns)
                                 : OverlappingPatches::bytes_for(equations.layout(), unknowns);
}

// The iterations after which factors of the matrix, or of its patches, take over; 0 if they never
// may. All ranks agree on it.
int patience_of(const Equations& equations, const SystemPlan& plan) {
  // About as many as take the time of factoring the patches.
  constexpr int worth_of_patches = 40;
  const int patience = equations.factors_all()
                           ? DirectSolver::worth_in_iterations(static_cast<int>(plan.unknowns))
                           : worth_of_patches;
  const bool may = equations.can_factor() && patience < plan.used.max_iterations &&
                   has_room(plan, bytes_of_factors(equations, plan));
  return equations.ranks().sum(may ? 0 : 1) == 0 ? patience : 0;
}

// Whether the iterations are sure to outlast that patience, as measured on strips, plates and
// slits.
bool needs_factors(const Equations& equations, int patience) {
  const Accuracy& walls = equations.layout().accuracy;
  if (equations.factors_all()) {
    return walls.has_slit || 10 + 0.3 * walls.aspect * walls.aspect >= patience;
  }
  // Linear triangles are too stiff to bend easily.
  return walls.gap_aspect > 2.5 ||
         (equations.layout().grid.mesh().order() == 2 && walls.aspect > 6);
}

void factor(Equations& equations, SystemPlan& plan, const Control& control) {
  equations.factor(control);
  plan.memory_mb += bytes_of_factors(equations, plan) / (1024 * 1024);
}

// `load` is `scale` times as large as the case's whole load, to which `tolerance` refers.
krylov::Vector iterate(Equations& equations, const krylov::Vector& load, double scale,
                       double tolerance, SolveReport& report, const Control& control) {
  const SolverOptions& used = report.plan.used;
  krylov::LinearSystem system = equations.system(control);
  double product_seconds = 0;
  int products = 0;
  for (krylov::Operator* timed : {&system.matrix, &system.draft.matrix}) {
    *timed = [&, product = *timed](std::span<const double> from, std::span<double> to) {
      const Stopwatch watch;
      product(from, to);
      product_seconds += watch.seconds();
      report.matvec_seconds = product_seconds / ++products;
    };
  }
  krylov::Vector step = krylov::Vector::Zero(load.size());
  const auto run = [&](int iterations) {
    const auto size = static_cast<std::size_t>(load.size());
    const krylov::Outcome outcome =
        (used.krylov == KrylovKind::gmres ? krylov::gmres : krylov::bicgstab)(
            system, {load.data(), size}, {step.data(), size},
            {tolerance / scale, iterations, true, progress_of(report, scale, control)});
    report.converged = outcome.converged;
    report.iterations += outcome.iterations;
    report.residual = scale * outcome.residual;
  };
  const int patience = patience_of(equations, report.plan);
  run(patience > 0 ? patience : used.max_iterations);
  int left = patience > 0 ? used.max_iterations - patience : 0;
  // Two thirds of the way, the rest is cheaper than patches are.
  if (left > patience && !report.converged && !equations.factors_all() &&
      report.residual / scale < std::pow(tolerance / scale, 2.0 / 3)) {
    run(patience);
    left -= patience;
  }
  if (left > 0 && !report.converged) {
    factor(equations, report.plan, control);
    run(left);
  }
  return step;
}

double greatest_of(const krylov::Vector& values, const parallel::Communicator& ranks) {
  std::vector<double> of_ranks(ranks.size());
  of_ranks[ranks.rank()] = values.size() > 0 ? values.cwiseAbs().maxCoeff() : 0;
  ranks.sum(of_ranks);
  return std::ranges::max(of_ranks);
}

// The residual's norm is one of energy, in which tiny elements hardly count. So this iterates on
// until the residual of each equation, as a stress, is small beside the stress of the loads.
void refine_on_tiny_elements(Equations& equations, const krylov::Vector& load,
                             krylov::Vector& solution, SolveReport& report,
                             const Control& control) {
  constexpr double stress_over_tolerance = 1000;
  constexpr double rounding = 1e-13;
  constexpr int most_rounds = 3;
  const parallel::Communicator& ranks = equations.ranks();
  const krylov::Vector to_stress = equations.to_stress();
  const double size = krylov::length_of(load, ranks);
  // The geometric mean, with the weights that the loads have in the norm.
  const Eigen::ArrayXd logarithms = (load.cwiseProduct(to_stress).array().abs() + 1e-300).log();
  const double stress = std::exp(ranks.sum(((load / size).array().square() * logarithms).sum()));
  const double allowed = stress_over_tolerance * report.plan.used.tolerance * stress;
  const double greatest_factor = greatest_of(to_stress, ranks);
  for (int round = 0; round < most_rounds && report.residual > 10 * rounding &&
                      report.residual * size * greatest_factor > allowed;
       ++round) {
    krylov::Vector rest(load.size());
    equations.system(control).matrix(krylov::column_of(solution, 0), krylov::column_of(rest, 0));
    rest = load - rest;
    const double excess = greatest_of(rest.cwiseProduct(to_stress), ranks) / allowed;
    if (excess <= 1) {
      return;
    }
    const double left = krylov::length_of(rest, ranks) / size;
    SolveReport further = report;
    const krylov::Vector step =
        iterate(equations, rest, left, std::max(0.2 * left / excess, rounding), further, control);
    if (!further.converged) {
      return;
    }
    solution += step;
    report = std::move(further);
  }
}

// Takes a guess as the solution, unless it is so far off that rounding would show. `rest` comes as
// the load. Returns the share of it that is left.
double start_from(Equations& equations, const krylov::Vector& guess,
                  Eigen::Ref<krylov::Vector> solution, Eigen::Ref<krylov::Vector> rest,
                  const Control& control) {
  constexpr double hopeless = 1e4;
  krylov::Vector image(guess.size());
  equations.system(control).matrix(krylov::column_of(guess, 0), krylov::column_of(image, 0));
  const double left = (rest - image).norm() / rest.norm();
  if (!(left < hopeless)) {
    return 1;
  }
  solution = guess;
  rest -= image;
  return left;
}

}  // namespace

void factor_for(Equations& equations, SystemPlan& plan, int iterations, const Control& control) {
  if (const int patience = patience_of(equations, plan);
      patience > 0 && (iterations > patience || needs_factors(equations, patience))) {
    factor(equations, plan, control);
  }
}

krylov::Matrix solve_cases(Equations& equations, const krylov::Matrix& loads,
                           const krylov::Matrix& starts, std::span<SolveReport> reports,
                           const Control& control) {
  const SystemPlan& plan = reports[0].plan;
  factor_for(equations, reports[0].plan, 0, control);
  krylov::Matrix solutions = krylov::Matrix::Zero(loads.rows(), loads.cols());
  krylov::Matrix rests = loads;
  double worst_start = starts.cols() > 0 ? plan.used.tolerance : 1;
  for (Eigen::Index k = 0; k < starts.cols(); ++k) {
    worst_start = std::max(
        worst_start, start_from(equations, starts.col(k), solutions.col(k), rests.col(k), control));
  }
  if (loads.cols() > 1 && plan.used.krylov == KrylovKind::gmres &&
      plan.used.near_field == NearField::stored) {
    const auto matrix = [&](const krylov::Matrix& columns) {
      return equations.multiply_all(columns, control);
    };
    SolveReport common = reports[0];
    const krylov::SharedSolution shared =
        krylov::solve_together(matrix, equations.system(control).preconditioner, rests,
                               {plan.used.tolerance / worst_start, plan.used.max_iterations, false,
                                progress_of(common, worst_start, control)},
                               equations.ranks());
    solutions += shared.solutions;
    rests -= matrix(shared.solutions);
    for (SolveReport& report : reports) {
      report.iterations += shared.sweeps;
      report.residual_history = common.residual_history;
    }
  }
  for (Eigen::Index k = 0; k < loads.cols(); ++k) {
    const double size = krylov::length_of(loads.col(k), equations.ranks());
    const double left = reports[k].residual =
        size != 0 ? krylov::length_of(rests.col(k), equations.ranks()) / size : 0;
    if (!std::isfinite(left)) {
      reports[k].converged = false;
    } else if (left > plan.used.tolerance) {
      solutions.col(k) +=
          iterate(equations, rests.col(k), left, plan.used.tolerance, reports[k], control);
    }
    if (reports[k].converged && size != 0) {
      krylov::Vector solution = solutions.col(k);
      refine_on_tiny_elements(equations, loads.col(k), solution, reports[k], control);
      solutions.col(k) = solution;
    }
  }
  return solutions;
}

}  // namespace betti::engine
