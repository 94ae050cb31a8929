#include <gmsh.h>

#include <algorithm>

#include "io/mesher/model.hpp"

namespace betti::mesher {
namespace {

constexpr double elements_per_circle = 8;

void raise_option(const std::string& name, double least) {
  gmsh::option::setNumber(name, std::max(option(name), least));
}

bool is_quadratic(int face) {
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, 2, face);
  // Gmsh's triangle of 6 nodes, and its quadrangles of 9 and 8.
  return std::ranges::all_of(types, [](int type) { return type == 9 || type == 10 || type == 16; });
}

}  // namespace

void resolve_curvature(const Request& request) {
  // `raise_order` adds the middle nodes. A quadrangle on a curved face is often close to folding.
  gmsh::option::setNumber("Mesh.ElementOrder", 1);
  gmsh::option::setNumber("Mesh.RecombineAll", 0);
  raise_option("Mesh.MeshSizeFromCurvature",
               elements_per_circle * std::max(option("Mesh.MeshSizeFactor"), 1.0));
  raise_option("Mesh.MinimumCirclePoints", elements_per_circle + 1);
  if (request.kind != "geo" && request.size > 0) {
    // The curvature of a cone has no bound.
    gmsh::option::setNumber("Mesh.MeshSizeMin", request.size / 100);
  }
}

void raise_order(const std::vector<int>& faces) {
  if (!std::ranges::all_of(faces, is_quadratic)) {
    gmsh::option::setNumber("Mesh.SecondOrderLinear", 0);
    gmsh::model::mesh::setOrder(2);
    check_gmsh();
  }
}

}  // namespace betti::mesher
