#include "io/job/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "geometry/input_error.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/scanner.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

constexpr std::size_t most_bytes = 500'000'000;
constexpr std::string_view form = "Commas must part the columns, and numbers need a decimal point.";

// Spreadsheets fill short rows with empty cells.
std::vector<std::string_view> cells_of(std::string_view line) {
  std::vector<std::string_view> cells = split_at_commas(line);
  std::ranges::transform(cells, cells.begin(), unquoted);
  while (!cells.empty() && cells.back().empty()) {
    cells.pop_back();
  }
  return cells;
}

}  // namespace

std::map<std::string, std::vector<double>> read_columns(const std::string& path) {
  const std::string text = with_line_feeds(as_utf8(decode_unicode(read_file(path, most_bytes))));
  std::map<std::string, std::vector<double>> columns;
  std::vector<std::vector<double>*> in_order;
  for (std::size_t start = 0, line = 1; start < text.size(); ++line) {
    const auto require = [&]<class... Values>(bool holds,
                                              fmt::format_string<const Values&...> cause,
                                              const Values&... values) {
      if (!holds) {
        throw geometry::InputError(
            fmt::format("{}, line {}: {}", shown_path(path), line, fmt::format(cause, values...)));
      }
    };
    const std::size_t end = std::min(text.find('\n', start), text.size());
    const std::vector<std::string_view> cells =
        cells_of(std::string_view(text).substr(start, end - start));
    start = end + 1;
    if (in_order.empty()) {
      for (const std::string_view name : cells) {
        const auto [column, is_new] = columns.try_emplace(std::string(name));
        require(is_new, "two columns are named {}.", in_quotes(name));
        in_order.push_back(&column->second);
      }
    } else if (!cells.empty()) {
      require(cells.size() == in_order.size(), "it has {} cells, but the first line names {}. {}",
              cells.size(), in_order.size(), form);
      for (std::size_t k = 0; k < cells.size(); ++k) {
        in_order[k]->push_back(parse_real(cells[k]).value_or(NAN));
        if (!std::isfinite(in_order[k]->back())) {
          require(false, "{} is not a number. {}", in_quotes(cells[k]), form);
        }
      }
    }
  }
  if (in_order.empty() || in_order[0]->empty()) {
    throw geometry::InputError(
        fmt::format("{} needs a line of names, and then lines of numbers.", shown_path(path)));
  }
  return columns;
}

}  // namespace betti::io
