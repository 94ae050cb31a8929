#pragma once

#include <string>

namespace betti::engine {

/// What the processes on this machine may hope to use together: the least of its available memory,
/// and the limits of this one's cgroup and those above it. The kernel's files are read below
/// `root`.
double machine_memory_bytes(const std::string& root = {});
/// This process's own limits on address space and data, or the largest number.
double process_memory_bytes();
/// What this process may hope to use: the lesser of the two.
double free_memory_bytes(const std::string& root = {});

/// A job's limit, or what is free if that is 0.
inline double usable_megabytes(double limit) {
  return limit > 0 ? limit : free_memory_bytes() / (1024 * 1024);
}

}  // namespace betti::engine
