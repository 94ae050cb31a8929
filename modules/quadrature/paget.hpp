#pragma once

#include <vector>

#include "quadrature/gauss.hpp"

namespace betti::quadrature {

/// Paget's rule for the finite part of the integral of f(x) / x over [0, 1], in which that of 1 / x
/// is zero. It is the weighted sum of f, and exact up to degree count - 1.
std::vector<LinePoint> paget_rule(int count);

}  // namespace betti::quadrature
