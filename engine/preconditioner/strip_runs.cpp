#include "engine/preconditioner/strip_runs.hpp"

namespace betti::engine {
namespace {

using krylov::Matrix;

StripRun empty_run(const Unknowns& unknowns, int subdomain, int first) {
  return {subdomain, subdomain < 0 ? 0 : unknowns.subdomains().size(subdomain), first, 0, {}};
}

void add_places(const Unknowns& unknowns, int item, int component, int scalar, StripRun& run) {
  for (SparseMatrix::InnerIterator entry(unknowns.matrix(), 3 * item + component); entry; ++entry) {
    if (entry.index() >= unknowns.wide_count()) {
      run.places.push_back(
          {scalar, entry.index() - unknowns.subdomains().starts[run.subdomain], entry.value()});
    }
  }
}

}  // namespace

Matrix StripRun::spread(const Matrix& on_unknowns) const {
  Matrix rows = Matrix::Zero(count, on_unknowns.cols());
  for (Eigen::Index k = 0; k < rows.cols(); ++k) {
    for (const auto& [scalar, local, scale] : places) {
      rows(scalar, k) += scale * on_unknowns(local, k);
    }
  }
  return rows;
}

Matrix StripRun::times(const Strip& strip, const Matrix& on_scalars) const {
  Matrix product = Matrix::Zero(strip.length(), on_scalars.cols());
  kernels::multiply_add({static_cast<int>(product.cols()), count, strip.length()},
                        {on_scalars.data(), count}, &strip.values[strip.start(0, first)],
                        product.data());
  return product;
}

Matrix StripRun::transposed_times(const Strip& strip, const Matrix& on_rows) const {
  Matrix product = Matrix::Zero(count, on_rows.cols());
  kernels::multiply_add_transposed({static_cast<int>(product.cols()), count, strip.length()},
                                   on_rows.data(), &strip.values[strip.start(0, first)],
                                   product.data(), count);
  return product;
}

StripRun row_run(const Unknowns& unknowns, const Strip& strip) {
  StripRun run = empty_run(unknowns, unknowns.subdomain_of_group(strip.group), 0);
  run.count = strip.length();
  for (int scalar = 0; scalar < strip.components * strip.height(); ++scalar) {
    add_places(unknowns, strip.rows[scalar % strip.height()], scalar / strip.height(), scalar, run);
  }
  return run;
}

std::vector<StripRun> column_runs(const Layout& layout, const Unknowns& unknowns,
                                  const Strip& strip) {
  std::vector<StripRun> runs;
  for (int scalar = 0; const int item : strip.columns) {
    const int subdomain = unknowns.subdomain_of_group(layout.group_of_item[item]);
    if (runs.empty() || runs.back().subdomain != subdomain) {
      runs.push_back(empty_run(unknowns, subdomain, scalar));
    }
    StripRun& run = runs.back();
    for (int c = 0; c < strip.components; ++c, ++run.count, ++scalar) {
      add_places(unknowns, item, c, run.count, run);
    }
  }
  std::erase_if(runs, [](const StripRun& run) { return run.subdomain < 0; });
  return runs;
}

void add_local_times_basis(const Unknowns& unknowns, const SparseMatrix& local, int subdomain,
                           const std::function<const Matrix&(int)>& basis_of,
                           krylov::BlockRow& blocks) {
  const krylov::Partition& subdomains = unknowns.subdomains();
  for (int row = 0; row < subdomains.size(subdomain); ++row) {
    for (SparseMatrix::InnerIterator entry(local, subdomains.starts[subdomain] + row); entry;
         ++entry) {
      if (entry.index() >= unknowns.wide_count()) {
        const int other = unknowns.subdomain_of(entry.index());
        const Matrix& basis = basis_of(other);
        blocks.try_emplace(other, Matrix::Zero(subdomains.size(subdomain), basis.cols()))
            .first->second.row(row) +=
            entry.value() * basis.row(entry.index() - subdomains.starts[other]);
      }
    }
  }
}

}  // namespace betti::engine
