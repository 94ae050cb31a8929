#include "io/mesher/script_files.hpp"

#include <dlfcn.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdio>
#include <set>

#include "io/mesh/memory_file.hpp"
#include "io/mesh/text.hpp"

namespace betti::mesher {
namespace {

bool filtering = false;

std::FILE* open_plainly(const char* path, const char* mode) {
  static const auto next = reinterpret_cast<decltype(&fopen)>(dlsym(RTLD_NEXT, "fopen"));
  return next(path, mode);
}

std::FILE* open_filtered(const std::string& path, const char* mode) {
  static std::set<std::string> option_files;
  if (option_files.contains(path)) {
    return open_plainly("/dev/null", mode);
  }
  option_files.insert(path + ".opt");
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode)) {
    const std::string bytes = io::read_file(path, io::max_mesh_bytes);
    const std::string text = mended_text(bytes);
    if (text != bytes && text.find('\0') == std::string::npos) {
      const io::MemoryFile copy;
      copy.fill(text);
      return open_plainly(copy.path().c_str(), mode);
    }
  }
  return open_plainly(path.c_str(), mode);
}

}  // namespace

std::string mended_text(std::string bytes) {
  std::string text = io::with_line_feeds(io::decode_unicode(std::move(bytes)));
  return text.ends_with('\n') ? text : text + '\n';
}

void filter_opened_files(bool on) { filtering = on; }

}  // namespace betti::mesher

// The dynamic linker prefers this to the C library's, also for the calls from Gmsh.
extern "C" [[gnu::visibility("default")]] std::FILE* fopen(const char* path, const char* mode) {
  using namespace betti::mesher;
  if (!filtering || mode[0] != 'r') {
    return open_plainly(path, mode);
  }
  filtering = false;
  std::FILE* file = nullptr;
  try {
    file = open_filtered(path, mode);
  } catch (const std::runtime_error&) {
    errno = EIO;
  }
  filtering = true;
  return file;
}
