#pragma once

#include <Eigen/Core>

#include "engine/surface.hpp"

namespace betti::engine {

/// Three rows and columns for each node of a triangle; zero beyond its nodes.
using SpringStiffness = Eigen::Matrix<double, 3 * elements::max_nodes, 3 * elements::max_nodes>;

/// The normal and tangential parts of the displacement are taken at the nodes and interpolated, so
/// a motion along a curved face stretches no normal spring. The normal part also takes the
/// triangle's `tangential_flux`, spread evenly.
SpringStiffness stiffness_of(const Spring& spring, const geometry::Mesh& mesh);

/// The projection onto the directions in which a spring acts, at one node of its triangle.
Eigen::Matrix3d sprung_directions(const Spring& spring, int place);

}  // namespace betti::engine
