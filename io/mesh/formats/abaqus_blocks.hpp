#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/mesh/formats/formats.hpp"

namespace betti::io {

using AbaqusFields = std::span<const std::string_view>;

/// A keyword line of an Abaqus or CalculiX deck, and where its data lines are.
struct AbaqusBlock {
  std::string keyword;                            ///< In full and upper case, without spaces.
  std::map<std::string, std::string> parameters;  ///< Keys likewise; values as written.
  Scanner start;                                  ///< Just past the keyword line.
  std::vector<Scanner> data;                      ///< Includes can spread it over several files.

  /// Without quotes; empty if absent.
  [[nodiscard]] std::string parameter(const std::string& key) const;

  /// Calls `visit` with the fields of each data line, and the scanner that has just read it.
  void for_each_line(
      const std::function<void(std::span<const std::string_view>, const Scanner&)>& visit) const;
};

/// All blocks in order, with includes followed and comments dropped.
std::vector<AbaqusBlock> read_abaqus_blocks(Deck& deck);

struct AbaqusElementType {
  ElementKind kind;
  int nodes = 0;
};

/// Acoustic and Eulerian elements too.
bool is_abaqus_fluid(std::string_view type);

/// The TYPE of an *ELEMENT block. Empty for lines, points and fluids; refused if it is not known.
std::optional<AbaqusElementType> abaqus_element_type(const AbaqusBlock& block);

}  // namespace betti::io
