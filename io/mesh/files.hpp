#pragma once

#include <string>
#include <string_view>

namespace betti::io {

/// All bytes of a file. Throws InputError if it cannot be read, is a device, or has more than
/// `limit` bytes.
std::string read_file(const std::string& path, std::size_t limit);

/// Where a path leads that a file in `folder` names. Backslashes separate folders too, unless a
/// file has them in its name.
std::string resolve_path(const std::string& folder, std::string_view path);

/// Absolute, so that it holds when the host changes its working directory.
std::string absolute_path(const std::string& path);
std::string folder_of(const std::string& path);

/// In upper case and without the dot.
std::string extension_of(const std::string& path);

/// A path for a message: relative, if it lies below the working directory.
std::string shown_path(const std::string& path);

}  // namespace betti::io
