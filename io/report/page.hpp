#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "io/results/encoding.hpp"

namespace betti::io {

/// What the script of a page is given.
using PageData = nlohmann::ordered_json;

/// Tables end after so many rows.
inline constexpr std::size_t most_table_rows = 200;

/// The files of the folder page/ as whole pages, with {{title}} and {{data}} left to fill.
std::string_view report_template();
std::string_view picker_template();

std::string filled_page(std::string_view page, std::string_view title, const PageData& data);

template <class T>
std::string base64_of(const std::vector<T>& values) {
  std::string text;
  append_base64(text, bytes_of(values));
  return text;
}

}  // namespace betti::io
