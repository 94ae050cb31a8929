#include <gmsh.h>

#include <algorithm>

#include "io/mesher/model.hpp"

namespace betti::mesher {
namespace {

bool is_quadratic(int face) {
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, 2, face);
  // Gmsh's triangle of 6 nodes, and its quadrangles of 9 and 8.
  return std::ranges::all_of(types, [](int type) { return type == 9 || type == 10 || type == 16; });
}

}  // namespace

void raise_order(const std::vector<int>& faces) {
  if (!std::ranges::all_of(faces, is_quadratic)) {
    gmsh::option::setNumber("Mesh.SecondOrderLinear", 0);
    gmsh::model::mesh::setOrder(2);
    check_gmsh();
  }
}

}  // namespace betti::mesher
