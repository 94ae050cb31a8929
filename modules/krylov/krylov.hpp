#pragma once

#include <functional>
#include <span>
#include <vector>

#include "parallel/communicator.hpp"

namespace betti::krylov {

/// Overwrites y with the image of x.
using Operator = std::function<void(std::span<const double> x, std::span<double> y)>;

/// A faster product, off by about error_by_input |x| + error_by_output |A x|. GMRES takes it once
/// its steps are too small for that to show, and verifies the residual without it.
struct Draft {
  Operator matrix;
  double error_by_input = 0;
  double error_by_output = 0;
};

struct LinearSystem {
  Operator matrix;
  Operator preconditioner;  ///< Applied from the right. It may vary from call to call.
  Draft draft{};
  /// Each of them has a part of every vector.
  const parallel::Communicator* ranks = &parallel::Communicator::alone();
};

struct Stopping {
  double tolerance = 0;  ///< On |b - A x| / |b|.
  int max_iterations = 0;
  /// Whether b - A x is computed anew before stopping. An inner solve trusts the recurrence.
  bool verify = true;
  /// Told each iteration's residual, by the recurrence. It may throw.
  std::function<void(double residual)> observe;
};

struct Outcome {
  bool converged = false;
  int iterations = 0;
  double residual = 0;
};

/// Both start from x = 0, and give the same bits for any number of threads. They give up early when
/// the true residual has stopped falling. One within 30 tolerances counts as converged if it is
/// only the rounding of A x, where the diagonal of A must be about one.
using Method = Outcome (*)(const LinearSystem&, std::span<const double>, std::span<double>,
                           const Stopping&);

/// The flexible form, restarted.
Outcome gmres(const LinearSystem& system, std::span<const double> b, std::span<double> x,
              const Stopping& stopping);
Outcome bicgstab(const LinearSystem& system, std::span<const double> b, std::span<double> x,
                 const Stopping& stopping);

inline constexpr int gmres_restart = 200;

}  // namespace betti::krylov
