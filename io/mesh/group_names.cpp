#include "io/mesh/group_names.hpp"

#include <fmt/format.h>

#include "io/mesh/text.hpp"

namespace betti::io {

std::string label_of(const Group& group) {
  if (!group.number) {
    return in_quotes(group.name);
  }
  return group.name.empty() ? std::to_string(*group.number)
                            : fmt::format("{} ({})", in_quotes(group.name), *group.number);
}

bool is_called(const Group& group, std::string_view key) {
  const auto plain = [&](std::string_view text) {
    std::string joined = with_joined_accents(text);
    if (group.any_case) {
      std::erase(joined, ' ');
    }
    return group.any_case ? upper_case(joined) : joined;
  };
  return (!group.name.empty() && plain(group.name) == plain(key)) ||
         (group.number && std::to_string(*group.number) == key);
}

std::string label_of(const Solid& solid) {
  const auto named =
      std::ranges::find_if(solid.names, [](const Group& g) { return !g.name.empty(); });
  return named == solid.names.end()
             ? fmt::format("solid {}", solid.number)
             : fmt::format("solid {} ({})", solid.number, in_quotes(named->name));
}

std::string bond_note(std::string_view first, std::string_view second, double area) {
  return fmt::format("Bonded: {} and {}, over an area of {:.5g}.", first, second, area);
}

}  // namespace betti::io
