#pragma once

#include "io/report/page.hpp"
#include "io/results/run.hpp"

namespace betti::io {

/// The first conditions of a load case: their words, their symbols, and where those stand.
PageData condition_data(const Run& run);

}  // namespace betti::io
