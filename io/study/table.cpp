#include "io/study/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/results/csv.hpp"

namespace betti::io {

std::vector<std::array<double, 2>> Table::points(const std::string& name, const std::string& x_key,
                                                 const std::string& y_key) const {
  const auto place = [&](const std::string& key) {
    return std::ranges::find(columns, key, &Column::key) - columns.begin();
  };
  std::vector<std::array<double, 2>> found;
  for (const Row& row : rows) {
    const std::array<double, 2> point{row.numbers.at(place(x_key)), row.numbers.at(place(y_key))};
    if (row.name == name && !std::isnan(point[0]) && !std::isnan(point[1])) {
      found.push_back(point);
    }
  }
  return found;
}

std::string Table::text() const {
  std::vector<std::string> lines(rows.size() + 1);
  const auto add_column = [&](const std::string& head, bool left, const auto& cell) {
    std::vector<std::string> cells{head};
    std::size_t width = head.size();
    for (const Row& row : rows) {
      cells.push_back(cell(row));
      width = std::max(width, cells.back().size());
    }
    for (std::size_t i = 0; i < lines.size(); ++i) {
      lines[i] += fmt::format(fmt::runtime(left ? "{:<{}}" : "  {:>{}}"), cells[i], width);
    }
  };
  add_column(name_key, true, [](const Row& row) { return row.name; });
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (!columns[k].head.empty()) {
      add_column(columns[k].head, false, [&](const Row& row) {
        const double number = row.numbers[k];
        return std::isnan(number) ? "-" : fmt::format(fmt::runtime(columns[k].format), number);
      });
    }
  }
  std::string result;
  for (const std::string& line : lines) {
    result += line + "\n";
  }
  return result;
}

std::string Table::csv() const {
  std::string result = name_key;
  for (const Column& column : columns) {
    result += "," + column.key;
  }
  result += "\n";
  for (const Row& row : rows) {
    result += row.name + ",";
    append_csv_numbers(result, row.numbers);
  }
  return result;
}

}  // namespace betti::io
