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

/// Gmsh takes a parameter of a million or more for a failure, and leaves that edge straight.
bool has_long_parameter(int curve) {
  std::vector<double> low;
  std::vector<double> high;
  gmsh::model::getParametrizationBounds(1, curve, low, high);
  return high.at(0) >= 1e6;
}

/// Whether that has happened, and only where the edge is straight anyway.
bool only_long_lines_failed() {
  std::vector<std::string> log;
  gmsh::logger::get(log);
  std::erase_if(log, [](const std::string& line) { return !line.starts_with("Error"); });
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  return !log.empty() && std::ranges::all_of(log, [](const std::string& line) {
    return line.find("Cannot reparametrize a mesh node") != std::string::npos;
  }) && std::ranges::any_of(curves, [](const Entity& curve) {
    return has_long_parameter(curve.second);
  }) && std::ranges::all_of(curves, [](const Entity& curve) {
    return !has_long_parameter(curve.second) || is_straight(curve.second);
  });
}

}  // namespace

void raise_order(const std::vector<int>& faces) {
  if (!std::ranges::all_of(faces, is_quadratic)) {
    gmsh::option::setNumber("Mesh.SecondOrderLinear", 0);
    forget_gmsh_errors();
    gmsh::model::mesh::setOrder(2);
    if (!only_long_lines_failed()) {
      check_gmsh();
    }
  }
}

}  // namespace betti::mesher
