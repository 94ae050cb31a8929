#pragma once

#include <cmath>
#include <vector>

// Figures from the tables of V. Lakshmi Keshava and M. Schanz, "Partial integration based
// regularization in BEM for 3D elastostatic problems: The role of line integrals".

namespace betti::io {

/// By level. A list that is empty or holds NaN has no figure there.
struct PaperFigures {
  std::vector<double> unknowns;
  std::vector<double> displacement_error;
  std::vector<double> traction_error;
  std::vector<double> storage_mb{};
  std::vector<double> setup_seconds{};
};

/// The paper gives FMML the errors of FMM, and no costs.
struct PaperStudy {
  PaperFigures fmm;
  PaperFigures regularized;

  [[nodiscard]] PaperFigures lines() const {
    return {fmm.unknowns, fmm.displacement_error, fmm.traction_error};
  }
};

inline PaperStudy paper_cuboid() {
  const std::vector<double> unknowns{63, 255, 1035, 4179, 16803, 67395};
  const std::vector<double> traction{4.52e-1, 2.08e-1, 9.37e-2, 4.55e-2, 2.26e-2, 1.13e-2};
  return {{unknowns,
           {6.80e-1, 2.15e-1, 5.07e-2, 1.10e-2, 2.36e-3, 6.62e-4},
           traction,
           {NAN, NAN, 3.48, 208, 813, 2180},
           {NAN, NAN, 0.2, 15.8, 338.6, 2428.1}},
          {unknowns,
           {6.80e-1, 2.15e-1, 5.07e-2, 1.16e-2, 2.57e-3, 9.26e-4},
           traction,
           {NAN, NAN, 6.65, 417, 1610, 4230},
           {NAN, NAN, 0.3, 19.7, 344.5, 2745.6}}};
}

inline PaperStudy paper_fichera() {
  const std::vector<double> unknowns{498, 2019, 8139, 32691, 131043};
  return {{unknowns,
           {4.18e-2, 1.17e-2, 3.06e-3, 7.83e-4, 2.14e-4},
           {4.66e-1, 2.27e-1, 1.07e-1, 5.09e-2, 2.52e-2}},
          {unknowns,
           {4.18e-2, 1.17e-2, 3.06e-3, 7.75e-4, 2.04e-4},
           {4.66e-1, 2.27e-1, 1.07e-1, 5.08e-2, 2.51e-2}}};
}

}  // namespace betti::io
