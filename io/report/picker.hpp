#pragma once

#include <string>

#include "io/job/inspect.hpp"

namespace betti::io {

/// One page that works offline, on which a click on a face gives its number, kind, size and
/// selector. It draws the supports and loads of a job.
std::string picker_html(const Inspection& inspection, const std::string& title);

}  // namespace betti::io
