#include "engine/ranks/free_memory.hpp"

#include <doctest/doctest.h>

#include "tests/support/scratch_folder.hpp"

namespace betti::engine {

TEST_CASE("the free memory is bounded by the process's own cgroup and those above it") {
  const support::ScratchFolder root;
  const auto free_bytes = [&] { return free_memory_bytes(root / "."); };
  root.write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n");
  CHECK(free_bytes() == 8000 * 1024);
  root.write("proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/old/job\n0::/jobs/a:b/step\n");
  root.write("sys/fs/cgroup/jobs/a:b/step/memory.max", "max\n");
  root.write("sys/fs/cgroup/jobs/other/memory.max", "1\n");
  root.write("sys/fs/cgroup/memory.max", "7000\n");
  CHECK(free_bytes() == 7000);
  root.write("sys/fs/cgroup/jobs/a:b/memory.max", "6000\n");
  CHECK(free_bytes() == 6000);
  root.write("sys/fs/cgroup/memory/old/job/memory.limit_in_bytes", "5000\n");
  CHECK(free_bytes() == 5000);
}

}  // namespace betti::engine
