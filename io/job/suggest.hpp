#pragma once

#include <span>
#include <string>
#include <string_view>

namespace betti::io {

/// ` Did you mean "poisson"?`, or nothing if no candidate is close.
std::string suggestion(std::string_view word, std::span<const std::string_view> candidates);

/// "a, b, c", cut off after the first `most`.
std::string listed(std::span<const std::string> items, std::size_t most = 40);

}  // namespace betti::io
