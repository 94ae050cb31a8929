#include "io/mesh/mesher_process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>
#include <thread>

#include "io/mesh/memory_file.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// A pair of sockets: ours, and the child's.
class Line {
 public:
  // Delegating lets the destructor close both ends if this throws.
  Line() : Line(std::array{-1, -1}) {
    const char* failure = "cannot make a line to the mesher";
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends_.data()) != 0) {
      throw std::system_error(errno, std::generic_category(), failure);
    }
    // Above the descriptors that the child gets.
    for (int& end : ends_) {
      end = moved_up(std::exchange(end, -1), mesher_line + 1, failure);
    }
  }
  ~Line() {
    close(ends_[0]);
    close_theirs();
  }
  Line(const Line&) = delete;
  Line& operator=(const Line&) = delete;

  [[nodiscard]] int ours() const { return ends_[0]; }
  [[nodiscard]] int theirs() const { return ends_[1]; }
  void close_theirs() { close(std::exchange(ends_[1], -1)); }

 private:
  explicit Line(std::array<int, 2> ends) : ends_(ends) {}

  std::array<int, 2> ends_;
};

}  // namespace

class MesherProcess::Child {
 public:
  Child(std::vector<std::string> arguments, std::string_view input) {
    in_.fill(input);
    std::vector<char*> pointers;
    for (std::string& argument : arguments) {
      pointers.push_back(argument.data());
    }
    pointers.push_back(nullptr);
    // Gmsh's BLAS would start a thread per core, and each spins for a tenth of a second.
    std::string one_thread = "OPENBLAS_NUM_THREADS=1";
    std::vector<char*> variables{one_thread.data()};
    for (char** variable = environ; variable != nullptr && *variable != nullptr; ++variable) {
      variables.push_back(*variable);
    }
    variables.push_back(nullptr);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, out_.descriptor(), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, err_.descriptor(), STDERR_FILENO);
    posix_spawn_file_actions_adddup2(&actions, in_.descriptor(), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, line_.theirs(), mesher_line);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    const int error =
        posix_spawn(&id_, pointers[0], &actions, &attributes, pointers.data(), variables.data());
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) {
      throw std::system_error(error, std::generic_category(),
                              "cannot start the mesher betti-mesh at " + in_quotes(arguments[0]));
    }
    line_.close_theirs();
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  ~Child() {
    if (siginfo_t info{}; look(info)) {
      // One that waits ends by itself, and the time of its forks then counts for the host.
      if (!waits_ || shutdown(line_.ours(), SHUT_RDWR) != 0) {
        kill(-id_, SIGKILL);
      }
      while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
      }
    }
  }

  /// False if it no longer waits.
  bool ask_again(std::string_view input) {
    for (const MemoryFile* file : {&in_, &out_, &err_}) {
      file->clear();
    }
    in_.fill(input);
    waits_ = false;
    return send(line_.ours(), "", 1, MSG_NOSIGNAL) == 1;
  }

  /// Until it has finished a mesh, or ended. It is not reaped yet, so its id cannot be reused.
  Answer wait(const engine::Control& control) {
    constexpr int milliseconds = 2;
    for (siginfo_t info{};; control.check()) {
      pollfd line{line_.ours(), POLLIN, 0};
      if (unsigned char signal = 0; poll(&line, 1, milliseconds) > 0) {
        waits_ = recv(line.fd, &signal, 1, MSG_DONTWAIT) == 1;
        if (waits_) {
          return answer(signal);
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
      }
      if (!look(info) || info.si_pid != 0) {
        waits_ = false;
        return answer(info.si_pid == 0 || info.si_code == CLD_EXITED ? 0 : info.si_status);
      }
    }
  }

  [[nodiscard]] bool waits() const { return waits_; }

 private:
  // False if it is gone: the host ignores SIGCHLD, or reaps every child itself.
  bool look(siginfo_t& info) const {
    return waitid(P_PID, id_, &info, WEXITED | WNOHANG | WNOWAIT) == 0 || errno == EINTR;
  }

  [[nodiscard]] Answer answer(int signal) const {
    return {signal, out_.contents(), err_.contents()};
  }

  MemoryFile in_, out_, err_;
  Line line_;
  pid_t id_ = 0;
  bool waits_ = false;
};

MesherProcess::MesherProcess() = default;
MesherProcess::~MesherProcess() = default;

MesherProcess::Answer MesherProcess::run(std::vector<std::string> arguments, std::string_view input,
                                         const engine::Control& control) {
  // Until it waits again, an exception ends it.
  std::unique_ptr<Child> child = std::move(child_);
  Answer answer;
  if (child && arguments == arguments_ && child->ask_again(input)) {
    answer = child->wait(control);
  }
  if (answer.signal == 0 && answer.output.empty() && answer.errors.empty()) {
    child.reset();
    arguments_ = arguments;
    child = std::make_unique<Child>(std::move(arguments), input);
    answer = child->wait(control);
  }
  if (child->waits()) {
    child_ = std::move(child);
  }
  return answer;
}

}  // namespace betti::io
