#pragma once

// Each function reads its keys from the root of a job. They throw InputError, or Unfinished.

#include <optional>
#include <string>
#include <vector>

#include "engine/problem.hpp"
#include "io/job/selector.hpp"

namespace betti::io {

struct MeshSettings {
  std::string file;  ///< Empty if the job names none.
  std::optional<double> size;
  std::optional<int> order;  ///< Without it a file gives order 1, and a host's mesh its own.
  int refine = 0;
  double scale = 1;

  bool operator==(const MeshSettings&) const = default;
};

MeshSettings read_mesh_settings(const Entry& root);

/// The groups that crack conditions mention.
std::vector<std::string> read_crack_groups(const Entry& root);

/// A problem without its mesh, and what selects the triangles of each condition.
struct Settings {
  engine::Problem problem;
  std::vector<Selector> selectors;
};

/// Checks the whole job. A wrong value is reported before a missing one.
Settings read_settings(const Entry& root);

// Parts of read_settings.
void read_boundary(const Entry& root, Settings& settings);
void read_points(const Entry& root, Settings& settings);
void read_solver(const Entry& root, Settings& settings);

}  // namespace betti::io
