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

/// A file without a name: it has no neighbours, needs no disk, and cannot be left behind.
class MemoryFile {
 public:
  MemoryFile() {
    // Above the standard streams, which a host may have closed.
    const int any = memfd_create("betti", MFD_CLOEXEC);
    descriptor_ = any < 0 ? any : fcntl(any, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const int error = errno;
    close(any);
    if (descriptor_ < 0) {
      throw std::system_error(error, std::generic_category(), "cannot make a file in memory");
    }
  }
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
  int descriptor_ = -1;
};

}  // namespace betti::io
