#include "capi/library/files.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <array>
#include <climits>
#include <filesystem>
#include <fstream>

#include "io/mesh/defect_file.hpp"

namespace betti::capi {
namespace {

namespace fs = std::filesystem;

constexpr const char* defect_file = "defect.pos";

/// The loader's record of the library's folder is absolute, so it outlasts a change of directory.
fs::path library_folder() {
  Dl_info info{};
  if (dladdr(reinterpret_cast<void*>(&mesher_path), &info) == 0) {
    return {};
  }
  fs::path file = info.dli_fname;
  if (void* library = dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD)) {
    std::array<char, PATH_MAX> origin{};
    if (dlinfo(library, RTLD_DI_ORIGIN, origin.data()) == 0) {
      file = origin.data() / file.filename();
    }
    dlclose(library);
  }
  std::error_code ignored;
  return fs::canonical(file, ignored).parent_path();
}

}  // namespace

std::string mesher_path() {
  const fs::path folder = library_folder();
  const fs::path installed = (folder / BETTI_MESHER_FROM_LIBRARY).lexically_normal();
  const fs::path built = folder.parent_path() / "bin" / "betti-mesh";
  std::error_code ignored;
  return !fs::exists(installed, ignored) && fs::exists(built, ignored) ? built : installed;
}

std::string job_name(const std::string& path) {
  std::error_code ignored;
  const fs::path file = fs::absolute(path, ignored).lexically_normal();
  const fs::path parent = file.parent_path().filename();
  return file.stem() == "job" && !parent.empty() ? parent : file.stem();
}

geometry::InputError with_defect_file(const geometry::InputError& error,
                                      const std::string& folder) {
  if (folder.empty() || error.place().empty()) {
    return error;
  }
  const fs::path path = fs::path(folder) / defect_file;
  std::error_code ignored;
  fs::create_directories(folder, ignored);
  std::ofstream file(path, std::ios::binary);
  file << io::defect_view(error.place());
  file.close();
  if (!file) {
    fs::remove(path, ignored);
    return error;
  }
  return geometry::InputError(
      fmt::format("{}\nOpen {} in Gmsh to see the place.", error.what(), path.string()));
}

void remove_defect_file(const std::string& folder) {
  std::error_code ignored;
  fs::remove(fs::path(folder) / defect_file, ignored);
}

}  // namespace betti::capi
