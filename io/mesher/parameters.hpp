#pragma once

#include <set>
#include <string>

#include "io/mesh/read_mesh.hpp"

namespace betti::mesher {

/// Gives the constants of a script the job's values. They are set before its first line, and each
/// file's first `name = ...` goes to a spare variable. So it works alike for DefineConstant and for
/// a plain assignment.
class ScriptParameters {
 public:
  explicit ScriptParameters(io::Parameters values) : values_(std::move(values)) {}

  /// The text that Gmsh should read in place of a file's. Its lines keep their numbers.
  std::string applied(const std::string& text, bool is_main);
  /// After the script has run: refuses a name that it lacks, or to which it gave another value.
  void check() const;

 private:
  io::Parameters values_;
  std::set<std::string> mentioned_, assigned_;
};

}  // namespace betti::mesher
