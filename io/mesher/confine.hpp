#pragma once

#include <cstddef>

namespace betti::mesher {

/// From now on the kernel ends this process with SIGSYS if it tries to start another, and denies it
/// sockets. Throws InputError where the kernel cannot do that.
void forbid_programs();

/// Lets this process allocate about `bytes` more than it has now, within the limit it started with.
void limit_memory_growth(std::size_t bytes);

}  // namespace betti::mesher
