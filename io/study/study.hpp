#pragma once

#include <optional>
#include <string>

#include "engine/control.hpp"

namespace betti::io {

struct StudyRequest {
  std::string name;              ///< "cuboid", "fichera" or "half-space".
  std::string folder;            ///< For its CSV and SVG files; if empty, none are written.
  std::optional<int> max_level;  ///< The paper's finest if absent. Half-space: 0 is mesh A, 1 is B.
  int threads = 0;               ///< 0 means all cores.
};

/// Reruns one of the studies of Lakshmi Keshava and Schanz, and returns its tables as text. Each
/// solve is announced through `control.log`.
///
/// Throws InputError for an unknown name, a level out of range or a folder that cannot be written,
/// all before the first solve; OutputError; Cancelled; and std::runtime_error if a solve fails.
std::string run_study(const StudyRequest& request, const engine::Control& control = {});

}  // namespace betti::io
