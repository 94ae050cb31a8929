#include "io/report/page.hpp"

#include <nlohmann/json.hpp>

namespace betti::io {
namespace {

/// Without '<', nothing in the data can end its script element.
void append_script_data(std::string& page, std::string_view json) {
  for (std::size_t at = json.find('<'); at != std::string_view::npos; at = json.find('<')) {
    page += json.substr(0, at);
    page += "\\u003c";
    json.remove_prefix(at + 1);
  }
  page += json;
}

}  // namespace

std::string filled_page(std::string_view page, std::string_view title, const PageData& data) {
  const std::string json = data.dump();
  std::string text;
  text.reserve(2 * page.size() + json.size());
  const auto copy_until = [&](std::string_view placeholder) {
    const std::size_t at = page.find(placeholder);
    text += page.substr(0, at);
    page.remove_prefix(at + placeholder.size());
  };
  copy_until("{{title}}");
  text += markup_text(title);
  copy_until("{{data}}");
  append_script_data(text, json);
  text += page;
  return text;
}

}  // namespace betti::io
