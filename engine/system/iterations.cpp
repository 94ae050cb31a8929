#include "engine/system/iterations.hpp"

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

// The iterations after which the matrix's factors take over; 0 if they never may.
int patience_of(const Equations& equations, const SystemPlan& plan) {
  const int patience = DirectSolver::worth_in_iterations(static_cast<int>(plan.unknowns));
  const double bytes =
      kernels::SymmetricFactors<double>::bytes_for(static_cast<double>(plan.unknowns));
  return equations.can_factor() && patience < plan.used.max_iterations && has_room(plan, bytes)
             ? patience
             : 0;
}

// `load` is `scale` times as large as the case's whole load.
krylov::Vector iterate(Equations& equations, const krylov::Vector& load, double scale,
                       SolveReport& report, const Control& control) {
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
            {used.tolerance / scale, iterations, true, progress_of(report, scale, control)});
    report.converged = outcome.converged;
    report.iterations += outcome.iterations;
    report.residual = scale * outcome.residual;
  };
  const int patience = patience_of(equations, report.plan);
  run(patience > 0 ? patience : used.max_iterations);
  if (patience > 0 && !report.converged) {
    equations.factor(control);
    run(used.max_iterations - patience);
  }
  return step;
}

}  // namespace

krylov::Matrix solve_cases(Equations& equations, const krylov::Matrix& loads, double aspect,
                           std::span<SolveReport> reports, const Control& control) {
  const SystemPlan& plan = reports[0].plan;
  // As measured on strips and plates.
  const double expected_iterations = 10 + 0.3 * aspect * aspect;
  if (const int patience = patience_of(equations, plan);
      patience > 0 && expected_iterations >= patience) {
    equations.factor(control);
  }
  krylov::SharedSolution shared{krylov::Matrix::Zero(loads.rows(), loads.cols())};
  krylov::Matrix rests = loads;
  if (loads.cols() > 1 && plan.used.krylov == KrylovKind::gmres &&
      plan.used.near_field == NearField::stored) {
    const auto matrix = [&](const krylov::Matrix& columns) {
      return equations.multiply_all(columns, control);
    };
    SolveReport common = reports[0];
    shared = krylov::solve_together(
        matrix, equations.system(control).preconditioner, loads,
        {plan.used.tolerance, plan.used.max_iterations, false, progress_of(common, 1, control)},
        equations.ranks());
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
      shared.solutions.col(k) += iterate(equations, rests.col(k), left, reports[k], control);
    }
  }
  return shared.solutions;
}

}  // namespace betti::engine
