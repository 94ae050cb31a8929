#include "capi/cli/commands.hpp"

#include <betti.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <sstream>

#include "capi/cli/progress_display.hpp"

namespace betti::cli {
namespace {

std::atomic<betti_model*> model_to_cancel{nullptr};
std::atomic<bool> interrupted{false};

void on_interrupt(int /*signal*/) {
  interrupted = true;
  betti_cancel(model_to_cancel);
}

/// The first signal cancels in good order, and a second of its kind ends the process.
void handle_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    if (action.sa_handler != SIG_IGN) {  // As under nohup.
      action.sa_handler = on_interrupt;
      action.sa_flags = SA_RESETHAND | SA_RESTART;
      sigaction(number, &action, nullptr);
    }
  }
  // A size limit or a closed pipe is then a failed write, after which the results are still whole.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

bool draws_on_terminal() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::strcmp(terminal, "dumb") != 0);
}

/// Both bracket.json and bracket/job.json lead to bracket-results.
std::string default_folder(const std::string& subject) {
  std::error_code ignored;
  const auto path = std::filesystem::absolute(subject, ignored).lexically_normal();
  const auto parent = path.parent_path().filename();
  return (path.stem() == "job" && !parent.empty() ? parent : path.stem()).string() + "-results";
}

/// Whole or not at all. Throws std::system_error.
void replace_file(const std::filesystem::path& path, const char* text) {
  std::filesystem::create_directories(path.parent_path());
  const std::string draft = path.string() + "." + std::to_string(getpid());
  std::ofstream file(draft, std::ios::binary);
  file << text;
  file.close();
  if (!file || std::rename(draft.c_str(), path.c_str()) != 0) {
    const int cause = errno;
    std::remove(draft.c_str());
    throw std::system_error(cause, std::generic_category(), "cannot write " + path.string());
  }
}

int exit_status(betti_status status) {
  switch (status) {
    case BETTI_OK:
      return 0;
    case BETTI_REFUSED:
      return exit_refused;
    case BETTI_NOT_CONVERGED:
      return exit_not_converged;
    default:
      return exit_failed;
  }
}

class Session {
 public:
  Session(betti_model* model, const Request& request, Solve solver)
      : model_(model), request_(request), solve_(solver) {}

  int run() {
    const bool done = prepare() && carry_out();
    display_.clear();
    if (std::fflush(stdout) != 0 && done) {
      std::perror("betti: error: cannot write to standard output");
      return exit_failed;
    }
    const std::string kept = done || status_ == BETTI_NOT_CONVERGED ? "" : folder_of_last_step();
    if (status_ == BETTI_CANCELLED) {
      display_.print_line(kept.empty() ? "betti: interrupted; earlier results are untouched"
                                       : "betti: interrupted");
    } else if (!done) {
      display_.print_line("betti: error: " + error_);
    }
    if (!kept.empty()) {
      display_.print_line("betti: the results up to the last whole step or pass are in " + kept);
    }
    return exit_status(status_);
  }

 private:
  /// Remembers the first failure.
  bool succeeds(betti_status status) {
    if (status != BETTI_OK && status_ == BETTI_OK) {
      status_ = status;
      error_ = betti_last_error(model_);
    }
    return status == BETTI_OK;
  }

  bool prepare() {
    const auto progress = [](void* context, const char* phase, double fraction) {
      auto& session = *static_cast<Session*>(context);
      if (!session.request_.quiet) {
        session.display_.show(phase, fraction);
      }
      return static_cast<int>(interrupted.load());
    };
    const auto log = [](void* context, const char* line) {
      static_cast<Session*>(context)->display_.print_line(line);
    };
    return succeeds(betti_set_option(model_, BETTI_THREADS, request_.threads)) &&
           succeeds(betti_set_option(model_, BETTI_ALLOW_PROGRAMS, request_.allow_programs)) &&
           succeeds(betti_set_output(model_, folder_.c_str())) &&
           succeeds(betti_set_progress(model_, progress, this)) &&
           (request_.quiet || succeeds(betti_set_log(model_, log, this)));
  }

  bool carry_out() {
    const char* subject = request_.subject.c_str();
    if (request_.command == Command::solve) {
      return succeeds(betti_load_job(model_, subject)) && set_parameters() && solve();
    }
    const char* text = "";
    const bool done = succeeds(request_.command == Command::inspect
                                   ? betti_inspect(model_, subject, &text)
                                   : betti_study(model_, subject, request_.max_level, &text));
    display_.clear();
    std::fputs(text, stdout);
    // A job that would be refused still gets its page, which helps to mend it.
    return (!request_.html || *text == '\0' || write_picker()) && done;
  }

  bool set_parameters() {
    return std::ranges::all_of(request_.parameters, [&](const std::string& setting) {
      const std::size_t sign = setting.find('=');
      return succeeds(betti_set(model_, ("mesh.parameters." + setting.substr(0, sign)).c_str(),
                                setting.substr(sign + 1).c_str()));
    });
  }

  bool write_picker() {
    const char* page = "";
    const bool done = succeeds(betti_inspect_html(model_, request_.subject.c_str(), &page));
    display_.clear();
    if (*page != '\0') {
      const std::filesystem::path path = std::filesystem::path(folder_) / "faces.html";
      replace_file(path, page);
      std::printf("\nOpen %s in a browser to pick faces.\n", path.c_str());
    }
    return done;
  }

  bool solve() {
    if (!succeeds(solve_(model_, request_)) && status_ != BETTI_NOT_CONVERGED) {
      return false;
    }
    display_.clear();
    std::istringstream warnings(text("warnings"));
    for (std::string line; std::getline(warnings, line);) {
      display_.print_line("betti: warning: " + line);
    }
    if (!request_.quiet) {
      const std::string digest = status_ == BETTI_OK ? text("digest") : "";
      std::printf("%sThe files are in %s\n", digest.c_str(), text("folder").c_str());
    }
    return status_ == BETTI_OK;
  }

  /// Empty unless a solve has written the files of a crack's growth so far.
  std::string folder_of_last_step() {
    const char* folder = "";
    return betti_get_text(model_, "folder", &folder) == BETTI_OK ? folder : "";
  }

  std::string text(const char* name) {
    const char* result = "";
    succeeds(betti_get_text(model_, name, &result));
    return result;
  }

  betti_model* model_;
  const Request& request_;
  Solve solve_;
  std::string folder_ =
      request_.folder.empty() ? default_folder(request_.subject) : request_.folder;
  ProgressDisplay display_{stderr, draws_on_terminal()};
  betti_status status_ = BETTI_OK;
  std::string error_;
};

}  // namespace

int run(const Request& request, Solve solve) {
  betti_model* created = nullptr;
  if (betti_create(&created) != BETTI_OK) {
    std::fputs("betti: error: out of memory\n", stderr);
    return exit_failed;
  }
  const auto destroy = [](betti_model* model) {
    model_to_cancel = nullptr;
    betti_destroy(&model);
  };
  const std::unique_ptr<betti_model, decltype(destroy)> model(created);
  model_to_cancel = created;
  handle_signals();
  return Session(created, request, solve).run();
}

}  // namespace betti::cli
