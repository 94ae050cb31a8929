#include <doctest/doctest.h>
#include <sys/resource.h>

#include <csignal>
#include <thread>

#include "geometry/input_error.hpp"
#include "io/output/result_files.hpp"
#include "tests/io/results/sample.hpp"
#include "tests/support/scratch_folder.hpp"

namespace betti::io {
namespace {

using support::ScratchFolder;

std::string names_in(const ScratchFolder& folder) {
  std::string names;
  for (const auto& entry : folder.contents()) {
    names += entry.first + " ";
  }
  return names;
}

const std::string plain_names =
    ".betti-results report.html summary.json surface.vtu view.msh view.msh.opt ";

/// While it lives, a write past `bytes` fails, as on a full disk.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

template <class Error, class Call>
std::string message_with_full_disk(rlim_t bytes, const Call& call) {
  const FileSizeLimit limit(bytes);
  try {
    call();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST_CASE("a new run removes the files of the last, and no others") {
  const ScratchFolder folder;
  Sample earlier;
  earlier.add_grids_and_crack();
  write_results(folder.path(), earlier.run());
  CHECK(names_in(folder) ==
        ".betti-results crack-0.csv line-axis.csv line-axis.vtu plane-cut.csv plane-cut.vtu "
        "report.html summary.json surface.vtu view.msh view.msh.opt ");
  folder.write("crack-1.csv", "mine");
  const WrittenResults written = write_results(folder.path(), Sample().run());
  CHECK(written.files.back() == "summary.json");
  CHECK(folder.read("crack-1.csv") == "mine");
  std::filesystem::remove(folder / "crack-1.csv");
  CHECK(names_in(folder) == plain_names);
}

TEST_CASE("a user's file or folder with the name of a result is kept, and the log says where") {
  const ScratchFolder folder;
  folder.write("view.msh", "my mesh");
  folder.write("view.kept-1.msh", "my other mesh");
  folder.write("report.html/notes", "my notes");
  std::string log;
  write_results(folder.path(), Sample().run(), {{}, [&](std::string_view s) { log += s; }, {}});
  CHECK(folder.read("view.kept-1.msh") == "my other mesh");
  CHECK(folder.read("view.kept-2.msh") == "my mesh");
  CHECK(folder.read("report.kept-1.html/notes") == "my notes");
  CHECK(folder.read("view.msh").starts_with("$MeshFormat"));
  CHECK(log.find("view.kept-2.msh") != std::string::npos);
}

TEST_CASE("a list of files cannot reach outside its folder") {
  const ScratchFolder folder;
  folder.write("mine", "mine");
  folder.write("out/.betti-results", "../mine\n" + folder / "mine" + "\n..\n");
  write_results(folder / "out", Sample().run());
  CHECK(folder.read("mine") == "mine");
}

TEST_CASE("a full disk or a cancellation at any step leaves earlier results as they were") {
  const ScratchFolder folder;
  write_results(folder.path(), Sample(1).run());
  const auto before = folder.contents();
  Sample later;
  later.add_grids_and_crack();

  for (const rlim_t bytes : {0, 5000, 30000}) {
    const std::string message = message_with_full_disk<OutputError>(
        bytes, [&] { write_results(folder.path(), later.run()); });
    CHECK(message.find(bytes < 30000 ? "surface.vtu" : "report.html") != std::string::npos);
    CHECK(folder.contents() == before);
  }
  int cancellations = 0;
  for (bool done = false; !done;) {
    int polls = 0;
    try {
      write_results(folder.path(), later.run(), {{}, {}, [&] { return polls++ == cancellations; }});
      done = true;
    } catch (const engine::Cancelled&) {
      ++cancellations;
      CHECK(folder.contents() == before);
    }
  }
  CHECK(cancellations >= 5);
}

TEST_CASE("a commit that fails halfway is undone") {
  const ScratchFolder folder;
  const std::string longest_name = std::string(250, 'b') + ".csv";
  const auto commit = [&](const std::vector<std::string>& names, const std::string& bytes) {
    FileSet files(folder.path(), "set");
    for (const std::string& name : names) {
      files.add(name, bytes);
    }
    files.commit({});
  };
  commit({"a", "c"}, "old");
  folder.write(longest_name, "mine, and too long to be renamed");
  const auto before = folder.contents();
  CHECK_THROWS_AS(commit({"a", longest_name}, "new"), OutputError);
  CHECK(folder.contents() == before);
}

TEST_CASE("the next run ends a commit that was killed") {
  const ScratchFolder folder;
  folder.write(".betti-set.work/old/b", "old");
  folder.write(".betti-set.work/ready/c", "new");
  SUBCASE("while the old files left") {
    folder.write(".betti-set", "a\nb\n");
    folder.write("a", "old");
    folder.write(".betti-set.work/ready/.betti-set", "a\nc\n");
    folder.write(".betti-set.work/ready/a", "new");
  }
  SUBCASE("while the new files came") {
    folder.write(".betti-set", "a\nc\n");
    folder.write("a", "new");
  }
  { const FileSet next(folder.path(), "set"); }
  CHECK(names_in(folder) == ".betti-set a c ");
  CHECK(folder.read("a") + folder.read("c") == "newnew");
}

TEST_CASE("runs into one folder at the same time do not mix") {
  const ScratchFolder folder;
  const auto keep_writing = [&](const std::string& mark) {
    for (int run = 0; run < 20; ++run) {
      FileSet files(folder.path(), "set");
      files.add("a", mark);
      files.add("b", mark);
      files.commit({});
    }
  };
  std::thread other(keep_writing, "other");
  keep_writing("this");
  other.join();
  CHECK(names_in(folder) == ".betti-set a b ");
  CHECK(folder.read("a") == folder.read("b"));
}

TEST_CASE("a solve that did not converge never takes the place of one that did") {
  const ScratchFolder folder;
  Sample failed;
  failed.results.solve.converged = false;
  for (int run = 0; run < 2; ++run) {
    CHECK(write_results(folder.path(), failed.run()).folder == folder.path());
    CHECK(names_in(folder) == ".betti-results report.html summary.json ");
  }
  write_results(folder.path(), Sample().run());
  const std::string good = folder.read("summary.json");
  CHECK(write_results(folder.path(), failed.run()).folder == folder / "not-converged");
  CHECK(folder.read("summary.json") == good);
  CHECK(folder.read("not-converged/summary.json").find("\"converged\": false") !=
        std::string::npos);
  write_results(folder.path(), Sample().run());
  CHECK(names_in(folder) == plain_names);
}

TEST_CASE("the check of an output folder finds what would stop the writing, and leaves nothing") {
  const ScratchFolder folder;
  folder.write("file", "");
  std::filesystem::create_symlink("nowhere", folder / "broken");
  check_output_folder(folder.path());
  check_output_folder(folder / "new/er/");
  for (const std::string& bad : {folder / "file", folder / "file/below", folder / "broken",
                                 folder / std::string(300, 'n'), std::string()}) {
    CHECK_THROWS_AS(check_output_folder(bad), geometry::InputError);
  }
  const std::string message =
      message_with_full_disk<geometry::InputError>(0, [&] { check_output_folder(folder / "out"); });
  CHECK(message.find(folder / "out") != std::string::npos);
  CHECK(names_in(folder) == "broken file ");
}

}  // namespace
}  // namespace betti::io
