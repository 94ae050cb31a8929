#include "engine/preconditioner/subdomain_spaces.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <map>
#include <numeric>
#include <queue>

#include "engine/preconditioner/polynomials.hpp"

namespace betti::engine {
namespace {

using krylov::Matrix;

// The unknowns that a patch adds to a subdomain, and those that make subdomains its neighbours,
// over its own.
constexpr double patch_share = 0.75;
constexpr double neighbour_share = 1.5;
// A wall that bends under a force takes a cubic shape. Elsewhere a quadratic one serves.
int degree_of_displacements(const Layout& layout) { return layout.accuracy.is_thin ? 3 : 2; }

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

// Whether they come in threes, along x, y and z at one place.
bool are_whole_vectors(const Unknowns& unknowns, std::span<const Spot> spots,
                       std::span<const int> members) {
  bool whole = members.size() % 3 == 0;
  for (std::size_t k = 0; k < members.size() && whole; ++k) {
    const int first = members[k - k % 3];
    whole = spots[members[k]].point == spots[first].point &&
            unknowns.rigid_values(members[k]).head<3>() ==
                unknowns.rigid_values(first)[0] * Eigen::Vector3d::Unit(static_cast<int>(k % 3));
  }
  return whole;
}

// For some unknowns of one field and one shell.
Matrix smooth_functions(const Unknowns& unknowns, std::span<const Spot> spots,
                        std::span<const int> members, int degree) {
  geometry::Box box;
  for (const int unknown : members) {
    box.include(spots[unknown].point);
  }
  const double scale = box.diagonal() > 0 ? 2 / box.diagonal() : 1;
  const int terms = monomial_count(degree);
  // Then one component stands for all three.
  const int copies = are_whole_vectors(unknowns, spots, members) ? 3 : 1;
  const int components = 3 / copies;
  Matrix functions(members.size() / copies, components * terms);
  for (Eigen::Index row = 0; row < functions.rows(); ++row) {
    const int unknown = members[copies * row];
    const std::array powers = monomials(scale * (spots[unknown].point - box.centre()));
    const Motion motions = unknowns.rigid_values(unknown);
    for (int column = 0; column < functions.cols(); ++column) {
      functions(row, column) = powers[column / components] * motions[column % components];
    }
  }
  Eigen::ColPivHouseholderQR<Matrix> factors(functions);
  factors.setThreshold(1e-7);
  functions = factors.householderQ() * Matrix::Identity(functions.rows(), factors.rank());
  Matrix basis = Matrix::Zero(copies * functions.rows(), copies * functions.cols());
  for (int copy = 0; copy < copies; ++copy) {
    basis(Eigen::seqN(copy, functions.rows(), copies),
          Eigen::seqN(copy, functions.cols(), copies)) = functions;
  }
  return basis;
}

void find_basis(const Unknowns& unknowns, std::span<const Spot> spots, int subdomain, int degree,
                SubdomainSpace& space) {
  const int first = unknowns.subdomains().starts[subdomain];
  const int size = unknowns.subdomains().size(subdomain);
  if (subdomain < unknowns.wide_subdomain_count()) {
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
void find_surroundings(const Unknowns& unknowns, std::span<const Spot> spots, int subdomain,
                       SubdomainSpace& space) {
  const std::vector<int>& starts = unknowns.subdomains().starts;
  const auto repeats = [&](int unknown, int first) {
    return unknown > first && spots[unknown].point == spots[unknown - 1].point;
  };
  std::vector<Spot> own;
  for (int unknown = starts[subdomain]; unknown < starts[subdomain + 1]; ++unknown) {
    if (!repeats(unknown, starts[subdomain])) {
      own.push_back(spots[unknown]);
    }
  }
  const auto count_for = [&](double share) {
    return std::min<std::ptrdiff_t>(
        unknowns.size() - unknowns.wide_count(),
        static_cast<std::ptrdiff_t>((1 + share) * unknowns.subdomains().size(subdomain)));
  };
  // The box round the subdomain gives a lower bound, which spares most of the true distances.
  geometry::Box box;
  for (const Spot& spot : own) {
    box.include(spot.point);
  }
  const double widest = std::ranges::max(own, {}, &Spot::width).width;
  using Ranked =
      std::tuple<double, int, bool>;  // The distance, the unknown, and whether it is true.
  std::vector<Ranked> bounds;
  for (int unknown = unknowns.wide_count(); unknown < unknowns.size(); ++unknown) {
    const auto& [point, width, shell] = spots[unknown];
    double gap = 0;
    for (int k = 0; k < 3; ++k) {
      gap += std::pow(std::max({box.low[k] - point[k], point[k] - box.high[k], 0.0}), 2);
    }
    const bool is_own = unknown >= starts[subdomain] && unknown < starts[subdomain + 1];
    bounds.emplace_back(is_own ? -1 : gap / std::pow(widest + width, 2), unknown, is_own);
  }
  std::priority_queue queue(std::greater<>(), std::move(bounds));
  std::vector<std::pair<double, int>> others;
  while (std::ssize(others) < count_for(neighbour_share)) {
    const auto [distance, unknown, is_true] = queue.top();
    queue.pop();
    if (is_true) {
      others.emplace_back(distance, unknown);
      continue;
    }
    double least = HUGE_VAL;
    for (const Spot& spot : own) {
      const Vec3 between = spot.point - spots[unknown].point;
      const double width = spot.width + spots[unknown].width;
      least = std::min(least, dot(between, between) / (width * width));
    }
    queue.emplace(least, unknown, true);
  }
  for (std::ptrdiff_t k = 0; k < count_for(neighbour_share); ++k) {
    if (k < count_for(patch_share)) {
      space.patch.push_back(others[k].second);
    }
    space.neighbours.push_back(unknowns.subdomain_of(others[k].second));
  }
  std::ranges::sort(space.patch);
}

}  // namespace

std::vector<SubdomainSpace> subdomain_spaces(const Layout& layout, const Unknowns& unknowns) {
  const std::vector<Spot> spots = spots_of(layout, unknowns);
  std::vector<SubdomainSpace> spaces(unknowns.subdomains().count());
  krylov::for_each_run(unknowns.subdomains(), [&](int subdomain) {
    find_basis(unknowns, spots, subdomain, degree_of_displacements(layout), spaces[subdomain]);
    if (subdomain >= unknowns.wide_subdomain_count()) {
      find_surroundings(unknowns, spots, subdomain, spaces[subdomain]);
    }
  });
  std::vector<std::vector<bool>> near(spaces.size(), std::vector<bool>(spaces.size()));
  for (std::size_t subdomain = 0; subdomain < spaces.size(); ++subdomain) {
    for (const int other : std::exchange(spaces[subdomain].neighbours, {})) {
      near[subdomain][other] = near[other][subdomain] = true;
    }
  }
  for (std::size_t subdomain = 0; subdomain < spaces.size(); ++subdomain) {
    for (int other = 0; other < std::ssize(spaces); ++other) {
      if (near[subdomain][other]) {
        spaces[subdomain].neighbours.push_back(other);
      }
    }
  }
  return spaces;
}

}  // namespace betti::engine
