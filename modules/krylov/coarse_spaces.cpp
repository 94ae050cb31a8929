#include "krylov/coarse_spaces.hpp"

#include <numeric>
#include <utility>

#include "krylov/product.hpp"

namespace betti::krylov {
namespace {

// Orthonormalises the first `height` rows by Gram-Schmidt; the rows below follow the same column
// operations. Within each three columns, one is dropped that falls below `share` of the largest.
Matrix orthonormal_columns(Matrix columns, Eigen::Index height, double share) {
  constexpr double rounding = 1e-11;
  Matrix result(columns.rows(), columns.cols());
  Eigen::Index rank = 0;
  const auto remove_earlier = [&](auto triple) {
    for (int pass = 0; pass < 2; ++pass) {
      const Matrix overlaps =
          result.topLeftCorner(height, rank).transpose().lazyProduct(triple.topRows(height));
      triple -= result.leftCols(rank).lazyProduct(overlaps);
    }
  };
  for (Eigen::Index first = 0; first < columns.cols(); first += 3) {
    auto triple = columns.middleCols(first, 3);
    double least = rounding * triple.topRows(height).norm();
    for (int step = 0; step < 3 && least > 0; ++step) {
      remove_earlier(triple);
      Eigen::Index pivot = 0;
      const double size = triple.topRows(height).colwise().norm().maxCoeff(&pivot);
      if (size <= least) {
        break;
      }
      least = std::max(least, share * size);
      result.col(rank++) = triple.col(pivot) / size;
    }
  }
  return result.leftCols(rank);
}

CoarseLevel make_level(const Partition& units, const Matrix& modes, int rigid_count,
                       const Partition& merge) {
  CoarseLevel level;
  level.units.starts = units.starts;
  level.units_of_subdomains = merge;
  level.modes = modes.leftCols(rigid_count);
  for (int subdomain = 0; subdomain < merge.count(); ++subdomain) {
    level.subdomains.starts.push_back(units.starts[merge.starts[subdomain + 1]]);
    level.subdomain_of_unit.insert(level.subdomain_of_unit.end(), merge.size(subdomain), subdomain);
  }
  level.bases.resize(merge.count());
  for_each_run(merge, [&](int subdomain) {
    level.bases[subdomain] = orthonormal_columns(level.subdomains.of(modes, subdomain),
                                                 level.subdomains.size(subdomain), 0);
  });
  for (const Matrix& basis : level.bases) {
    level.coarse.append(static_cast<int>(basis.cols()));
  }
  return level;
}

// Leaves each rank its own part of each level.
void share_out(std::vector<CoarseLevel>& levels, parallel::Shares owners, int top_size) {
  bool is_top = false;
  for (std::size_t index = 0; index < levels.size(); ++index) {
    CoarseLevel& level = levels[index];
    const std::vector<int>& first_units = level.units_of_subdomains.starts;
    level.owners = owners = owners.mapped([&](int unit) {
      return static_cast<int>(std::ranges::lower_bound(first_units, unit) - first_units.begin());
    });
    level.is_top = is_top =
        is_top || index + 1 == levels.size() || (index > 0 && level.units.total() <= top_size);
    const parallel::Shares subdomains =
        is_top ? parallel::Shares(level.subdomains.count()) : owners;
    level.rows = level.units_of_subdomains.entries(subdomains);
    level.values = level.subdomains.entries(subdomains);
    level.units.share = level.rows.own();
    level.subdomains.share = level.coarse.share = subdomains.own();
    level.modes =
        level.modes.middleRows(level.values.own().begin, level.values.own().size()).eval();
    if (index > 0) {
      CoarseLevel& finer = levels[index - 1];
      const bool is_divided = finer.rows.rank_count() > 1;
      finer.next_own = level.values.own();
      finer.to_next = {is_divided ? finer.coarse.entries(finer.owners) : level.values,
                       {finer.next_own}};
      finer.from_next = {level.values, {finer.coarse.own_entries()}};
    }
  }
  CoarseLevel& last = levels.back();
  last.next_own = last.coarse.own_entries();
  last.to_next = last.from_next = {parallel::Shares(last.coarse.total()), {last.next_own}};
}

}  // namespace

Matrix CoarseLevel::subdomain_modes(const Matrix& fine) const {
  Matrix result(coarse.own_entries().size(), fine.cols());
  for_each_run(subdomains, [&](int subdomain) {
    coarse.of(result, subdomain) =
        product(bases[subdomain].transpose(), subdomains.of(fine, subdomain));
  });
  return result;
}

Matrix CoarseLevel::handed_on(const Matrix& on_subdomains) const {
  Matrix result(next_own.size(), on_subdomains.cols());
  Columns::copy_columns(to_next, on_subdomains, result, next_own.begin);
  return result;
}

Matrix CoarseLevel::prolonged(const Matrix& from) const {
  Matrix on_subdomains(coarse.own_entries().size(), from.cols());
  Columns::copy_columns(from_next, from, on_subdomains, coarse.own_entries().begin);
  Matrix result(subdomains.own_entries().size(), from.cols());
  for_each_run(subdomains, [&](int subdomain) {
    subdomains.of(result, subdomain) =
        product(bases[subdomain], coarse.of(on_subdomains, subdomain));
  });
  return result;
}

Blocks CoarseLevel::projected(const Blocks& blocks) const {
  Blocks result(subdomains.count());
  for_each_run(subdomains, [&](int subdomain) {
    for (int unit = units_of_subdomains.starts[subdomain];
         unit < units_of_subdomains.starts[subdomain + 1]; ++unit) {
      BlockRow row;
      for (const auto& entry : blocks[unit]) {
        add_block(row, subdomain_of_unit[entry.first],
                  product(entry.second, basis_of_unit(entry.first)));
      }
      for (const auto& entry : row) {
        add_block(result[subdomain], entry.first,
                  product(basis_of_unit(unit).transpose(), entry.second));
      }
    }
  });
  return result;
}

std::vector<CoarseLevel> build_coarse_spaces(const Partition& units, Matrix modes, int rigid_count,
                                             const std::vector<Partition>& merges,
                                             const parallel::Shares& owners, int top_size) {
  Partition singles;
  singles.starts.resize(units.starts.size());
  std::iota(singles.starts.begin(), singles.starts.end(), 0);
  std::vector<CoarseLevel> levels{make_level(units, modes, rigid_count, singles)};
  for (const Partition& merge : merges) {
    modes = levels.back().subdomain_modes(modes);
    levels.push_back(make_level(levels.back().coarse, modes, rigid_count, merge));
  }
  share_out(levels, owners, top_size);
  return levels;
}

// With orthonormal modes R and their defect G: G R' + R G' - R sym(R' G) R'.
Matrix fit_defect(const Matrix& modes, const Matrix& defect, bool symmetric) {
  // A nearly dependent mode would magnify its defect.
  constexpr double least_share = 0.1;
  const Eigen::Index size = modes.rows();
  Matrix both(2 * size, modes.cols());
  both << modes, defect;
  both = orthonormal_columns(std::move(both), size, least_share);
  const Matrix r = both.topRows(size);
  Matrix g = both.bottomRows(size);
  if (!symmetric) {
    return g * r.transpose();
  }
  g -= 0.5 * r * (r.transpose() * g);
  const Matrix half = g * r.transpose();
  return half + half.transpose();
}

}  // namespace betti::krylov
