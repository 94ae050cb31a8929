#pragma once

#include <map>
#include <string>
#include <vector>

namespace betti::io {

/// The numbers of a CSV file, by the names in its first line. Throws InputError with the line of
/// whatever else it holds.
std::map<std::string, std::vector<double>> read_columns(const std::string& path);

}  // namespace betti::io
