#include "io/mesher/confine.hpp"

#include <sched.h>
#include <seccomp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <memory>

#include "geometry/input_error.hpp"

namespace betti::mesher {

// Searching a script for keywords would miss those that it builds, includes or merges.
void forbid_programs() {
  const std::unique_ptr<void, void (*)(void*)> filter(seccomp_init(SCMP_ACT_ALLOW),
                                                      seccomp_release);
  const auto require = [](int status) {
    if (status != 0) {
      throw geometry::InputError(
          "this system cannot keep a script from starting programs, as it lacks seccomp. If you "
          "trust the file, pass --allow-programs.");
    }
  };
  require(seccomp_attr_set(filter.get(), SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_KILL_PROCESS));
  require(seccomp_attr_set(filter.get(), SCMP_FLTATR_CTL_TSYNC, 1));
  for (const int call : {SCMP_SYS(execve), SCMP_SYS(execveat), SCMP_SYS(fork), SCMP_SYS(vfork)}) {
    require(seccomp_rule_add(filter.get(), SCMP_ACT_KILL_PROCESS, call, 0));
  }
  const scmp_arg_cmp is_no_thread{0, SCMP_CMP_MASKED_EQ, CLONE_THREAD, 0};
  require(seccomp_rule_add(filter.get(), SCMP_ACT_KILL_PROCESS, SCMP_SYS(clone), 1, is_no_thread));
  // A filter cannot see the flags of clone3. Denied that, the C library falls back on clone.
  require(seccomp_rule_add(filter.get(), SCMP_ACT_ERRNO(ENOSYS), SCMP_SYS(clone3), 0));
  require(seccomp_rule_add(filter.get(), SCMP_ACT_ERRNO(EACCES), SCMP_SYS(socket), 0));
  require(seccomp_load(filter.get()));
}

void limit_memory_growth(std::size_t bytes) {
  static const rlimit inherited = [] {
    rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_DATA, &limit);
    return limit;
  }();
  constexpr int data_column = 6;
  std::ifstream statistics("/proc/self/statm");
  std::size_t pages = 0;
  for (int column = 0; column < data_column; ++column) {
    statistics >> pages;
  }
  const rlimit limit{std::min<rlim_t>(pages * getpagesize() + bytes, inherited.rlim_cur),
                     inherited.rlim_max};
  setrlimit(RLIMIT_DATA, &limit);
}

}  // namespace betti::mesher
