#pragma once

#include <chrono>
#include <cstdio>
#include <string>
#include <string_view>

namespace betti::cli {

/// Shows the progress of long phases: as a bar that is redrawn on a terminal, and as an occasional
/// plain line elsewhere.
class ProgressDisplay {
 public:
  using Clock = std::chrono::steady_clock;

  ProgressDisplay(std::FILE* stream, bool is_terminal);
  ~ProgressDisplay() { clear(); }
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;

  void show(std::string_view phase, double fraction, Clock::time_point now = Clock::now());
  void print_line(std::string_view line);
  /// Takes the bar off the terminal.
  void clear();

 private:
  std::FILE* stream_;
  bool is_terminal_;
  bool bar_is_drawn_ = false;
  Clock::time_point last_shown_ = Clock::now();
};

}  // namespace betti::cli
