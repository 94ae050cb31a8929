// betti-mesh meshes geometry for the library, in a process of its own: Gmsh has global state, may
// crash or exit, and is under the GPL.
//
// Standard input has the gradation and the SizeSamples, as they lie in memory. The mesh goes to
// standard output.
// Standard error gets the Notes, or a line that starts with "refused:", after a "place:" for each
// of its points. Both streams must be files, and only the library is meant to call this.
//
// A mesh that is left to Betti is kept. After writing it, a zero goes to `mesher_line`, where a
// byte asks for the next. If that needs a new first mesh, the process ends without an answer.
//
// A CAD file with local sizes is loaded once, and each first mesh is made by a fork of that state.
// The signal that ends a fork goes to the line in the same way.

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <new>

#include "geometry/input_error.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/mesher_process.hpp"
#include "io/mesh/scanner.hpp"
#include "io/mesher/confine.hpp"
#include "io/mesher/kept_mesh.hpp"
#include "io/mesher/model.hpp"
#include "io/mesher/script_files.hpp"

namespace {

constexpr int mesh_stream = 100;
constexpr int note_stream = 101;
constexpr int line_stream = 102;
constexpr int status_of_unanswered = 3;
constexpr std::size_t memory_for_loading = std::size_t{8} << 30;

/// Allocates nothing, so it also works when memory has run out.
void put(int stream, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(stream, text.data(), text.size());
    if (written <= 0) {
      _exit(1);
    }
    text.remove_prefix(written);
  }
}

[[noreturn]] void refuse(std::string_view cause) {
  put(note_stream, "refused: ");
  put(note_stream, cause);
  _exit(2);
}

/// OpenCASCADE and scripts print to the standard streams, so ours move aside.
void isolate(pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const int null = open("/dev/null", O_WRONLY | O_CLOEXEC);
  if (getppid() != parent || dup3(STDOUT_FILENO, mesh_stream, O_CLOEXEC) < 0 ||
      dup3(STDERR_FILENO, note_stream, O_CLOEXEC) < 0 ||
      dup3(betti::io::mesher_line, line_stream, O_CLOEXEC) < 0) {
    _exit(1);
  }
  close(betti::io::mesher_line);
  dup2(null, STDOUT_FILENO);
  dup2(null, STDERR_FILENO);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  std::atexit([] { refuse("the script ends Gmsh before the mesh is read. Remove its Exit."); });
  std::set_new_handler([] {
    refuse(
        "meshing went past its limit on memory: the elements are far too small for the part, "
        "or for solver.memory_limit_mb.");
  });
}

betti::io::Grading read_grading() {
  using namespace betti::io;
  const std::string bytes = read_file("/proc/self/fd/0", max_mesh_bytes);
  Grading grading;
  if (bytes.size() >= sizeof(double)) {
    grading.samples.resize((bytes.size() - sizeof(double)) / sizeof(SizeSample));
    std::copy_n(bytes.data(), sizeof(double), reinterpret_cast<char*>(&grading.gradation));
    std::copy_n(&bytes[sizeof(double)], grading.samples.size() * sizeof(SizeSample),
                reinterpret_cast<char*>(grading.samples.data()));
  }
  // The samples belong to the mesh as it is written, after a script's factor.
  grading.samples =
      scaled_samples(std::move(grading.samples), 1 / betti::mesher::option("Mesh.ScalingFactor"));
  return grading;
}

/// Returns if there is another request.
void finish_request(char signal) {
  put(line_stream, {&signal, 1});
  if (read(line_stream, &signal, 1) != 1) {
    _exit(0);
  }
}

/// Returns in a new fork for each request; or here, for the last time, if there can be none.
betti::io::Grading await_request() {
  const pid_t server = getpid();
  for (pid_t child = 0; (child = fork()) > 0;) {
    int status = 0;
    waitpid(child, &status, 0);
    if (!WIFEXITED(status) || WEXITSTATUS(status) != status_of_unanswered) {
      finish_request(static_cast<char>(WIFSIGNALED(status) ? WTERMSIG(status) : 0));
    }
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getpid() != server && getppid() != server) {
    _exit(1);
  }
  return read_grading();
}

