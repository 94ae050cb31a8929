#pragma once

#include "engine/results.hpp"

namespace betti::engine {

/// The shortest way from a front to a face ahead of it. The ends of a front lie on the surface
/// anyway, so what counts is a dip between them, or the median of the whole front.
double least_ligament(const Results& results);

}  // namespace betti::engine
