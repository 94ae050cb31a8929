#pragma once

namespace betti::engine {

/// The least that the machine, the container and the limits of this process leave to it.
double free_memory_bytes();

}  // namespace betti::engine
