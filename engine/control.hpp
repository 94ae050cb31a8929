#pragma once

#include <chrono>
#include <functional>
#include <stdexcept>
#include <string_view>

namespace betti::engine {

/// Thrown when the host has asked to stop. The objects involved stay usable.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

struct Results;

/// The host's view of a running job. Any member may be empty.
struct Control {
  /// `fraction` runs from 0 to 1 within a phase. Called from any thread, possibly from several.
  std::function<void(std::string_view phase, double fraction)> progress;
  /// One line about a step that has ended. Called from the thread that started the job.
  std::function<void(std::string_view line)> log;
  /// Polled often, from any thread.
  std::function<bool()> cancelled;
  /// The results so far, after each step of a crack's growth, and when passes are cancelled. Called
  /// as `log` is.
  std::function<void(const Results&)> checkpoint{};

  void check() const {
    if (cancelled && cancelled()) {
      throw Cancelled();
    }
  }
  void report(std::string_view phase, double fraction) const {
    if (progress) {
      progress(phase, fraction);
    }
    check();
  }
  void say(std::string_view line) const {
    if (log) {
      log(line);
    }
  }
};

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace betti::engine
