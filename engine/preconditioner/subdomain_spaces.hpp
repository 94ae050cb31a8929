#pragma once

#include <vector>

#include "engine/operators/unknowns.hpp"

namespace betti::engine {

/// What the two-level preconditioner knows of one subdomain of the unknowns.
struct SubdomainSpace {
  /// Its smooth functions, orthonormal: first the linear tractions, then the quadratic or cubic
  /// displacements, which let a thin wall bend. A rigid face keeps all its unknowns.
  krylov::Matrix basis;
  int traction_columns = 0;
  /// Its unknowns, and the nearest ones round it. Empty for a rigid face.
  std::vector<int> patch;
  /// The subdomains near enough to see more of it than a smooth field, ascending; itself too.
  std::vector<int> neighbours;
};

std::vector<SubdomainSpace> subdomain_spaces(const Layout& layout, const Unknowns& unknowns);

}  // namespace betti::engine
