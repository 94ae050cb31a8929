#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>

#include "io/mesh/files.hpp"
#include "io/mesh/limits.hpp"

namespace betti::io {

/// Moves a new descriptor to `lowest` or above. A negative one is a failure to make it.
inline int moved_up(int descriptor, int lowest, const char* failure) {
  const int moved = descriptor < 0 ? descriptor : fcntl(descriptor, F_DUPFD_CLOEXEC, lowest);
  const int error = errno;
  close(descriptor);
  if (moved < 0) {
    throw std::system_error(error, std::generic_category(), failure);
  }
  return moved;
}

/// A file without a name: it has no neighbours, needs no disk, and cannot be left behind.
class MemoryFile {
 public:
  // Above the standard streams, which a host may have closed.
  MemoryFile()
      : descriptor_(moved_up(memfd_create("betti", MFD_CLOEXEC), STDERR_FILENO + 1,
                             "cannot make a file in memory")) {}
  ~MemoryFile() { close(descriptor_); }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::string path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }
  [[nodiscard]] std::string contents() const { return read_file(path(), max_mesh_bytes); }

  void clear() const {
    if (ftruncate(descriptor_, 0) != 0 || lseek(descriptor_, 0, SEEK_SET) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot clear a file in memory");
    }
  }

  void fill(std::string_view bytes) const {
    if (write(descriptor_, bytes.data(), bytes.size()) != std::ssize(bytes)) {
      throw std::system_error(errno, std::generic_category(), "cannot write a file in memory");
    }
  }

 private:
  int descriptor_;
};

}  // namespace betti::io
