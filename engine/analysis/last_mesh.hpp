#pragma once

#include "engine/operators/close_moments.hpp"
#include "engine/surface.hpp"

namespace betti::engine {

/// What a mesh leaves to the next one among passes, stages or steps of growth.
struct LastMesh {
  CloseMoments moments;
  Surface surface;
  std::vector<BoundaryValues> solved;  ///< Per load case.

  /// Sets each case's `guess` on the `next` surface to what was solved at the nearest place.
  void guess(const Surface& next, std::span<BoundaryValues> cases) const;
};

}  // namespace betti::engine
