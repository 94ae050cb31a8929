#pragma once

#include <optional>
#include <vector>

#include "io/job/selector.hpp"

namespace betti::io {

/// An item of "mesh"."sizes". Its Document must outlive it.
struct LocalSize {
  Entry size;
  std::optional<Selector> on;
  geometry::Vec3 near;  ///< Without `on`.
};

/// From the root of a job.
std::vector<LocalSize> read_local_sizes(const Entry& root);

/// Their samples, in the units of the file. `scaled` is a mesh of it, `scale` times as large.
std::vector<SizeSample> samples_of(const std::vector<LocalSize>& sizes, const TaggedMesh& scaled,
                                   double scale, int most_triangles);

}  // namespace betti::io
