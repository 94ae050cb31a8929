#pragma once

#include <span>
#include <string>

#include "engine/results.hpp"
#include "io/results/point_fields.hpp"

namespace betti::io {

/// Appends numbers that read back exactly, and a line end. One that is not finite leaves its cell
/// empty.
void append_csv_numbers(std::string& text, std::span<const double> numbers);

/// A row per point.
std::string grid_csv(const PointFields& fields);
std::string crack_csv(const engine::CrackResult& crack);

/// A row per step.
std::string growth_csv(const engine::GrowthResult& growth);
/// The rows of `crack_csv`, for each crack of each step.
std::string growth_fronts_csv(const engine::GrowthResult& growth);

inline std::string crack_file_name(std::size_t index) {
  return "crack-" + std::to_string(index) + ".csv";
}

}  // namespace betti::io
