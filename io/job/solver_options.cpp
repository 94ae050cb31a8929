#include "io/job/settings.hpp"

namespace betti::io {
namespace {

constexpr int greatest_iteration_limit = 1'000'000;

void read_solver_choices(const Entry& solver, engine::SolverOptions& options) {
  using engine::KrylovKind, engine::Method, engine::NearField, engine::OperatorKind,
      engine::TractionSampling;
  if (const auto entry = solver.find("method")) {
    options.method = entry->choice<Method>(
        {{"galerkin", Method::galerkin}, {"collocation", Method::collocation}});
  }
  if (const auto entry = solver.find("operator")) {
    options.operator_kind =
        entry->choice<OperatorKind>({{"auto", OperatorKind::automatic},
                                     {"dense", OperatorKind::dense},
                                     {"fmm", OperatorKind::fmm},
                                     {"fmm_lines", OperatorKind::fmm_lines},
                                     {"fmm_regularized", OperatorKind::fmm_regularized}});
  }
  if (const auto entry = solver.find("krylov")) {
    options.krylov = entry->choice<KrylovKind>({{"auto", KrylovKind::automatic},
                                                {"bicgstab", KrylovKind::bicgstab},
                                                {"gmres", KrylovKind::gmres}});
  }
  if (const auto entry = solver.find("traction_sampling")) {
    options.traction_sampling = entry->choice<TractionSampling>(
        {{"mean", TractionSampling::mean}, {"centroid", TractionSampling::centroid}});
  }
  if (const auto entry = solver.find("near_field")) {
    options.near_field = entry->choice<NearField>({{"auto", NearField::automatic},
                                                   {"stored", NearField::stored},
                                                   {"recomputed", NearField::recomputed}});
  }
}

}  // namespace

void read_solver(const Entry& root, Settings& settings) {
  const auto solver = root.find("solver");
  if (!solver) {
    return;
  }
  solver->allow_keys({"method", "operator", "krylov", "tolerance", "max_iterations", "fmm",
                      "traction_sampling", "near_field", "memory_limit_mb", "estimate"});
  engine::SolverOptions& options = settings.problem.solver;
  read_solver_choices(*solver, options);
  if (const auto entry = solver->find("tolerance")) {
    options.tolerance = entry->positive();
    if (options.tolerance >= 1) {
      entry->fail_expecting("below 1");
    }
  }
  if (const auto entry = solver->find("max_iterations")) {
    options.max_iterations = entry->integer(1, greatest_iteration_limit);
  }
  if (const auto entry = solver->find("memory_limit_mb")) {
    options.memory_limit_mb = entry->positive();
  }
  if (const auto entry = solver->find("estimate")) {
    options.estimates = entry->flag();
  }
  if (const auto fmm = solver->find("fmm")) {
    fmm->allow_keys({"order", "levels"});
    if (const auto entry = fmm->find("order")) {
      options.fmm_order = entry->integer(engine::min_fmm_order, engine::max_fmm_order);
    }
    if (const auto entry = fmm->find("levels")) {
      options.fmm_levels = entry->integer(1, engine::max_fmm_levels);
    }
  }
}

}  // namespace betti::io
