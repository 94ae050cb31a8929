#pragma once

#include <string>

namespace betti::engine {

/// What this process may hope to use: the least of the machine's available memory, the limits of
/// its cgroup and those above it, and its limits on address space and data. The kernel's files are
/// read below `root`.
double free_memory_bytes(const std::string& root = {});

}  // namespace betti::engine
