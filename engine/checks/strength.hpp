#pragma once

#include "engine/problem.hpp"

namespace betti::engine {

/// The strength factor is not told apart beyond these.
inline constexpr double least_strength_factor = 0.01;
inline constexpr double greatest_strength_factor = 100;

/// The root of J2 at failure over the present one, at the same mean stress and Lode angle. It is
/// the least where the mean stress alone is past the tensile strength.
double strength_factor(const Strength& strength, const Symmetric& stress);

/// How far that may move if the stress errs by `error`, in its mean and in its deviator.
double strength_factor_error(const Strength& strength, const Symmetric& stress, double error);

/// Whether a principal stress pulls, by more than a hundredth of the greatest.
bool has_tension(const Symmetric& stress);

}  // namespace betti::engine
