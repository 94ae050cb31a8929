#include "io/job/suggest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// Insertions, deletions and replacements that turn a into b.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string suggestion(std::string_view word, std::span<const std::string_view> candidates) {
  constexpr std::size_t longest = 64;
  const std::string a = upper_case(word.substr(0, longest));
  // By its letters, "nu" would lead to "mu", which is another constant.
  for (const auto& [symbol, name] : {std::pair("NU", "poisson"), std::pair("E", "young")}) {
    if (a == symbol && std::ranges::count(candidates, name) > 0) {
      return " Did you mean " + in_quotes(name) + "?";
    }
  }
  std::string_view best;
  double least = 0.51;
  for (const std::string_view candidate : candidates) {
    const std::string b = upper_case(candidate.substr(0, longest));
    double share = static_cast<double>(edit_distance(a, b)) /
                   static_cast<double>(std::max({a.size(), b.size(), std::size_t{1}}));
    // "youngs_modulus" is far from "young" by letters alone.
    if (std::min(a.size(), b.size()) >= 3 &&
        (a.find(b) != std::string::npos || b.find(a) != std::string::npos)) {
      share /= 2;
    }
    if (share < least) {
      least = share;
      best = candidate;
    }
  }
  return best.empty() ? "" : " Did you mean " + in_quotes(best) + "?";
}

std::string listed(std::span<const std::string> items, std::size_t most) {
  std::string text;
  for (const std::string& item : items.first(std::min(items.size(), most))) {
    text += (text.empty() ? "" : ", ") + item;
  }
  return items.size() > most ? fmt::format("{} and {} more", text, items.size() - most) : text;
}

}  // namespace betti::io
