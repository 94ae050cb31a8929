#pragma once

#include <fmt/format.h>

#include <string>

#include "io/results/run.hpp"

/// The words of the summary that the terminal shows.
namespace betti::io {

inline constexpr std::size_t most_text_rows = 8;

std::string row(std::string_view label, std::string_view value);
/// Four digits, and no exponent for the sizes that engineers write out.
std::string short_number(double value);
/// Rounded at the fourth digit of `size`.
geometry::Vec3 rounded_beside(const geometry::Vec3& v, double size);
std::string short_vector(const geometry::Vec3& exact);
/// Far from the origin, a place needs more digits to be found in the model.
std::string place(const geometry::Vec3& point, const geometry::Box& model);
/// " +- 0.42%", or nothing without an estimate.
std::string give_or_take(double relative_error);
std::string peak_text(const engine::Results& results, const engine::Peak& peak,
                      const std::string& error);

template <class Row>
std::string rows(std::size_t count, const Row& make_row) {
  std::string text;
  for (std::size_t i = 0; i < std::min(count, most_text_rows); ++i) {
    text += make_row(i);
  }
  if (count > most_text_rows) {
    text += row("", fmt::format("and {} more in summary.json", count - most_text_rows));
  }
  return text;
}

/// The least and the greatest, with their error.
std::string temperature_text(const engine::Results& results);
/// The rows of heat, contacts and bolts.
std::string feature_rows(const Run& run);
/// What a probe has of those, and of strength and Coulomb's stress; each part begins with a comma.
std::string probe_details_text(const Run& run, std::size_t index);

}  // namespace betti::io
