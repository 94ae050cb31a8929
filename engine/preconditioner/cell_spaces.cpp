#include "engine/preconditioner/cell_spaces.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <map>
#include <numeric>

namespace betti::engine {
namespace {

using krylov::Matrix;

// The unknowns that a patch adds to a cell, and those that make cells its neighbours, over its own.
constexpr double patch_share = 0.75;
constexpr double neighbour_share = 1.5;
// A wall that bends under a force takes a cubic shape. Elsewhere a quadratic one serves.
int degree_of_displacements(const Layout& layout) { return layout.accuracy.separation > 4 ? 3 : 2; }

// Where an unknown acts, and how wide its function is.
struct Spot {
  Vec3 point;
  double width = 0;
  int shell = 0;
};

std::vector<Spot> spots_of(const Layout& layout, const Unknowns& unknowns) {
  std::vector<Spot> spots(unknowns.size());
  for (int row = 0; row < unknowns.matrix().rows(); ++row) {
    for (SparseMatrix::InnerIterator entry(unknowns.matrix(), row); entry; ++entry) {
      if (Spot& spot = spots[entry.index()]; spot.width == 0) {
        spot = {layout.point_of(row / 3),
                std::sqrt(layout.grid.patch_of(layout.items[row / 3].function)),
                layout.shell_of(row / 3)};
      }
    }
  }
  return spots;
}

// For some unknowns of one field and one shell.
Matrix smooth_functions(const Unknowns& unknowns, std::span<const Spot> spots,
                        std::span<const int> members, int degree) {
  geometry::Box box;
  for (const int unknown : members) {
    box.include(spots[unknown].point);
  }
  const double scale = box.diagonal() > 0 ? 2 / box.diagonal() : 1;
  const int terms = (degree + 1) * (degree + 2) * (degree + 3) / 6;
  Matrix functions(members.size(), 3 * terms);
  for (Eigen::Index row = 0; const int unknown : members) {
    const auto [x, y, z] = scale * (spots[unknown].point - box.centre());
    const std::array powers{1.0,       x,         y,         z,         x * x,
                            y * y,     z * z,     x * y,     y * z,     x * z,
                            x * x * x, y * y * y, z * z * z, x * x * y, x * x * z,
                            y * y * x, y * y * z, z * z * x, z * z * y, x * y * z};
    const Motion motions = unknowns.rigid_values(unknown);
    for (int column = 0; column < 3 * terms; ++column) {
      functions(row, column) = powers[column / 3] * motions[column % 3];
    }
    ++row;
  }
  Eigen::ColPivHouseholderQR<Matrix> factors(functions);
  factors.setThreshold(1e-7);
  return factors.householderQ() * Matrix::Identity(functions.rows(), factors.rank());
}

void find_basis(const Unknowns& unknowns, std::span<const Spot> spots, int cell, int degree,
                CellSpace& space) {
  const int first = unknowns.cells().starts[cell];
  const int size = unknowns.cells().size(cell);
  if (cell < unknowns.wide_cell_count()) {
    space.basis = Matrix::Identity(size, size);
    return;
  }
  std::map<std::pair<bool, int>, std::vector<int>> kinds;
  for (int unknown = first; unknown < first + size; ++unknown) {
    kinds[{unknowns.is_displacement(unknown), spots[unknown].shell}].push_back(unknown);
  }
  space.basis.resize(size, 0);
  for (const auto& [kind, members] : kinds) {
    const Matrix functions = smooth_functions(unknowns, spots, members, kind.first ? degree : 1);
    space.basis.conservativeResizeLike(Matrix::Zero(size, space.basis.cols() + functions.cols()));
    for (Eigen::Index row = 0; const int unknown : members) {
      space.basis.row(unknown - first).tail(functions.cols()) = functions.row(row++);
    }
    space.traction_columns += kind.first ? 0 : static_cast<int>(functions.cols());
  }
}

// Distances count in widths of the two functions, so that a graded mesh overlaps evenly.
void find_surroundings(const Unknowns& unknowns, std::span<const Spot> spots, int cell,
                       CellSpace& space) {
  const std::vector<int>& starts = unknowns.cells().starts;
  const auto repeats = [&](int unknown, int first) {
    return unknown > first && spots[unknown].point == spots[unknown - 1].point;
  };
  std::vector<Spot> own;
  for (int unknown = starts[cell]; unknown < starts[cell + 1]; ++unknown) {
    if (!repeats(unknown, starts[cell])) {
      own.push_back(spots[unknown]);
    }
  }
  std::vector<std::pair<double, int>> others;
  double least = 0;
  for (int unknown = unknowns.wide_count(); unknown < unknowns.size(); ++unknown) {
    if (!repeats(unknown, unknowns.wide_count())) {
      least = HUGE_VAL;
      for (const Spot& spot : own) {
        const Vec3 between = spot.point - spots[unknown].point;
        const double width = spot.width + spots[unknown].width;
        least = std::min(least, dot(between, between) / (width * width));
      }
    }
    others.emplace_back(unknown >= starts[cell] && unknown < starts[cell + 1] ? -1 : least,
                        unknown);
  }
  const auto count_for = [&](double share) {
    return std::min(std::ssize(others),
                    static_cast<std::ptrdiff_t>((1 + share) * unknowns.cells().size(cell)));
  };
  std::partial_sort(others.begin(), others.begin() + count_for(neighbour_share), others.end());
  for (std::ptrdiff_t k = 0; k < count_for(neighbour_share); ++k) {
    if (k < count_for(patch_share)) {
      space.patch.push_back(others[k].second);
    }
    space.neighbours.push_back(unknowns.cell_of(others[k].second));
  }
  std::ranges::sort(space.patch);
}

}  // namespace

std::vector<CellSpace> cell_spaces(const Layout& layout, const Unknowns& unknowns) {
  const std::vector<Spot> spots = spots_of(layout, unknowns);
  std::vector<CellSpace> spaces(unknowns.cells().count());
  krylov::for_each_run(unknowns.cells(), [&](int cell) {
    find_basis(unknowns, spots, cell, degree_of_displacements(layout), spaces[cell]);
    if (cell >= unknowns.wide_cell_count()) {
      find_surroundings(unknowns, spots, cell, spaces[cell]);
    }
  });
  std::vector<std::vector<bool>> near(spaces.size(), std::vector<bool>(spaces.size()));
  for (std::size_t cell = 0; cell < spaces.size(); ++cell) {
    for (const int other : std::exchange(spaces[cell].neighbours, {})) {
      near[cell][other] = near[other][cell] = true;
    }
  }
  for (std::size_t cell = 0; cell < spaces.size(); ++cell) {
    for (int other = 0; other < std::ssize(spaces); ++other) {
      if (near[cell][other]) {
        spaces[cell].neighbours.push_back(other);
      }
    }
  }
  return spaces;
}

}  // namespace betti::engine
