// Finds the fillets that need no more elements along them than a plane would.
#include <gmsh.h>

#include "io/mesher/model.hpp"
#include "io/mesher/script_files.hpp"

namespace betti::mesher {
namespace {

using geometry::Vec3;

/// A cylinder or another ruled face, that turns by little more than a right angle.
bool is_straight_fillet(int face) {
  constexpr double least_cosine = -0.3;
  constexpr int steps = 4;
  std::vector<double> low;
  std::vector<double> high;
  gmsh::model::getParametrizationBounds(2, face, low, high);
  std::array<bool, 2> is_ruled{true, true};
  std::vector<Vec3> normals;
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; j <= steps; ++j) {
      std::vector<double> n;
      gmsh::model::getNormal(face,
                             {std::lerp(low[0], high[0], 1.0 * i / steps),
                              std::lerp(low[1], high[1], 1.0 * j / steps)},
                             n);
      const Vec3 normal = normals.emplace_back(Vec3{n[0], n[1], n[2]});
      is_ruled[0] = is_ruled[0] && norm(normal - normals[j]) < 0.05;
      is_ruled[1] = is_ruled[1] && norm(normal - normals[std::size_t{steps + 1} * i]) < 0.05;
    }
  }
  return (is_ruled[0] || is_ruled[1]) && std::isinf(wrapping_radius(face)) &&
         std::ranges::all_of(
             normals, [&](const Vec3& normal) { return dot(normal, normals[0]) > least_cosine; });
}

}  // namespace

std::string type_of(const Entity& entity) {
  std::string type;
  gmsh::model::getType(entity.first, entity.second, type);
  return type;
}

bool is_straight(int curve) {
  std::vector<double> low;
  std::vector<double> high;
  gmsh::model::getParametrizationBounds(1, curve, low, high);
  const auto point = [&](double share) {
    return point_of({1, curve}, {std::lerp(low[0], high[0], share)});
  };
  const Vec3 chord = point(1) - point(0);
  return std::ranges::all_of(std::array{0.2, 0.45, 0.7}, [&](double share) {
    return norm(cross(point(share) - point(0), chord)) < 1e-5 * dot(chord, chord);
  });
}

bool has_own_sizes(const Request& request) {
  gmsh::vectorpair points;
  gmsh::model::getEntities(points, 0);
  std::vector<double> sizes;
  gmsh::model::mesh::getSizes(points, sizes);
  return request.kind == "geo" &&
         (has_seen_sizes() || std::ranges::any_of(sizes, [](double size) { return size > 0; }));
}

std::set<Entity> straight_fillets(const std::vector<int>& faces) {
  std::set<Entity> found;
  std::set<int> other_curves;
  for (const int face : faces) {
    const bool is_plane = type_of({2, face}) == "Plane";
    const bool is_fillet = !is_plane && is_straight_fillet(face);
    if (is_fillet) {
      found.emplace(2, face);
    }
    for (const int curve : is_plane ? std::vector<int>() : adjacent_to(face).curves) {
      if (is_fillet && is_straight(curve)) {
        found.emplace(1, curve);
      } else {
        other_curves.insert(curve);
      }
    }
  }
  std::erase_if(found, [&](const Entity& entity) {
    return entity.first == 1 && other_curves.contains(entity.second);
  });
  return found;
}

}  // namespace betti::mesher
