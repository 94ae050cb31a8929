#include "io/mesh/run_mesher.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>
#include <thread>

#include "geometry/input_error.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/memory_file.hpp"
#include "io/mesh/scanner.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// A program in a process group of its own, which ends with this object.
class ChildProcess {
 public:
  ChildProcess(std::vector<std::string> arguments, const MemoryFile& in, const MemoryFile& out,
               const MemoryFile& err) {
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
    posix_spawn_file_actions_adddup2(&actions, out.descriptor(), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, err.descriptor(), STDERR_FILENO);
    posix_spawn_file_actions_adddup2(&actions, in.descriptor(), STDIN_FILENO);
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
  }
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  ~ChildProcess() {
    if (is_ours_) {
      kill(-id_, SIGKILL);
      while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
      }
    }
  }

  /// Returns the signal that ended it, or 0. It is not reaped yet, so its id cannot be reused.
  int wait(const engine::Control& control) {
    for (siginfo_t info{};; std::this_thread::sleep_for(std::chrono::milliseconds(2))) {
      if (waitid(P_PID, id_, &info, WEXITED | WNOHANG | WNOWAIT) < 0 && errno != EINTR) {
        is_ours_ = false;  // The host ignores SIGCHLD, or reaps every child itself.
        return 0;
      }
      if (info.si_pid != 0) {
        return info.si_code == CLD_EXITED ? 0 : info.si_status;
      }
      control.check();
    }
  }

 private:
  pid_t id_ = 0;
  bool is_ours_ = true;
};

[[noreturn]] void explain_mesher_end(const std::string& name, int signal, std::string_view said) {
  if (signal == SIGSYS) {
    throw geometry::InputError(
        name +
        " tries to start a program, itself or through a file that it includes. If you trust "
        "it, pass --allow-programs.");
  }
  if (signal != 0) {
    throw std::runtime_error(fmt::format(
        "the mesher crashed on {} (signal {}). Try another mesh.size, or heal the geometry.", name,
        signal));
  }
  throw std::runtime_error(
      fmt::format("the mesher ended without a mesh of {}. {}", name, printable(said, 400)));
}

geometry::Vec3 read_point(Scanner& line) {
  const auto real = [&] { return parse_real(line.word()).value_or(0); };
  return {real(), real(), real()};
}

/// Reads the rest of a line that starts with `word`, if that is about solids.
void read_solid_note(std::string_view word, Scanner line, MesherOutput& output) {
  const auto number = [&] { return static_cast<int>(line.integer(line.word())); };
  if (word == "body:") {
    const int face = number();
    output.body_of_face[face] = number();
  } else if (word == "sides:") {
    const int face = number();
    output.solids_of_face[face] = {number(), number()};
  } else if (word == "solid:") {
    Solid& solid = output.solids.emplace_back();
    solid.number = number();
    solid.box = {read_point(line), read_point(line)};
  } else if (word == "name:" && !output.solids.empty()) {
    Group& name = output.solids.back().names.emplace_back();
    const int group = number();
    name.number = group > 0 ? std::optional(group) : std::nullopt;
    name.name = trimmed(line.rest());
  }
}

}  // namespace

MesherOutput run_mesher(const MeshSource& source, std::string_view kind, const Mesher& mesher,
                        const engine::Control& control) {
  std::vector<std::string> arguments{mesher.program,
                                     std::to_string(getpid()),
                                     std::string(kind),
                                     absolute_path(source.path),
                                     fmt::format("{}", source.size.value_or(0)),
                                     std::to_string(source.order),
                                     mesher.allow_programs ? "allow-programs" : "confine"};
  const ShapeRule shape = source.shape.value_or(ShapeRule{0});
  for (const double number :
       {source.grading.gradation, shape.elements_per_diagonal, shape.elements_per_circle,
        shape.size_per_thickness, shape.finest_per_diagonal}) {
    arguments.push_back(fmt::format("{}", number));
  }
  arguments.emplace_back(source.keeps_joints ? "keep-joints" : "drop-joints");
  arguments.insert(arguments.end(), source.inner_groups.begin(), source.inner_groups.end());
  const MemoryFile in;
  const std::vector<SizeSample>& samples = source.grading.samples;
  in.fill({reinterpret_cast<const char*>(samples.data()), samples.size() * sizeof(SizeSample)});
  const MemoryFile out;
  const MemoryFile err;
  control.report("meshing", 0);
  const int signal = ChildProcess(std::move(arguments), in, out, err).wait(control);

  const std::string name = shown_path(source.path);
  const std::string said = err.contents();
  MesherOutput output;
  geometry::DefectPlace place;
  for (Scanner scanner({}, said); !scanner.done();) {
    const std::string_view word = scanner.word();
    const std::string text = printable(trimmed(scanner.line()), 1000);
    if (word == "refused:") {
      throw geometry::InputError(text.find(name) == std::string::npos ? name + ": " + text : text,
                                 place);
    }
    if (Scanner line(name, text); word == "place:") {
      place.points.push_back(read_point(line));
    }
    read_solid_note(word, Scanner(name, text), output);
    if (word == "repair:" || word == "warning:") {
      (word == "repair:" ? output.repairs : output.warnings).push_back(text);
    }
  }
  output.msh = out.contents();
  if (!output.msh.ends_with("$EndElements\n")) {
    explain_mesher_end(name, signal, said);
  }
  control.report("meshing", 1);
  return output;
}

}  // namespace betti::io
