#pragma once

#include <string>

#include "geometry/input_error.hpp"

namespace betti::capi {

/// The path of betti-mesh, which lies at a fixed place relative to this library.
std::string mesher_path();

/// Both bracket.json and bracket/job.json are called "bracket".
std::string job_name(const std::string& path);

/// Writes the place of a defect into `folder`, and returns the error with a word on that file.
/// Without a place, a folder or success, it returns the error as it is.
geometry::InputError with_defect_file(const geometry::InputError& error, const std::string& folder);

void remove_defect_file(const std::string& folder);

}  // namespace betti::capi
