#pragma once

#include "engine/estimate/measured_case.hpp"

namespace betti::engine {

/// The state that a stage has left.
struct StageState {
  const MeasuredCase& measured;
  const MeshFacts& facts;
};

/// A fill starts free of stress, so its displacement counts from when it was placed. Its joints
/// feel that on top of how far their other side had moved by then. Each stage is thus one linear
/// problem under its total loads.
struct FillOffsets {
  /// `earlier` has all the stages before this one. All is empty without fills.
  FillOffsets(const Problem& problem, const Model& model, std::span<const StageState> earlier,
              const Control& control);

  std::vector<Vec3> plain;   ///< Per node.
  std::vector<Vec3> change;  ///< Per node: what the earlier stages' corrections add.
  ElementFields excess;      ///< Per triangle: what those have between the nodes.
};

}  // namespace betti::engine
