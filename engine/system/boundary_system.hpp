#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/ranks/team.hpp"
#include "engine/solve_report.hpp"
#include "engine/surface.hpp"
#include "engine/system/open_system.hpp"
#include "engine/system/solve_request.hpp"

namespace betti::engine {

class CloseMoments;

SystemPlan plan_system(const Surface& surface, const SolverOptions& options,
                       const Team& team = Team::of_one());

/// The discrete equations of one Surface. It works in the caller's oneTBB arena. If they have a
/// far field, they are divided among the ranks of a team; otherwise rank 0 solves them alone.
class BoundarySystem {
 public:
  /// `surface` and `team` must outlive it. Throws InputError if the job cannot fit in memory. The
  /// first solve assembles.
  BoundarySystem(const Surface& surface, const SolverOptions& options,
                 const Team& team = Team::of_one());
  /// The part of another rank than 0, which can only `assist`.
  BoundarySystem(const Surface& surface, const AssemblyChoice& assembly, const Team& team);
  ~BoundarySystem();
  BoundarySystem(const BoundarySystem&) = delete;
  BoundarySystem& operator=(const BoundarySystem&) = delete;

  /// Reads the given entries of each load case and fills in the others. Later calls reuse the
  /// assembly. A body that is free to move comes out with no mean motion in those directions; if
  /// its loads do not balance, InputError is thrown before the assembly. Of `options`, only the
  /// Krylov method, the tolerance and the iteration limit may differ from the constructor's.
  ///
  /// Galerkin's method measures what the operator's error does to each solution. If that is too
  /// much, it assembles again more finely, or warns.
  ///
  /// An assembly takes the close pairs that it can from `known`, which are of the same surface.
  std::vector<SolveReport> solve(std::span<BoundaryValues> cases, const SolverOptions& options,
                                 const Control& control, const CloseMoments* known = nullptr);
  /// After a `solve`: solves for corrections, with the same assembly.
  void correct(std::span<BoundaryValues> cases, const SolverOptions& options,
               const Control& control) {
    solve_once(cases, options, control, nullptr);
  }

  /// A solve in three steps, on one rank. `prepare` assembles; the caller finds the unknowns, and
  /// the nodal `motion` of the free bodies; `finish` fills in the values, and returns the
  /// operator's error.
  std::vector<OpenCase> prepare(std::span<const BoundaryValues> cases, const Control& control);
  OpenSystem opened(const SolverOptions& options, const Control& control);
  double finish(OpenCase open, const krylov::Vector& unknowns, const krylov::Vector& motion,
                BoundaryValues& values, const Control& control);

  [[nodiscard]] const SystemPlan& plan() const;
  /// With the operator and the near field as the plan has chosen them.
  [[nodiscard]] AssemblyChoice assembly() const;
  /// Carries out a SolveRequest, within Team::together.
  void assist(std::span<BoundaryValues> cases, const SolverOptions& options,
              const Control& control);

 private:
  class Parts;
  std::vector<SolveReport> solve_once(std::span<BoundaryValues> cases, const SolverOptions& options,
                                      const Control& control, const CloseMoments* known);

  const Surface& surface_;
  const Team& team_;
  SolverOptions options_;
  double strictness_ = 1;
  std::unique_ptr<Parts> parts_;
};

}  // namespace betti::engine
