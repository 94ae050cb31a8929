#pragma once

#include <string>

namespace betti::engine {

/// What this process may hope to use: the least of the machine's available memory, the limits of
/// its cgroup and those above it, and its limits on address space and data. The kernel's files are
/// read below `root`.
double free_memory_bytes(const std::string& root = {});

/// A job's limit, or what is free if that is 0.
inline double usable_megabytes(double limit) {
  return limit > 0 ? limit : free_memory_bytes() / (1024 * 1024);
}

}  // namespace betti::engine
