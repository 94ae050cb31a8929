#include "capi/cli/progress_display.hpp"

#include <algorithm>

namespace betti::cli {
namespace {

constexpr std::chrono::milliseconds bar_interval{100};
constexpr std::chrono::milliseconds line_interval{2000};
constexpr int bar_width = 30;

}  // namespace

ProgressDisplay::ProgressDisplay(std::FILE* stream, bool is_terminal)
    : stream_(stream), is_terminal_(is_terminal) {}

void ProgressDisplay::show(std::string_view phase, double fraction, Clock::time_point now) {
  if (now - last_shown_ < (is_terminal_ ? bar_interval : line_interval)) {
    return;
  }
  last_shown_ = now;
  const double done = fraction > 0 ? std::min(fraction, 1.0) : 0;
  const int percent = static_cast<int>(100 * done);
  const std::string name(phase);
  if (is_terminal_) {
    std::string bar(static_cast<std::size_t>(bar_width * done), '#');
    bar.resize(bar_width, '.');
    // With wrapping off, a narrow window cuts the line instead of scrolling.
    std::fprintf(stream_, "\r\033[?7l[%s] %3d%% %s\033[K\033[?7h", bar.c_str(), percent,
                 name.c_str());
    bar_is_drawn_ = true;
  } else {
    std::fprintf(stream_, "%s: %d%%\n", name.c_str(), percent);
  }
  std::fflush(stream_);
}

void ProgressDisplay::print_line(std::string_view line) {
  clear();
  std::fprintf(stream_, "%.*s\n", static_cast<int>(line.size()), line.data());
}

void ProgressDisplay::clear() {
  if (bar_is_drawn_) {
    std::fputs("\r\033[K", stream_);
    bar_is_drawn_ = false;
  }
}

}  // namespace betti::cli
