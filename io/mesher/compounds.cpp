#include <gmsh.h>

#include <algorithm>
#include <set>

#include "io/mesher/model.hpp"

namespace betti::mesher {
namespace {

std::set<std::size_t> element_nodes(int dimension, int tag) {
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> elements;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, elements, nodes, dimension, tag);
  std::set<std::size_t> all;
  for (const std::vector<std::size_t>& of_type : nodes) {
    all.insert(of_type.begin(), of_type.end());
  }
  return all;
}

bool parts_groups(int curve, int face) {
  std::vector<int> faces;
  std::vector<int> points;
  gmsh::model::getAdjacencies(1, curve, faces, points);
  return std::ranges::any_of(faces, [&](int other) {
    return has_shape(other) &&
           !std::ranges::is_permutation(groups_of(2, other), groups_of(2, face));
  });
}

}  // namespace

void mesh_compounds_on_their_parts() { gmsh::option::setNumber("Mesh.CompoundClassify", 1); }

std::optional<int> face_lost_in_compound(const std::vector<int>& faces) {
  for (const int face : faces) {
    const std::set<std::size_t> nodes = element_nodes(2, face);
    std::vector<int> volumes;
    std::vector<int> curves;
    gmsh::model::getAdjacencies(2, face, volumes, curves);
    if (nodes.empty() || std::ranges::any_of(curves, [&](int curve) {
          return parts_groups(curve, face) &&
                 !std::ranges::includes(nodes, element_nodes(1, curve));
        })) {
      return face;
    }
  }
  return std::nullopt;
}

}  // namespace betti::mesher
