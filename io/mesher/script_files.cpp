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
bool keeping_compounds = true;
bool seen_compounds = false;
bool seen_sizes = false;
TextEdit editing;

std::string with_compounds_filtered(std::string text) {
  constexpr std::string_view keyword = "Compound";
  for (std::size_t at = 0; (at = text.find(keyword, at)) != std::string::npos; ++at) {
    const std::size_t next = text.find_first_not_of(" \t\n", at + keyword.size());
    for (const std::string_view kind : {"Surface", "Curve", "Line"}) {
      if (next != std::string::npos && next > at + keyword.size() &&
          text.compare(next, kind.size(), kind) == 0) {
        seen_compounds = true;
        if (!keeping_compounds) {
          text.replace(at, next + kind.size() - at, "separate_parts() =");
        }
        break;
      }
    }
  }
  return text;
}

std::FILE* open_plainly(const char* path, const char* mode) {
  static const auto next = reinterpret_cast<decltype(&fopen)>(dlsym(RTLD_NEXT, "fopen64"));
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
    const std::string text = editing(path, with_compounds_filtered(mended_text(bytes)));
    for (const std::string_view word : {"Field", "Transfinite", "Layers"}) {
      seen_sizes = seen_sizes || text.find(word) != std::string::npos;
    }
    if (text != bytes && text.find('\0') == std::string::npos) {
      const io::MemoryFile copy;
      copy.fill(text);
      return open_plainly(copy.path().c_str(), mode);
    }
  }
  return open_plainly(path.c_str(), mode);
}

std::FILE* open_for_gmsh(const char* path, const char* mode) {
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

}  // namespace

std::string mended_text(std::string bytes) {
  std::string text = io::with_line_feeds(io::decode_unicode(std::move(bytes)));
  return text.ends_with('\n') ? text : text + '\n';
}

void filter_opened_files(TextEdit edit, bool keeps_compounds) {
  editing = std::move(edit);
  filtering = editing != nullptr;
  keeping_compounds = keeps_compounds;
}

bool has_seen_compounds() { return seen_compounds; }
bool has_seen_sizes() { return seen_sizes; }

}  // namespace betti::mesher

// The dynamic linker prefers these to the C library's, also for the calls from Gmsh. Its builds
// differ in which they call.
extern "C" [[gnu::visibility("default")]] std::FILE* fopen(const char* path, const char* mode) {
  return betti::mesher::open_for_gmsh(path, mode);
}
extern "C" [[gnu::visibility("default")]] std::FILE* fopen64(const char* path, const char* mode) {
  return betti::mesher::open_for_gmsh(path, mode);
}
