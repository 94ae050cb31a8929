#include "krylov/krylov.hpp"

#include <tbb/parallel_for.h>
#include <tbb/parallel_reduce.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace betti::krylov {
namespace {

using Values = std::vector<double>;
using Slice = tbb::blocked_range<std::size_t>;
constexpr std::size_t grain = 16384;

double inner(const LinearSystem& system, std::span<const double> a, std::span<const double> b) {
  const double own = tbb::parallel_deterministic_reduce(
      Slice(0, a.size(), grain), 0.0,
      [&](const Slice& slice, double sum) {
#pragma omp simd reduction(+ : sum)
        for (std::size_t i = slice.begin(); i < slice.end(); ++i) {
          sum += a[i] * b[i];
        }
        return sum;
      },
      std::plus());
  return system.ranks->sum(own);
}

double length(const LinearSystem& system, std::span<const double> a) {
  return std::sqrt(inner(system, a, a));
}

// y = keep y + factor x
void blend(std::span<double> y, double keep, double factor, std::span<const double> x) {
  tbb::parallel_for(Slice(0, y.size(), grain), [&](const Slice& slice) {
#pragma omp simd
    for (std::size_t i = slice.begin(); i < slice.end(); ++i) {
      y[i] = keep * y[i] + factor * x[i];
    }
  });
}

// Counts the iterations, and says when a cycle should end.
class Progress {
 public:
  Progress(const Stopping& stopping, double reference)
      : stopping_(stopping), reference_(reference) {}

  [[nodiscard]] bool reached(double residual) const {
    return residual <= stopping_.tolerance * reference_;
  }
  bool step_ends_cycle(double residual) {
    ++outcome.iterations;
    outcome.residual = residual / reference_;
    if (stopping_.observe) {
      stopping_.observe(outcome.residual);
    }
    return reached(residual) || outcome.iterations >= stopping_.max_iterations ||
           !std::isfinite(residual);
  }

  Outcome outcome{false, 0, 1};

