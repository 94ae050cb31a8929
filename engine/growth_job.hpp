#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace betti::engine {

/// da/dN = coefficient (range of K)^exponent
struct Paris {
  double coefficient = 0, exponent = 0;
};

/// The same for the range over (1 - R)^(1 - gamma). Of a cycle with R < 0, the tensile part counts.
struct Walker {
  double coefficient = 0, exponent = 0, gamma = 0;
};

/// Forman and Mettu's equation with Newman's closure, and the threshold of NASGRO 3.
struct Nasgro {
  double coefficient = 0, exponent = 0, p = 0, q = 0;
  double toughness = 0;
  double threshold = 0;                    ///< Of a long crack, at R = 0.
  double spread = 0, spread_negative = 0;  ///< C_th, for either sign of R.
  double intrinsic_size = 0;
  double constraint = 0;  ///< Alpha.
  double stress_over_flow = 0;
};

/// By R, and then by the range of K: da/dN. Each curve has at least two points, and rises.
using RateTable = std::map<double, std::map<double, double>>;

using GrowthLaw = std::variant<Paris, Walker, Nasgro, RateTable>;

/// The factors on one load case, through a block that is repeated.
struct LoadHistory {
  int load_case = 0;
  std::vector<double> factors;
};

/// The fatigue of a job's cracks.
struct Growth {
  GrowthLaw law;
  double ratio = 0;  ///< Without a history, the job's loads cycle down to this many times them.
  std::optional<double> threshold{}, toughness{}, extension{}, cycles{};
  /// All have the same length. The job's own loads stay constant beside them.
  std::vector<LoadHistory> history{};
  bool planar = false;
};

}  // namespace betti::engine
