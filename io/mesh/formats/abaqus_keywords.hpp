#pragma once

#include <string>
#include <string_view>

#include "io/mesh/scanner.hpp"

namespace betti::io {

/// In upper case and without blanks, which Abaqus ignores.
std::string abaqus_key(std::string_view text);

/// The keyword of the mesh that a key abbreviates; else the key.
std::string full_abaqus_keyword(const std::string& key);

/// The parameter that a key abbreviates. For a keyword of the mesh, it refuses one that it does not
/// know, as that might change a node, an element or a set.
std::string full_abaqus_parameter(const std::string& keyword, const std::string& key,
                                  const Scanner& at);

/// Whether a line holds parameters, and so continues a keyword line, and not data.
bool has_abaqus_parameters(std::string_view line);

}  // namespace betti::io
