#pragma once

#include <string>

#include "io/results/run.hpp"

namespace betti::io {

/// One page that works offline, and stays under 5 MB for every three load cases, whatever the mesh.
std::string report_html(const Run& run);

}  // namespace betti::io
