#pragma once

#include <cstdint>

#include "geometry/domain.hpp"

namespace betti::engine {

using geometry::Domain;

/// How the rim of a half-space mesh is treated. `line_integrals_gauss` is the paper's first try, a
/// plain Gauss rule on singular edges; only the half-space study uses it.
enum class Rim : std::uint8_t { extended, line_integrals, line_integrals_gauss, none };

enum class Method : std::uint8_t { galerkin, collocation };
enum class OperatorKind : std::uint8_t { automatic, dense, fmm, fmm_lines, fmm_regularized };
enum class KrylovKind : std::uint8_t { automatic, bicgstab, gmres };
enum class TractionSampling : std::uint8_t { mean, centroid };
enum class NearField : std::uint8_t { automatic, stored, recomputed };

inline constexpr int min_fmm_order = 2;
inline constexpr int max_fmm_order = 12;
inline constexpr int max_fmm_levels = 20;

struct SolverOptions {
  Method method = Method::galerkin;
  OperatorKind operator_kind = OperatorKind::automatic;
  KrylovKind krylov = KrylovKind::automatic;
  TractionSampling traction_sampling = TractionSampling::mean;
  NearField near_field = NearField::automatic;
  double tolerance = 1e-6;  ///< On the true relative residual.
  int max_iterations = 500;
  int fmm_order = 0;           ///< Chebyshev points per axis; 0 chooses.
  int fmm_levels = 0;          ///< Greatest depth of the tree; 0 chooses.
  double memory_limit_mb = 0;  ///< 0 means what the machine has free.
  bool estimates = true;       ///< Whether errors are measured.
  double accuracy = 0;         ///< What the job asks of its results; 0 if it does not say.

  bool operator==(const SolverOptions&) const = default;
};

}  // namespace betti::engine
