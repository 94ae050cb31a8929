#pragma once

namespace betti::meshing {

// The manual states each of these.
inline constexpr int max_triangles = 20'000'000;
/// Of a crack that Betti meshes.
inline constexpr int max_front_sides = 5000;
inline constexpr int max_crack_triangles = 200'000;

}  // namespace betti::meshing
