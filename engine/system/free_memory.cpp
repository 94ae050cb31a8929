#include "engine/system/free_memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <locale>
#include <string>

namespace betti::engine {
namespace {

// Lowers `limit` to the number that follows `key` in a file of the kernel, or that opens it.
void lower_to_entry(const char* path, const std::string& key, double unit, double& limit) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  for (std::string word; word != key && file >> word;) {
  }
  if (double value = 0; file >> value) {
    limit = std::min(limit, unit * value);
  }
}

}  // namespace

double free_memory_bytes() {
  double limit = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(getpagesize());
  lower_to_entry("/proc/meminfo", "MemAvailable:", 1024, limit);
  lower_to_entry("/sys/fs/cgroup/memory.max", "", 1, limit);
  lower_to_entry("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1, limit);
  if (rlimit space{}; getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) {
    limit = std::min(limit, static_cast<double>(space.rlim_cur));
  }
  return limit;
}

}  // namespace betti::engine
