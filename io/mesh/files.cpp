#include "io/mesh/files.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>

#include "geometry/input_error.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {

namespace fs = std::filesystem;

std::string read_file(const std::string& path, std::size_t limit) {
  const auto refusal = [&](const std::string& cause) {
    return geometry::InputError(fmt::format("cannot read {}: {}", shown_path(path), cause));
  };
  const std::string too_large = fmt::format("it is larger than the limit of {} MB", limit >> 20);
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (error) {
    throw refusal(error.message());
  }
  if (!fs::is_regular_file(status) && !fs::is_fifo(status)) {
    throw refusal(fs::is_directory(status) ? "it is a folder" : "it is not a regular file");
  }
  const std::size_t size = fs::is_regular_file(status) ? fs::file_size(path, error) : 0;
  if (size > limit) {
    throw refusal(too_large);
  }
  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"), close);
  std::string bytes;
  for (std::size_t chunk = size + 1; file && std::ferror(file.get()) == 0; chunk = 1 << 16) {
    const std::size_t filled = bytes.size();
    bytes.resize(filled + chunk);
    bytes.resize(filled + std::fread(&bytes[filled], 1, chunk, file.get()));
    if (bytes.size() > limit) {
      throw refusal(too_large);
    }
    if (std::feof(file.get()) != 0) {
      return bytes;
    }
  }
  throw refusal(std::generic_category().message(errno));
}

std::string resolve_path(const std::string& folder, std::string_view path) {
  if (path.find('\0') != std::string_view::npos) {
    throw geometry::InputError("the path " + in_quotes(path) + " holds a null character");
  }
  std::string name(path);
  std::error_code ignored;
  if (!fs::exists(fs::path(folder) / name, ignored)) {
    std::ranges::replace(name, '\\', '/');
    if (name.size() > 2 && name[1] == ':' && name[2] == '/') {
      throw geometry::InputError(fmt::format(
          "the path {} is on a Windows drive. Give it relative to the file that names it.",
          printable(path, 400)));
    }
  }
  const fs::path as_written = fs::path(folder) / name;
  return fs::exists(as_written, ignored) ? as_written
                                         : fs::path(folder) / with_joined_accents(name);
}

std::string absolute_path(const std::string& path) {
  std::error_code error;
  const fs::path absolute = path.empty() ? fs::current_path(error) : fs::absolute(path, error);
  return error ? path : absolute.string();
}

std::string folder_of(const std::string& path) {
  return fs::path(absolute_path(path)).parent_path();
}

std::string extension_of(const std::string& path) {
  const std::string extension = fs::path(path).extension();
  return upper_case(extension.empty() ? extension : extension.substr(1));
}

std::string shown_path(const std::string& path) {
  const std::string here = absolute_path("") + '/';
  return printable(path.starts_with(here) ? path.substr(here.size()) : path, 400);
}

}  // namespace betti::io
