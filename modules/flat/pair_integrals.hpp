#pragma once

#include "flat/cell.hpp"
#include "quadrature/pair_rules.hpp"

namespace betti::kernels {

/// By a given rule, in double precision: the plain twin of `integrate_batches`. Neither cell is an
/// edge.
PairIntegrals integrate_by_rule(const Cell& test, const Cell& source,
                                const quadrature::PairRule& rule);

/// For any point or triangle against a triangle, slivers and thin walls too: the inner integral in
/// closed form, the outer one by graded rules that rise until they agree to the relative
/// `tolerance`.
PairIntegrals integrate_adaptively(const Cell& test, const Cell& source, double tolerance);

}  // namespace betti::kernels
