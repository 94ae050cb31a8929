#include "io/job/record.hpp"

#include <sha2.h>

#include <array>
#include <map>

namespace betti::io {

std::string Units::stress() const {
  static const std::map<std::string, std::string> names{
      {"N/m^2", "Pa"},    {"kN/m^2", "kPa"},   {"MN/m^2", "MPa"},  {"N/mm^2", "MPa"},
      {"kN/mm^2", "GPa"}, {"lbf/in^2", "psi"}, {"kip/in^2", "ksi"}};
  const std::string ratio = length.empty() || force.empty() ? "" : force + "/" + length + "^2";
  return names.contains(ratio) ? names.at(ratio) : ratio;
}

std::string Units::moment() const {
  return length.empty() || force.empty() ? "" : force + " " + length;
}

InputFile input_file(const std::string& path, std::string_view bytes) {
  std::array<char, SHA256_DIGEST_STRING_LENGTH> digest{};
  SHA256Data(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size(), digest.data());
  return {path.substr(path.find_last_of('/') + 1), digest.data()};
}

}  // namespace betti::io