betti::io::Parameters parameters_of(const std::string& names_and_values) {
  betti::io::Parameters parameters;
  betti::io::Scanner scanner({}, names_and_values);
  for (std::string name; !(name = scanner.word()).empty();) {
    parameters[name] = betti::io::parse_real(scanner.word()).value_or(0);
  }
  return parameters;
}

betti::mesher::Request request_of(const std::vector<std::string>& words) {
  using namespace betti::io;
  const auto number = [&](int index) { return parse_real(words[index]).value_or(0); };
  return {.kind = words[1],
          .path = words[2],
          .size = number(3),
          .order = words[4] == "2" ? 2 : 1,
          .allow_programs = words[5] == "allow-programs",
          .is_graded = words[10] == "graded",
          // A script may not fork.
          .await_grading = words[1] == "geo" ? read_grading : await_request,
          .shape = number(6) > 0
                       ? std::optional(ShapeRule{number(6), number(7), number(8), number(9)})
                       : std::nullopt,
          .inner_groups = {words.begin() + 15, words.end()},
          .keeps_joints = words[11] != "drop-joints",
          .has_contacts = words[11] == "contacts",
          .drops_datums = words[12] == "drop-datums",
          .most_triangles = static_cast<int>(number(13)),
          .parameters = parameters_of(words[14])};
}

void run(betti::mesher::Request request) {
  using namespace betti::mesher;
  Notes notes;
  FaceNumbers numbers;
  betti::io::Grading grading;
  request.await_grading = [&, await = request.await_grading] {
    grading = await();
    return request.keeps_mesh ? KeptMesh::of_first_mesh(grading) : grading;
  };
  const auto load_and_mesh = [&] {
    limit_memory_growth(memory_for_loading);
    numbers = load_geometry(request, notes);
    choose_sizes(request, notes);
    const std::vector<int> all = surface_faces(request, numbers, notes);
    request.keeps_mesh = KeptMesh::can_serve(request, all);
    return mesh_faces(request, all, notes);
  };
  start_gmsh();
  std::vector<int> faces = load_and_mesh();
  if (const auto lost = has_seen_compounds() ? face_lost_in_compound(faces) : std::nullopt) {
    notes = {"repair: Compounds meshed as separate faces, as one would swallow face " +
             std::to_string(*lost) + " or the outline of its group."};
    request.keeps_compounds = false;
    restart_gmsh();
    faces = load_and_mesh();
  }
  refuse_bare_faces(faces);
  const auto answer = [&] {
    for (const std::string& note : notes) {
      put(note_stream, note + '\n');
    }
    put(mesh_stream, msh_of(faces, numbers));
  };
  if (request.keeps_mesh) {
    KeptMesh kept(request, faces, grading);
    do {
      kept.hand_over();
      answer();
      finish_request(0);
    } while (kept.follow(read_grading()));
    _exit(status_of_unanswered);
  }
  if (request.order == 2) {
    raise_order(faces);
  }
  answer();
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() < 15) {
    put(STDERR_FILENO, "betti-mesh is a part of betti. Run: betti solve JOB\n");
    return 2;
  }
  // A host that ignores it would keep a fork from telling how it ended.
  std::signal(SIGCHLD, SIG_DFL);
  isolate(static_cast<pid_t>(betti::io::parse_integer(words[0]).value_or(0)));
  try {
    run(request_of(words));
  } catch (const betti::geometry::InputError& error) {
    for (const auto& [x, y, z] : error.place().points) {
      put(note_stream, fmt::format("place: {} {} {}\n", x, y, z));
    }
    refuse(error.what());
  } catch (const std::string& error) {
    refuse("Gmsh says: " + error);
  } catch (const std::exception& error) {
    put(note_stream, error.what());
    _exit(1);
  } catch (...) {
    refuse("OpenCASCADE cannot read or mesh this geometry. Is the file complete?");
  }
  _exit(0);
}
