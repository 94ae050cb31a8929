#include "capi/library/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "capi/library/errors.hpp"

namespace betti::capi {

std::vector<std::string> key_steps(std::string_view key) {
  std::vector<std::string> steps;
  for (std::size_t start = 0; start <= key.size();) {
    const std::size_t end = std::min(key.find('.', start), key.size());
    const std::string_view step = key.substr(start, end - start);
    if (step.empty() || step.find_first_of("/~[") != std::string_view::npos) {
      throw Misuse(fmt::format(
          R"("{}" is not a key; keys are names and positions with dots between: "boundary.1.force")",
          key));
    }
    steps.emplace_back(step);
    start = end + 1;
  }
  return steps;
}

std::optional<int> list_position(std::string_view step, int base) {
  int position = 0;
  const auto [end, error] = std::from_chars(step.data(), step.data() + step.size(), position);
  if (error != std::errc() || end != step.data() + step.size()) {
    return std::nullopt;
  }
  if (position < base) {
    throw Misuse(fmt::format("there is no position {}: lists start at {}", position, base));
  }
  return position - base;
}

std::string json_pointer(std::string_view key, int base) {
  std::string pointer;
  for (const std::string& step : key_steps(key)) {
    const std::optional<int> position = list_position(step, base);
    pointer += '/';
    pointer += position ? std::to_string(*position) : step;
  }
  return pointer;
}

}  // namespace betti::capi
