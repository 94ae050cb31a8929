#pragma once

#include <string>

#include "io/results/run.hpp"

namespace betti::io {

/// The text of summary.json, in valid UTF-8. A number that is not finite becomes null.
std::string summary_json(const Run& run);

/// A dozen lines for the terminal, each with its line end. The warnings are not among them.
std::string summary_text(const Run& run);

}  // namespace betti::io
