#include "io/mesher/step_text.hpp"

#include "io/mesh/scanner.hpp"
#include "io/mesh/text.hpp"

namespace betti::mesher {

std::vector<std::string_view> step_strings(std::string_view text, std::string_view type,
                                           int count) {
  std::vector<std::string_view> strings;
  for (io::Scanner scanner({}, text); scanner.skip_past(type);) {
    const bool is_entity = io::trimmed(scanner.rest()).starts_with('(');
    for (int field = 0; is_entity && field < count && scanner.skip_past("'"); ++field) {
      strings.push_back(scanner.rest().substr(0, scanner.rest().find('\'')));
      scanner.skip_past("'");
    }
  }
  return strings;
}

}  // namespace betti::mesher
