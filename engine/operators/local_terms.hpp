#pragma once

#include <Eigen/SparseCore>
#include <span>

#include "engine/operators/layout.hpp"

/// The terms of the equations that join only the functions of one triangle.
namespace betti::engine {

using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// A matrix with a row and a column for each value of an item.
SparseMatrix item_matrix(const Layout& layout, const std::vector<Eigen::Triplet<double>>& entries);

/// Adds `factor` M u to the tractions of y, and the same with M' t to its nodes.
void add_mass_on_tractions(const Layout& layout, double factor, std::span<const double> x,
                           std::span<double> y);
void add_mass_on_nodes(const Layout& layout, double factor, std::span<const double> x,
                       std::span<double> y);

/// [0 M; M' 0] / 2 between the active items.
SparseMatrix half_mass(const Layout& layout);
/// S, the integral of phi k phi over the springs.
SparseMatrix spring_matrix(const Layout& layout);

}  // namespace betti::engine
