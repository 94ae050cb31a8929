#pragma once

#include <array>
#include <string>
#include <vector>

namespace betti::io {

struct Column {
  std::string key;     ///< Its head in CSV.
  std::string head;    ///< Its head in text; if empty, the text leaves the column out.
  std::string format;  ///< Of its numbers in text: "{:.2e}".
};

/// Rows of numbers, each after a name. Names and keys are ours, and need no quoting. NaN stands
/// for a figure that does not exist.
struct Table {
  struct Row {
    std::string name;
    std::vector<double> numbers;
  };

  std::string name_key;
  std::vector<Column> columns;
  std::vector<Row> rows{};

  /// Two columns of the rows called `name`, where both have a figure.
  [[nodiscard]] std::vector<std::array<double, 2>> points(const std::string& name,
                                                          const std::string& x_key,
                                                          const std::string& y_key) const;
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string csv() const;
};

}  // namespace betti::io
