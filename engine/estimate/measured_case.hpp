#pragma once

#include "engine/estimate/changes.hpp"

namespace betti::engine {

/// A solved load case, with all that the error of any figure is measured from.
struct MeasuredCase {
  MeasuredCase(Answer of_plain, std::optional<Answer> of_corrected, bool shows_corrected,
               const MeshFacts& facts)
      : plain(std::move(of_plain)),
        corrected(std::move(of_corrected)),
        shown(corrected && shows_corrected ? *corrected : plain),
        zones(shown.solution, facts, (corrected ? *corrected : plain).stress) {}
  MeasuredCase(const MeasuredCase&) = delete;
  MeasuredCase& operator=(const MeasuredCase&) = delete;
  ~MeasuredCase() = default;

  Answer plain;
  std::optional<Answer> corrected;
  const Answer& shown;  ///< The one that the results are taken from.
  SingularZones zones;
  double negligible = 0;           ///< As `negligible_stress`.
  std::optional<Changes> changes;  ///< Without them, errors are NaN.
};

}  // namespace betti::engine
