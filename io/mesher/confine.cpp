#include "io/mesher/confine.hpp"

#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <fstream>
#include <vector>

#include "geometry/input_error.hpp"

namespace betti::mesher {
namespace {

#if defined(__x86_64__)
constexpr std::uint32_t architecture = AUDIT_ARCH_X86_64;
constexpr std::uint32_t starting_calls[] = {SYS_execve, SYS_execveat, SYS_fork, SYS_vfork};
#elif defined(__aarch64__)
constexpr std::uint32_t architecture = AUDIT_ARCH_AARCH64;
constexpr std::uint32_t starting_calls[] = {SYS_execve, SYS_execveat};
#else
constexpr std::uint32_t architecture = 0;
constexpr std::uint32_t starting_calls[] = {SYS_execve};
#endif

std::vector<sock_filter> program_filter() {
  std::vector<sock_filter> filter;
  const auto load = [&](std::uint32_t offset) {
    filter.push_back({BPF_LD | BPF_W | BPF_ABS, 0, 0, offset});
  };
  const auto answer = [&](std::uint32_t action) { filter.push_back({BPF_RET, 0, 0, action}); };
  const auto answer_if = [&](std::uint16_t test, bool outcome, std::uint32_t value,
                             std::uint32_t action) {
    filter.push_back({static_cast<std::uint16_t>(BPF_JMP | test), !outcome, outcome, value});
    answer(action);
  };
  load(offsetof(seccomp_data, arch));
  answer_if(BPF_JEQ, false, architecture, SECCOMP_RET_KILL_PROCESS);
  load(offsetof(seccomp_data, nr));
  for (const std::uint32_t call : starting_calls) {
    answer_if(BPF_JEQ, true, call, SECCOMP_RET_KILL_PROCESS);
  }
  answer_if(BPF_JEQ, true, SYS_socket, SECCOMP_RET_ERRNO | EACCES);
  // A filter cannot see the flags of clone3. Denied that, the C library falls back on clone.
  answer_if(BPF_JEQ, true, SYS_clone3, SECCOMP_RET_ERRNO | ENOSYS);
  answer_if(BPF_JEQ, false, SYS_clone, SECCOMP_RET_ALLOW);
  load(offsetof(seccomp_data, args));
  answer_if(BPF_JSET, true, CLONE_THREAD, SECCOMP_RET_ALLOW);
  answer(SECCOMP_RET_KILL_PROCESS);
  return filter;
}

}  // namespace

// Searching a script for keywords would miss those that it builds, includes or merges.
void forbid_programs() {
  std::vector<sock_filter> filter = program_filter();
  const sock_fprog program{static_cast<unsigned short>(filter.size()), filter.data()};
  if (architecture == 0 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_TSYNC, &program) != 0) {
    throw geometry::InputError(
        "this system cannot keep a script from starting programs, as it lacks seccomp. If you "
        "trust the file, pass --allow-programs.");
  }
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
