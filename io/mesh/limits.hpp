#pragma once

#include <cstddef>

#include "meshing/limits.hpp"

namespace betti::io {

// The manual states each of these.
inline constexpr std::size_t max_job_bytes = std::size_t{16} << 20;
inline constexpr std::size_t max_job_depth = 32;
inline constexpr std::size_t max_formula_length = 4096;
inline constexpr std::size_t max_cases = 1000;
inline constexpr std::size_t max_layers = 50;
inline constexpr std::size_t max_cracks = 1000;
inline constexpr int max_grid_points = 10'000'000;
inline constexpr std::size_t max_mesh_bytes = std::size_t{2} << 30;
inline constexpr int max_refine = 12;
inline constexpr int max_polygon_corners = 2000;
inline constexpr std::size_t max_label_values = 10'000;
inline constexpr int max_includes = 1000;
inline constexpr int max_include_depth = 16;

/// Coulomb's coefficient. Far above 1, a contact problem may have no solution or many.
inline constexpr double max_friction = 2;

}  // namespace betti::io
