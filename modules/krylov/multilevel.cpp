#include "krylov/multilevel.hpp"

#include <utility>

#include "krylov/krylov.hpp"

namespace betti::krylov {
namespace {

constexpr int first_level_steps = 4;
constexpr int further_steps = 2;
constexpr double inner_tolerance = 1e-2;

Panels panels_of(const Blocks& blocks, const CoarseLevel& space) {
  return {blocks, space.units, space.values};
}

std::vector<parallel::Range> columns_of(const Eigen::SparseMatrix<double, Eigen::RowMajor>& rows) {
  std::vector<parallel::Range> ranges;
  for (const int column : std::span(rows.innerIndexPtr(), rows.nonZeros())) {
    ranges.push_back({column, column + 1});
  }
  return ranges;
}

// The blocks among units [first, last).
Matrix dense_part(const Blocks& blocks, const Partition& units, int first, int last) {
  const int start = units.starts[first];
  Matrix dense = Matrix::Zero(units.starts[last] - start, units.starts[last] - start);
  for (int unit = first; unit < last; ++unit) {
    for (auto entry = blocks[unit].lower_bound(first); entry != blocks[unit].lower_bound(last);
         ++entry) {
      dense.block(units.starts[unit] - start, units.starts[entry->first] - start, units.size(unit),
                  units.size(entry->first)) = entry->second;
    }
  }
  return dense;
}

// Takes from `defect` what a change of the blocks among units [first, last) can explain.
void absorb_defect(const CoarseLevel& space, int first, int last, bool symmetric, Matrix& defect,
                   Blocks& blocks) {
  const std::vector<int>& starts = space.units.starts;
  const int start = starts[first];
  const Matrix modes = space.modes.middleRows(space.units.place(first), starts[last] - start);
  auto rows = defect.middleRows(space.units.place(first), modes.rows());
  const Matrix change = fit_defect(modes, rows, symmetric);
  rows -= change * modes;
  for (int i = first; i < last; ++i) {
    for (int j = first; j < last; ++j) {
      add_block(blocks[i], j,
                change.block(starts[i] - start, starts[j] - start, space.units.size(i),
                             space.units.size(j)));
    }
  }
}

// Per unknown, one over the root of its diagonal entry.
Vector balance_of(const Blocks& blocks, const Partition& units) {
  Vector balance(units.own_entries().size());
  for (int unit = units.own().begin; unit < units.own().end; ++unit) {
    units.of(balance, unit) = blocks[unit]
                                  .at(unit)
                                  .diagonal()
                                  .cwiseAbs()
                                  .cwiseMax(std::numeric_limits<float>::min())
                                  .cwiseSqrt()
                                  .cwiseInverse();
  }
  return balance;
}

Vector rough_part(const Matrix& basis, const Vector& v) {
  return v - basis * (basis.transpose() * v);
}

}  // namespace

Multilevel::Multilevel(std::vector<CoarseLevel> spaces, MultilevelInput input)
    : spaces_(std::move(spaces)),
      subdomain_solvers_(std::move(input.subdomain_solvers)),
      between_subdomains_(input.between_subdomains),
      levels_(spaces_.size()) {
  between_subdomains_.makeCompressed();
  near_unknowns_ = {spaces_[0].values, columns_of(between_subdomains_)};
  const Matrix image = finish_finest_level(input);
  for (std::size_t level = 1; level < spaces_.size(); ++level) {
    deliver(input.far[level], spaces_[level].rows, spaces_[0].rows.ranks());
  }
  correct_coarse_levels(input.far, image, input.symmetric);
  finish_coarse_levels(std::move(input.far), input.iterates);
}

// Adds B' N B to level 1, and returns B' A times the modes. N B gets F's action on the modes, as
// if the subdomain's own motion went on everywhere: without that, a large rigid motion leaves a
// residual.
Matrix Multilevel::finish_finest_level(MultilevelInput& input) {
  const CoarseLevel& space = spaces_[0];
  deliver(input.near_times_basis, space.rows, space.rows.ranks());
  deliver(input.coarse_near, space.rows, space.rows.ranks());
  std::vector<parallel::Range> wanted = columns_of(input.coarse_near, space.coarse);
  wanted.push_back(space.coarse.own_entries());
  near_modes_ = {spaces_[1].values, std::move(wanted)};
  const Matrix coarse_modes = near_modes_.around(spaces_[1].modes);
  Matrix image = space.subdomain_modes(input.far_times_modes);
  near_times_basis_.resize(space.subdomains.count());
  for_each_run(space.subdomains, [&](int subdomain) {
    const Matrix& basis = space.bases[subdomain];
    for (const auto& [other, block] : std::exchange(input.coarse_near[subdomain], {})) {
      add_block(input.far[1][subdomain], other, block);
      space.coarse.of(image, subdomain) += block * space.coarse.among_all(coarse_modes, other);
    }
    FloatRow row = std::move(input.near_times_basis[subdomain]);
    add_block(row, subdomain,
              (fit_defect(space.subdomains.of(space.modes, subdomain),
                          space.subdomains.of(input.far_times_modes, subdomain), false) *
               basis)
                  .cast<float>());
    near_times_basis_[subdomain] = {row, space.subdomains.size(subdomain), space.coarse};
  });
  return space.handed_on(image);
}

// Each unit takes what it can of the defect. The skew rest cancels on the way up.
void Multilevel::correct_coarse_levels(std::vector<Blocks>& fresh, const Matrix& image,
                                       bool symmetric) {
  for (std::size_t level = 1; level < spaces_.size(); ++level) {
    levels_[level].fresh = panels_of(fresh[level], spaces_[level]);
  }
  Matrix defect = image;
  for (int mode = 0; mode < defect.cols(); ++mode) {
    const Vector x = spaces_[1].modes.col(mode);
    defect.col(mode) -= with_beyond(1, levels_[1].fresh, x);
  }
  // The modes leave the other field at rest. Its defect comes from afar, and blaming the few moving
  // unknowns nearby would triple the iterations on a part with rollers.
  defect =
      (spaces_[1].modes.array() != 0).rowwise().any().matrix().cast<double>().asDiagonal() * defect;
  for_each_run(spaces_[1].units, [&](int unit) {
    absorb_defect(spaces_[1], unit, unit + 1, symmetric, defect, fresh[1]);
  });
  for (std::size_t level = 1; level < spaces_.size(); ++level) {
    const CoarseLevel& space = spaces_[level];
    const std::vector<int>& first_unit = space.units_of_subdomains.starts;
    for_each_run(space.subdomains, [&](int subdomain) {
      absorb_defect(space, first_unit[subdomain], first_unit[subdomain + 1], symmetric, defect,
                    fresh[level]);
    });
    defect = space.restricted(defect);
    levels_[level].fresh = level == 1 ? Panels() : panels_of(fresh[level], space);
  }
}

void Multilevel::finish_coarse_levels(std::vector<Blocks> fresh, bool iterates) {
  int size_at_last_steps = 3 * spaces_[1].units.total();
  for (; !spaces_[top_level_].is_top; ++top_level_) {
    const CoarseLevel& space = spaces_[top_level_];
    const Blocks near = std::move(fresh[top_level_]);
    Level& level = levels_[top_level_];
    level.near = panels_of(near, space);
    level.balance = balance_of(near, space.units);
    level.subdomain_solvers.resize(space.subdomains.count());
    const std::vector<int>& first_unit = space.units_of_subdomains.starts;
    Blocks projected = space.projected(near);
    deliver(projected, spaces_[top_level_ + 1].rows, space.rows.ranks());
    for_each_run(space.subdomains, [&](int subdomain) {
      if (space.bases[subdomain].cols() < space.subdomains.size(subdomain)) {
        level.subdomain_solvers[subdomain] = DenseSolver<double>(
            dense_part(near, space.units, first_unit[subdomain], first_unit[subdomain + 1]));
      }
    });
    for_each_run(spaces_[top_level_ + 1].units, [&](int unit) {
      for (const auto& entry : projected[unit]) {
        add_block(fresh[top_level_ + 1][unit], entry.first, entry.second);
      }
    });
    // The work stays linear only if the size falls faster than the steps multiply.
    if (iterates && 3 * space.units.total() <= size_at_last_steps) {
      level.steps = top_level_ == 1 ? first_level_steps : further_steps;
      size_at_last_steps = space.units.total();
    }
  }
  Matrix top;
  for (std::size_t level = spaces_.size() - 1; level >= top_level_; --level) {
    const CoarseLevel& space = spaces_[level];
    Matrix own = dense_part(fresh[level], space.units, 0, space.units.count());
    if (top.size() > 0) {
      own += space.prolonged(space.prolonged(top).transpose()).transpose();
    }
    top = std::move(own);
  }
  top_solver_ = DenseSolver<double>(top);
}

// The product with some blocks of a level, and with all that the levels above it add.
Vector Multilevel::with_beyond(std::size_t level, const Panels& blocks, const Vector& x) const {
  const CoarseLevel& space = spaces_[level];
  Vector y = blocks.times(space.units, x);
  if (level + 1 < spaces_.size()) {
    y += space.prolonged(with_beyond(level + 1, levels_[level + 1].fresh, space.restricted(x)));
  }
  return y;
}

Vector Multilevel::cycle(std::size_t level, const Vector& residual) const {
  const CoarseLevel& space = spaces_[level];
  const Vector smooth = space.prolonged(solve(level + 1, space.restricted(residual)));
  const Vector around = levels_[level].near.columns.around(smooth);
  Vector result = smooth;
  for_each_run(space.subdomains, [&](int subdomain) {
    if (space.bases[subdomain].cols() == space.subdomains.size(subdomain)) {
      return;
    }
    Vector rest = space.subdomains.of(residual, subdomain);
    for (int unit = space.units_of_subdomains.starts[subdomain];
         unit < space.units_of_subdomains.starts[subdomain + 1]; ++unit) {
      rest.segment(space.units.starts[unit] - space.subdomains.starts[subdomain],
                   space.units.size(unit)) -= levels_[level].near.rows[unit].times(around);
    }
    Vector step =
        levels_[level].subdomain_solvers[subdomain].solve(rough_part(space.bases[subdomain], rest));
    space.subdomains.of(result, subdomain) += step;
  });
  return result;
}

Vector Multilevel::solve(std::size_t level, const Vector& residual) const {
  if (level == top_level_) {
    return top_solver_.solve(residual);
  }
  if (levels_[level].steps == 0) {
    return cycle(level, residual);
  }
  const auto as_operator = [](auto function) -> Operator {
    return [function](std::span<const double> x, std::span<double> y) {
      Vector::Map(y.data(), std::ssize(y)) = function(Vector::Map(x.data(), std::ssize(x)));
    };
  };
  const Vector& balance = levels_[level].balance;
  const Vector load = balance.cwiseProduct(residual);
  const LinearSystem system{
      as_operator([&](const Vector& x) -> Vector {
        return balance.cwiseProduct(with_beyond(level, levels_[level].near, x));
      }),
      as_operator([&](const Vector& x) { return cycle(level, x.cwiseQuotient(balance)); }),
      {},
      &spaces_[level].rows.ranks()};
  Vector result(residual.size());
  const auto size = static_cast<std::size_t>(residual.size());
  gmres(system, {load.data(), size}, {result.data(), size},
        {inner_tolerance, levels_[level].steps, false, {}});
  return result;
}

void Multilevel::apply(std::span<const double> residual, std::span<double> result) const {
  const CoarseLevel& space = spaces_[0];
  const Matrix r = Vector::Map(residual.data(), std::ssize(residual));
  const Vector coarse = near_modes_.around(solve(1, space.restricted(r)));
  auto z = Vector::Map(result.data(), std::ssize(result));
  const auto smoothed = [&](int subdomain, const Vector& rest) -> Vector {
    return subdomain_solvers_[subdomain].solve(rough_part(space.bases[subdomain], rest));
  };
  for_each_run(space.subdomains, [&](int subdomain) {
    space.subdomains.of(z, subdomain) = smoothed(
        subdomain, space.subdomains.of(r, subdomain) - near_times_basis_[subdomain].times(coarse));
  });
  const Vector around = near_unknowns_.around(Vector(z));
  const Vector spill =
      between_subdomains_.nonZeros() > 0 ? Vector(between_subdomains_ * around) : Vector();
  for_each_run(space.subdomains, [&](int subdomain) {
    if (spill.size() > 0 && space.subdomains.of(spill, subdomain).squaredNorm() > 0) {
      space.subdomains.of(z, subdomain) -=
          smoothed(subdomain, space.subdomains.of(spill, subdomain));
    }
    space.subdomains.of(z, subdomain) +=
        space.bases[subdomain] * space.coarse.among_all(coarse, subdomain);
  });
}

}  // namespace betti::krylov
