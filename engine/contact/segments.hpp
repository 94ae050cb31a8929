#pragma once

#include "geometry/locator.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {

/// A rule on a slave triangle for functions of another mesh, which have kinks along its sides. The
/// slave is cut into segments that each face one master. `locator` is that of `masters`.
std::vector<quadrature::TrianglePoint> rule_on_segments(const geometry::CurvedTriangle& slave,
                                                        const geometry::Mesh& masters,
                                                        const geometry::Locator& locator);

}  // namespace betti::engine
