#pragma once

#include <string>

namespace betti::meshing {

// The manual states each of these.
inline constexpr int max_triangles = 20'000'000;
/// Of a crack that Betti meshes.
inline constexpr int max_front_sides = 5000;
inline constexpr int max_crack_triangles = 200'000;
/// The diagonal of a crack's box, over that of the mesh and over its distance from the origin.
inline constexpr double least_crack_size = 1e-7;
inline constexpr double least_crack_over_offset = 1e-9;

/// For a refusal. A limit below `max_triangles` comes from the job's limit on memory.
inline std::string triangle_limit_text(int most) {
  return "the limit of " + std::to_string(most) +
         (most < max_triangles ? " that solver.memory_limit_mb sets" : "");
}

}  // namespace betti::meshing
