#include "io/mesher/parameters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmsh.h>

#include <algorithm>

#include "geometry/input_error.hpp"

namespace betti::mesher {
namespace {

constexpr std::size_t most_names_listed = 20;

/// The end of the comment, string, word or other character that starts at `at`.
std::size_t token_end(std::string_view text, std::size_t at) {
  constexpr std::array<std::array<std::string_view, 2>, 4> brackets{
      {{"//", "\n"}, {"/*", "*/"}, {"\"", "\""}, {"'", "'"}}};
  for (const auto& [open, close] : brackets) {
    if (text.substr(at).starts_with(open)) {
      const std::size_t end = text.find(close, at + open.size());
      return end == std::string::npos ? text.size() : end + close.size();
    }
  }
  return std::clamp(text.find_first_not_of(io::name_characters, at), at + 1, text.size());
}

bool is_assignment(std::string_view rest) {
  rest.remove_prefix(std::min(rest.find_first_not_of(" \t\n"), rest.size()));
  return rest.starts_with('=') && !rest.starts_with("==");
}

}  // namespace

std::string ScriptParameters::applied(const std::string& text, bool is_main) {
  if (values_.empty()) {
    return text;
  }
  std::string result;
  std::set<std::string> diverted;
  for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
    end = token_end(text, at);
    const std::string token = text.substr(at, end - at);
    // After a dot stands an option, as in Mesh.Algorithm.
    if (io::is_parameter_name(token) && (at == 0 || text[at - 1] != '.')) {
      mentioned_.insert(token);
      if (is_assignment(std::string_view(text).substr(end))) {
        assigned_.insert(token);
        result += values_.contains(token) && diverted.insert(token).second ? "replaced_" : "";
      }
    }
    result += token;
  }
  for (const auto& [name, value] : values_) {
    if (is_main) {
      result = fmt::format("{0} = {1}; {2}SetNumber(\"betti/{0}\", {0});\n", name, value, result);
    }
  }
  return result;
}

void ScriptParameters::check() const {
  for (const auto& [name, value] : values_) {
    if (!mentioned_.contains(name)) {
      std::vector<std::string> names(assigned_.begin(), assigned_.end());
      names.resize(std::min(names.size(), most_names_listed));
      throw geometry::InputError(
          fmt::format("mesh.parameters.{}: the script has no constant of that name. {}{}{}", name,
                      names.empty() ? "It has none" : "It has ", fmt::join(names, ", "),
                      names.size() < assigned_.size() ? " and more." : "."));
    }
    std::vector<double> last;
    gmsh::onelab::getNumber("betti/" + name, last);
    if (!last.empty() && last.front() != value) {
      throw geometry::InputError(fmt::format(
          "mesh.parameters.{} is {:g}, but the script changes it to {:g}. Only a constant, which "
          "the script sets once, can be a parameter.",
          name, value, last.front()));
    }
  }
}

}  // namespace betti::mesher
