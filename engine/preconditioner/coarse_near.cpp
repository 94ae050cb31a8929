#include "engine/preconditioner/coarse_near.hpp"

#include <tuple>
#include <utility>

#include "krylov/product.hpp"

namespace betti::engine {

using krylov::Matrix;

CoarseNear::CoarseNear(const Unknowns& unknowns, const Layout& layout, const CoarseTree& coarse,
                       krylov::MultilevelInput& input)
    : layout_(layout),
      unknowns_(unknowns),
      space_(coarse.spaces[0]),
      own_blocks_(space_.subdomains.count()),
      input_(input) {
  input.subdomain_solvers.resize(space_.subdomains.count());
  input.near_times_basis.resize(space_.subdomains.count());
  input.coarse_near.resize(space_.subdomains.count());
  input.iterates = !layout.accuracy.is_sheet;
}

CoarseNear::Term CoarseNear::term_of(int row, int column, const Matrix& block) const {
  return {row, column, block.cast<float>(), krylov::product(space_.bases[row].transpose(), block)};
}

void CoarseNear::add(const Term& term) {
  krylov::add_block(input_.near_times_basis[term.row], term.column, term.fine);
  krylov::add_block(input_.coarse_near[term.row], term.column, term.coarse);
}

Eigen::MatrixXf CoarseNear::own_block(const Strip& strip, const StripRun& rows,
                                      const StripRun& own) const {
  const int size = space_.subdomains.size(rows.subdomain);
  Eigen::MatrixXf block = Eigen::MatrixXf::Zero(size, size);
  for (const StripRun::Place& column : own.places) {
    const float* values = &strip.values[strip.start(0, own.first + column.scalar)];
    for (const StripRun::Place& row : rows.places) {
      block(row.local, column.local) +=
          static_cast<float>(row.scale * column.scale) * values[row.scalar];
    }
  }
  if (strip.mirrored) {
    block += block.transpose().eval();
  }
  return block;
}

void CoarseNear::add_own_block(int subdomain, Eigen::MatrixXf block) {
  if (own_blocks_[subdomain].size() == 0) {
    own_blocks_[subdomain] = std::move(block);
  } else if (block.size() > 0) {
    own_blocks_[subdomain] += block;
  }
}

std::function<void()> CoarseNear::take(const Strip& strip) {
  const int subdomain = unknowns_.subdomain_of_group(strip.group);
  if (subdomain < 0 || strip.rows.empty()) {
    return [] {};
  }
  const StripRun rows = row_run(unknowns_, strip);
  const Matrix row_basis = rows.spread(space_.bases[subdomain]);
  std::vector<Term> blocks;
  Eigen::MatrixXf own;
  for (const StripRun& run : column_runs(layout_, unknowns_, strip)) {
    blocks.push_back(
        term_of(subdomain, run.subdomain,
                rows.picked(run.times(strip, run.spread(space_.bases[run.subdomain])))));
    if (strip.mirrored) {
      blocks.push_back({run.subdomain, subdomain,
                        run.picked(run.transposed_times(strip, row_basis)).cast<float>(),
                        blocks.back().coarse.transpose()});
    }
    if (run.subdomain == subdomain) {
      own = own_block(strip, rows, run);
    }
  }
  return [this, subdomain, blocks = std::move(blocks), own = std::move(own)]() mutable {
    add_own_block(subdomain, std::move(own));
    for (const Term& term : blocks) {
      add(term);
    }
  };
}

void CoarseNear::take(const SparseMatrix& local) {
  const std::vector<int>& starts = space_.subdomains.starts;
  const parallel::Range own = space_.subdomains.own();
  input_.between_subdomains = local.middleRows(starts[own.begin], unknowns_.own().size());
  input_.between_subdomains.prune([&](int own_row, int column, double /*value*/) {
    const int row = starts[own.begin] + own_row;
    return std::min(row, column) >= unknowns_.wide_count() &&
           unknowns_.is_displacement(row) != unknowns_.is_displacement(column) &&
           unknowns_.subdomain_of(row) != unknowns_.subdomain_of(column);
  });
  tbb::parallel_for(
      std::max(own.begin, unknowns_.wide_subdomain_count()), own.end, [&](int subdomain) {
        krylov::BlockRow blocks;
        add_local_times_basis(
            unknowns_, local, subdomain,
            [&](int other) -> const Matrix& { return space_.bases[other]; }, blocks);
        for (const auto& [other, block] : blocks) {
          add(term_of(subdomain, other, block));
        }
        for (int row = 0; row < space_.subdomains.size(subdomain); ++row) {
          for (SparseMatrix::InnerIterator entry(local, starts[subdomain] + row); entry; ++entry) {
            if (entry.index() >= starts[subdomain] && entry.index() < starts[subdomain + 1]) {
              own_blocks_[subdomain](row, entry.index() - starts[subdomain]) +=
                  static_cast<float>(entry.value());
            }
          }
        }
      });
}

void CoarseNear::take_wide_columns(const Matrix& columns) {
  const int wide_subdomains = unknowns_.wide_subdomain_count();
  for (int wide = 0; wide < wide_subdomains; ++wide) {
    for (int subdomain = space_.subdomains.own().begin; subdomain < space_.subdomains.own().end;
         ++subdomain) {
      const Matrix block =
          space_.subdomains.of(columns, subdomain)
              .middleCols(space_.subdomains.starts[wide], space_.subdomains.size(wide));
      add(term_of(subdomain, wide, block * space_.bases[wide]));
      if (subdomain >= wide_subdomains) {
        add(term_of(wide, subdomain, block.transpose() * space_.bases[subdomain]));
      } else if (subdomain == wide) {
        own_blocks_[subdomain] = block.cast<float>();
      }
    }
  }
}

void CoarseNear::factor_subdomains() {
  krylov::for_each_run(space_.subdomains, [&](int subdomain) {
    input_.subdomain_solvers[subdomain] =
        krylov::DenseSolver<float>(std::exchange(own_blocks_[subdomain], {}));
  });
}

}  // namespace betti::engine