 private:
  const Stopping& stopping_;
  double reference_;
};

// A direction's image is about one long, and its weight in the solution about the residual so far.
bool draft_suffices(const LinearSystem& system, std::span<const double> direction, double residual,
                    const Progress& progress) {
  constexpr double margin = 10;
  const Draft& draft = system.draft;
  return draft.matrix && progress.reached(margin * residual *
                                          (draft.error_by_input * length(system, direction) +
                                           draft.error_by_output));
}

// Saad's FGMRES: Arnoldi on A z_j with z_j = M v_j, and Givens rotations for the least squares.
void gmres_cycle(const LinearSystem& system, Values residual, std::span<double> x,
                 Progress& progress) {
  std::vector<Values> arnoldi{std::move(residual)};
  std::vector<Values> directions;
  std::vector<Values> columns;
  std::vector<std::pair<double, double>> rotations;
  Values right{length(system, arnoldi[0])};
  double next_length = right[0];
  for (int j = 0; j < gmres_restart; ++j) {
    blend(arnoldi[j], 1 / next_length, 0, arnoldi[j]);
    system.preconditioner(arnoldi[j], directions.emplace_back(x.size()));
    Values& w = arnoldi.emplace_back(x.size());
    const bool drafts = draft_suffices(system, directions[j], std::abs(right[j]), progress);
    (drafts ? system.draft.matrix : system.matrix)(directions[j], w);
    Values column(j + 1);
    for (int i = 0; i <= j; ++i) {
      column[i] = inner(system, w, arnoldi[i]);
      blend(w, 1, -column[i], arnoldi[i]);
    }
    next_length = length(system, w);
    for (int i = 0; i < j; ++i) {
      const auto [c, s] = rotations[i];
      const double upper = c * column[i] + s * column[i + 1];
      column[i + 1] = c * column[i + 1] - s * column[i];
      column[i] = upper;
    }
    const double pivot = std::hypot(column[j], next_length);
    if (!(pivot > 0) || !std::isfinite(pivot)) {
      progress.step_ends_cycle(std::abs(right[j]));
      break;
    }
    rotations.emplace_back(column[j] / pivot, next_length / pivot);
    column[j] = pivot;
    columns.push_back(std::move(column));
    right.push_back(-rotations[j].second * right[j]);
    right[j] *= rotations[j].first;
    if (progress.step_ends_cycle(std::abs(right[j + 1])) || next_length == 0) {
      break;
    }
  }
  for (int j = static_cast<int>(columns.size()) - 1; j >= 0; --j) {
    const double step = right[j] / columns[j][j];
    for (int i = 0; i < j; ++i) {
      right[i] -= step * columns[j][i];
    }
    blend(x, 1, step, directions[j]);
  }
}

// Van der Vorst's recurrences. A breakdown ends the cycle, and the next starts afresh.
void bicgstab_cycle(const LinearSystem& system, Values r, std::span<double> x, Progress& progress) {
  const Values shadow = r;
  Values p = r;
  Values z(x.size());
  Values v(x.size());
  Values t(x.size());
  double rho = inner(system, shadow, r);
  for (;;) {
    system.preconditioner(p, z);
    system.matrix(z, v);
    const double alpha = rho / inner(system, shadow, v);
    const bool usable = std::isfinite(alpha);
    if (usable) {
      blend(x, 1, alpha, z);
      blend(r, 1, -alpha, v);
    }
    double omega = 0;
    if (usable && !progress.reached(length(system, r))) {
      system.preconditioner(r, z);
      system.matrix(z, t);
      omega =
          inner(system, t, r) / std::max(inner(system, t, t), std::numeric_limits<double>::min());
      blend(x, 1, omega, z);
      blend(r, 1, -omega, t);
    }
    const double next_rho = inner(system, shadow, r);
    if (progress.step_ends_cycle(length(system, r)) || omega == 0 || next_rho == 0) {
      return;
    }
    blend(p, 1, -omega, v);
    blend(p, next_rho / rho * alpha / omega, 1, r);
    rho = next_rho;
  }
}

template <class Cycle>
Outcome run_cycles(const Cycle& cycle, const LinearSystem& system, std::span<const double> b,
                   std::span<double> x, const Stopping& stopping) {
  std::ranges::fill(x, 0);
  const double reference = length(system, b);
  if (reference == 0) {
    return {true, 0, 0};
  }
  Progress progress(stopping, reference);
  Outcome& outcome = progress.outcome;
  Values residual(b.begin(), b.end());
  constexpr int max_idle_cycles = 3;
  double best = 1;
  for (int idle = 0; idle < max_idle_cycles && outcome.iterations < stopping.max_iterations;) {
    cycle(system, residual, x, progress);
    if (stopping.verify) {
      system.matrix(x, residual);
      blend(residual, -1, 1, b);
      outcome.residual = length(system, residual) / reference;
    }
    // A sheet bends so easily that the rounding of A x can exceed the tolerance.
    constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
    constexpr double greatest_excess = 30;
    outcome.converged = outcome.residual <= stopping.tolerance ||
                        (outcome.residual <= greatest_excess * stopping.tolerance &&
                         outcome.residual * reference <= rounding * length(system, x));
    if (outcome.converged || !stopping.verify || !std::isfinite(outcome.residual)) {
      break;
    }
    idle = outcome.residual < 0.99 * best ? 0 : idle + 1;
    best = std::min(best, outcome.residual);
  }
  return outcome;
}

}  // namespace

Outcome gmres(const LinearSystem& system, std::span<const double> b, std::span<double> x,
              const Stopping& stopping) {
  return run_cycles(gmres_cycle, system, b, x, stopping);
}

Outcome bicgstab(const LinearSystem& system, std::span<const double> b, std::span<double> x,
                 const Stopping& stopping) {
  return run_cycles(bicgstab_cycle, system, b, x, stopping);
}

}  // namespace betti::krylov
