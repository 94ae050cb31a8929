#pragma once

#include <string>
#include <string_view>

namespace betti::io {

/// Makes lines end in LF, and doubles the lone backslashes in the path at a key "mesh" or "file",
/// where "meshes\new.msh" means a folder and no line break. Lines keep their numbers.
std::string mended_json(std::string_view text);

}  // namespace betti::io
