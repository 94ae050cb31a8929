#pragma once

#include <string>

#include "io/results/run.hpp"

namespace betti::io {

/// One page that works offline, and stays under 5 MB for every three load cases, whatever the mesh.
std::string report_html(const Run& run);

/// The same for one of the stages that dig or fill. The report itself shows the one that governs.
std::string stage_report_html(const Run& run, std::size_t stage);

}  // namespace betti::io
