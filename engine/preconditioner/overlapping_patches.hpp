#pragma once

#include <memory>

#include "engine/preconditioner/direct_solver.hpp"

namespace betti::engine {

/// A smoother for thin walls and narrow gaps: restricted Schwarz on wide patches of the near field.
/// Two close faces move together almost without energy, as a plate bends. A patch is a ball, so it
/// holds both faces, and its border lies far from the core whose part of the answer it gives.
class OverlappingPatches {
 public:
  /// Of the rank's own unknowns, less the wide ones.
  OverlappingPatches(const Layout& layout, const DenseMatrix& near, const Control& control);

  /// Both have the own unknowns.
  void apply(std::span<const double> residual, std::span<double> result) const;

  static double bytes_for(const Layout& layout, double unknowns);

 private:
  struct Patch {
    std::vector<int> core;
    std::unique_ptr<BlockSolver<float>> solver;
  };

  int first_, size_;
  std::vector<Patch> patches_;
};

}  // namespace betti::engine
