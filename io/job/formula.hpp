#pragma once

#include "engine/problem.hpp"
#include "io/job/entry.hpp"

namespace betti::io {

/// A number, or a formula in x, y and z. Throws InputError if the formula does not parse; the
/// result throws it where the formula is not finite.
engine::Value boundary_value(const Entry& entry);

}  // namespace betti::io
