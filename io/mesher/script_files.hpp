#pragma once

#include <functional>
#include <string>

namespace betti::mesher {

/// Text as Gmsh can read it: without a byte-order mark, in UTF-8 if it was UTF-16, and with LF at
/// the end of each line. Gmsh silently drops statements from a last line that has none.
std::string mended_text(std::string bytes);

using TextEdit = std::function<std::string(const std::string& path, const std::string& text)>;

/// While there is an `edit`, each text file that Gmsh opens comes mended and edited, and the
/// NAME.opt that it looks for beside each file comes empty. Gmsh has no setting for either. Nor can
/// it undo a compound, so one that is not kept comes as a plain list.
void filter_opened_files(TextEdit edit, bool keeps_compounds);

/// Whether any file that was filtered has a compound.
bool has_seen_compounds();
/// Or a field of sizes, or a structured mesh.
bool has_seen_sizes();

}  // namespace betti::mesher
