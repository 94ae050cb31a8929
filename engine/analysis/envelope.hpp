#pragma once

#include <optional>

#include "engine/results.hpp"

namespace betti::engine {

/// The load case in which each figure is greatest, as its place in `Results::cases`; of equal ones,
/// the first. Without cases it is 0.
struct GoverningCases {
  std::optional<std::size_t> von_mises_regular;  ///< Empty if there are only cracks.
  std::size_t displacement = 0;
  std::optional<std::size_t> intensity;  ///< Of K1; empty without cracks.
  std::optional<std::size_t> utilisation;
  std::optional<std::size_t> strength;  ///< It has the least strength factor.

  /// The one that stands for the job: by strength, utilisation, stress or K.
  [[nodiscard]] std::size_t leading() const {
    return strength.value_or(
        utilisation.value_or(von_mises_regular.value_or(intensity.value_or(displacement))));
  }
};

GoverningCases governing_cases(const Results& results);

/// Whether stress stays within its limits, outside the singular zones. It is `undecided` if the
/// error allows either, or is unknown and the limit is met.
enum class Verdict : std::uint8_t { passes, undecided, fails };

Verdict verdict_on(const Usage& usage);
/// The worst of all cases' utilisations and strength factors, and of Goodman's check; none if there
/// is no limit.
std::optional<Verdict> verdict_on(const Results& results);

/// Whether the peaks of any case leave some out.
bool has_singular_zones(const Results& results);

/// The point of any front with the greatest K1; null without cracks.
const FrontPoint* most_open_point(const Results& results);

}  // namespace betti::engine
