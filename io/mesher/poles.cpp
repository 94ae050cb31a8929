#include <gmsh.h>

#include <algorithm>

#include "io/mesher/model.hpp"

namespace betti::mesher {
namespace {

gmsh::vectorpair cad_entities(int dimension) {
  gmsh::vectorpair entities;
  gmsh::model::occ::getEntities(entities, dimension);
  std::ranges::sort(entities);
  return entities;
}

/// The side of a square of its area, and its centre.
using Measure = std::pair<double, geometry::Vec3>;

Measure measure_of(int face) {
  double area = 0;
  geometry::Vec3 centre;
  gmsh::model::occ::getMass(2, face, area);
  gmsh::model::occ::getCenterOfMass(2, face, centre.x, centre.y, centre.z);
  return {std::sqrt(std::abs(area)), centre};
}

}  // namespace

bool has_poles() {
  const double negligible = 1e-6 * model_diagonal();
  return std::ranges::any_of(cad_entities(1), [&](const std::pair<int, int>& curve) {
    double length = 0;
    gmsh::model::occ::getMass(1, curve.second, length);
    return length < negligible;
  });
}

FaceNumbers restore_poles() {
  const gmsh::vectorpair before = cad_entities(2);
  std::vector<int> faces;
  std::map<int, Measure> measures;
  for (const auto& [dimension, face] : before) {
    faces.push_back(face);
    measures[face] = measure_of(face);
  }
  // OpenCASCADE heals the faces of a new shell, and each that it changes comes under a new tag.
  gmsh::model::occ::addSurfaceLoop(faces);
  FaceNumbers numbers;
  gmsh::vectorpair replaced;
  for (const auto& entity : cad_entities(2)) {
    if (!std::ranges::binary_search(before, entity)) {
      const Measure fresh = measure_of(entity.second);
      const int old = std::ranges::min(faces, {}, [&](int face) {
        return std::abs(measures[face].first - fresh.first) +
               norm(measures[face].second - fresh.second);
      });
      numbers[entity.second] = old;
      replaced.emplace_back(2, old);
    }
  }
  gmsh::model::occ::remove(replaced);
  gmsh::model::occ::synchronize();
  return numbers;
}

}  // namespace betti::mesher
