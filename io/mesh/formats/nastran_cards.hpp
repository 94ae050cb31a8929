#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/mesh/formats/formats.hpp"

namespace betti::io {

/// An entry of Nastran bulk data with its continuation lines, from any of the three field formats.
struct NastranCard {
  std::string name;                 ///< In upper case, without a star.
  std::vector<std::string> fields;  ///< Those after the name, without continuation marks.
  Scanner at;

  [[nodiscard]] bool is_blank(std::size_t field) const {
    return field >= fields.size() || fields[field].empty();
  }
  [[nodiscard]] Id integer(std::size_t field) const;
  [[nodiscard]] Id integer_or(std::size_t field, Id blank) const {
    return is_blank(field) ? blank : integer(field);
  }
  /// Three reals; a blank is zero, and "1.5-3" is 0.0015.
  [[nodiscard]] Vec3 point(std::size_t first) const;
};

struct NastranMarks {
  bool begin_bulk = false;
  bool end_data = false;
};

/// Calls `visit` with each card of the bulk data, with includes followed.
NastranMarks for_each_nastran_card(Deck& deck,
                                   const std::function<void(const NastranCard&)>& visit);

}  // namespace betti::io
