#pragma once

#include <string>
#include <vector>

#include "io/mesh/raw_mesh.hpp"

namespace betti::io {

/// A value for each element of a RawMesh.
struct Labels {
  std::string name;
  std::vector<double> values;
  bool may_be_colour = false;  ///< Then it gives group numbers only if no other labels could.
};

/// Makes a group "name=value" of the elements with each value, for the labels that are whole
/// numbers. Those that are known to mark parts, or else the only ones, give group numbers too.
void add_label_groups(const std::vector<Labels>& all, RawMesh& raw);

}  // namespace betti::io
