#include "engine/ranks/free_memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <locale>
#include <string>

namespace betti::engine {
namespace {

// Lowers `limit` to the number that follows `key` in a file of the kernel, or that opens it.
void lower_to_entry(const std::string& path, const std::string& key, double unit, double& limit) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  for (std::string word; word != key && file >> word;) {
  }
  if (double value = 0; file >> value) {
    limit = std::min(limit, unit * value);
  }
}

// Each line of /proc/self/cgroup is "number:controllers:path". Version 2 names no controllers.
void lower_to_cgroups(const std::string& root, double& limit) {
  const auto climb = [&](std::string path, const std::string& mount, const char* file) {
    for (;; path.erase(path.rfind('/'))) {
      lower_to_entry(std::string(mount).append(path).append(file), "", 1, limit);
      if (path.find('/') == std::string::npos) {
        return;
      }
    }
  };
  std::string unified;
  std::string legacy;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    if (controllers.empty()) {
      unified = path;
    } else if (controllers.find("memory") != std::string::npos) {
      legacy = path;
    }
  }
  climb(unified, root + "/sys/fs/cgroup", "/memory.max");
  climb(legacy, root + "/sys/fs/cgroup/memory", "/memory.limit_in_bytes");
}

}  // namespace

double machine_memory_bytes(const std::string& root) {
  double limit = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(getpagesize());
  lower_to_entry(root + "/proc/meminfo", "MemAvailable:", 1024, limit);
  lower_to_cgroups(root, limit);
  return limit;
}

double process_memory_bytes() {
  double limit = std::numeric_limits<double>::max();
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit bound{}; getrlimit(resource, &bound) == 0 && bound.rlim_cur != RLIM_INFINITY) {
      limit = std::min(limit, static_cast<double>(bound.rlim_cur));
    }
  }
  return limit;
}

double free_memory_bytes(const std::string& root) {
  return std::min(machine_memory_bytes(root), process_memory_bytes());
}

}  // namespace betti::engine
