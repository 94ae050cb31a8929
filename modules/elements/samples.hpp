#pragma once

#include <array>

#include "elements/shapes.hpp"

/// Every density on a quadratic element is a polynomial of degree two, so its values at six places
/// describe it. Those are the points of the Gauss rule of degree four: a distant pair of elements
/// then needs the kernel at these samples alone.
namespace betti::elements {

inline constexpr int sample_count = 6;
using SampleValues = std::array<double, sample_count>;

/// Samples k and 3 + k lie on the median through corner k.
Local sample_place(int sample);
double sample_weight(int sample);

/// The quadratic polynomials that are one at their own sample, and zero at the others.
SampleValues sample_shapes(Local at);

}  // namespace betti::elements
