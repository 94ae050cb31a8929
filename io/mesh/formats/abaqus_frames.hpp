#pragma once

#include "io/mesh/formats/abaqus_blocks.hpp"
#include "io/mesh/frame.hpp"

namespace betti::io {

/// Three fields, of which blank and missing ones are zero.
Vec3 abaqus_point(AbaqusFields fields, std::size_t first, const Scanner& at);

/// An instance is moved by its first data line, and then turned about the axis of its second.
Frame placement_of(const AbaqusBlock& instance);

/// *SYSTEM gives an origin, then perhaps a point on x, then perhaps one in the xy plane. Without
/// that last one, z stays as it is.
Frame system_of(const AbaqusBlock& block);

}  // namespace betti::io
