#pragma once

#include "engine/loads/temperatures.hpp"
#include "engine/residual/cubic_operator.hpp"

namespace betti::engine {

/// What uneven heat adds to the elastic equations.
///
/// Let u be the displacement of an endless solid that is heated within a region alone. The first
/// equation gains -u, and the second the traction 2 mu M u, whose Guenter derivative goes onto the
/// test function. So only means of u are needed, which stay smooth where its gradient does not.
class ThermalLoad {
 public:
  /// All must outlive it.
  ThermalLoad(const Problem& problem, const Model& model, double accuracy, double spare_bytes,
              SharedMoments& shared, const Control& control);

  /// Of the temperatures without their `linear` parts.
  [[nodiscard]] ElementFields rows_of(const Temperatures& temperatures,
                                      const std::vector<LinearHeat>& linear, Effort effort,
                                      const Control& control);

 private:
  const Problem& problem_;
  const Model& model_;
  Discretisation grid_;
  CubicOperator laplace_;
};

}  // namespace betti::engine
