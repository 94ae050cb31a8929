#include <doctest/doctest.h>

#include <array>

#include "capi/cli/progress_display.hpp"

namespace betti::cli {
namespace {

/// What a display writes for reports after 1 ms, 3 s and 3.05 s, and one line.
std::string displayed(bool is_terminal) {
  std::array<char, 500> text{};
  std::FILE* stream = fmemopen(text.data(), text.size(), "w");
  {
    const auto start = ProgressDisplay::Clock::now();
    ProgressDisplay display(stream, is_terminal);
    display.show("assembly", 0.1, start + std::chrono::milliseconds(1));
    display.show("assembly", 0.5, start + std::chrono::milliseconds(3000));
    display.show("assembly", 0.6, start + std::chrono::milliseconds(3050));
    display.print_line("done");
  }
  std::fclose(stream);
  return text.data();
}

TEST_CASE("progress is an occasional plain line in a log") {
  CHECK(displayed(false) == "assembly: 50%\ndone\n");
}

TEST_CASE("progress is a bar on a terminal, which a line replaces") {
  const std::string text = displayed(true);
  CHECK(text.find("[###############...............]  50% assembly") != std::string::npos);
  CHECK(text.find("60%") == std::string::npos);
  CHECK(text.ends_with("\r\033[Kdone\n"));
}

}  // namespace
}  // namespace betti::cli
