#pragma once

#include <string>
#include <string_view>

#include "io/results/run.hpp"

namespace betti::io {

/// One page that works offline, and stays under 5 MB whatever the mesh.
std::string report_html(const Run& run);

/// The files of the folder report/ as one page, with {{title}} and {{data}} left to fill.
std::string_view report_template();

}  // namespace betti::io
