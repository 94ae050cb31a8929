#pragma once

#include <optional>
#include <string>

#include "engine/control.hpp"
#include "geometry/input_error.hpp"
#include "io/job/job.hpp"

namespace betti::io {

struct Inspection {
  /// Groups, faces, shells, repairs and defects; for a job, also conditions, unknowns and memory.
  std::string text;
  /// Why a solve would be refused, if it would. `text` says so too.
  std::optional<geometry::InputError> defect;

  TaggedMesh mesh{};
  geometry::Mesh oriented{};  ///< That mesh, with its closed shells facing out of what they bound.
  engine::Problem problem{};  ///< Empty unless the job's conditions could be placed.
};

/// What `betti inspect` prints, for a mesh or a job file. Throws InputError if it cannot be read.
/// With `curved`, geometry without a job is meshed as for "accuracy", which shows its true shape.
Inspection inspect(const std::string& path, const Mesher& mesher,
                   const engine::Control& control = {}, bool curved = false);

/// The same for a job in memory. One without a material is inspected as a mesh.
Inspection inspect(Job& job, const engine::Control& control = {});

}  // namespace betti::io
