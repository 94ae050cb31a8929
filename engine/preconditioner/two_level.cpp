#include "engine/preconditioner/two_level.hpp"

#include <algorithm>
#include <tuple>

#include "engine/preconditioner/group_basis.hpp"

namespace betti::engine {

using krylov::Matrix;
using krylov::Vector;

// From one strip: blocks of B' A B, which stand for their mirror images too, and the blocks of A B
// between neighbours.
class TwoLevel::Products {
 public:
  Products(const TwoLevel& owner, const Layout& layout, std::span<const GroupBasis> bases,
           const Strip& strip) {
    const int subdomain = owner.unknowns_.subdomain_of_group(strip.group);
    const GroupBasis& rows = bases[strip.group];
    for (int first = 0; first < std::ssize(strip.columns) && rows.items() > 0;) {
      const int group = layout.group_of_item[strip.columns[first]];
      const int other = owner.unknowns_.subdomain_of_group(group);
      const GroupBasis& columns = bases[group];
      if (other < 0) {
        ++first;
        continue;
      }
      const Eigen::MatrixXf product = columns.of_columns(strip, first);
      coarse.emplace_back(subdomain, other,
                          rows.of_rows(product.data(), static_cast<int>(product.cols())));
      if (std::ranges::binary_search(owner.subdomains_[subdomain].neighbours, other)) {
        near.emplace_back(subdomain, other, rows.pick_rows(product));
        near.emplace_back(other, subdomain,
                          columns.pick_columns(rows.of_rows(&strip.values[strip.start(first, 0)],
                                                            strip.components * columns.items())));
      }
      first += columns.items();
    }
  }

  std::vector<std::tuple<int, int, Eigen::MatrixXf>> near, coarse;
};

TwoLevel::TwoLevel(const Layout& layout, const DenseMatrix& matrix, const Matrix& wide_columns,
                   const Control& control)
    : unknowns_(matrix.unknowns),
      subdomains_(subdomain_spaces(layout, matrix.unknowns)),
      times_basis_(subdomains_.size()),
      patches_(subdomains_.size()) {
  const krylov::Partition& subdomains = unknowns_.subdomains();
  number_coarse_unknowns();
  std::vector<GroupBasis> bases(matrix.strips.size());
  tbb::parallel_for(0, layout.group_count(), [&](int group) {
    if (const int subdomain = unknowns_.subdomain_of_group(group);
        subdomain >= 0 && !matrix.strips[group].rows.empty()) {
      bases[group] = {unknowns_, matrix.strips[group], subdomains_[subdomain].basis};
    }
  });
  std::vector<std::optional<Products>> products(matrix.strips.size());
  tbb::parallel_for(std::size_t{0}, products.size(), [&](std::size_t k) {
    control.check();
    products[k].emplace(*this, layout, bases, matrix.strips[k]);
  });
  std::vector<krylov::FloatRow> near(subdomains_.size());
  std::vector<std::vector<std::pair<int, Eigen::MatrixXf*>>> of_row(subdomains_.size());
  for (std::optional<Products>& of_strip : products) {
    for (auto& [row, column, block] : of_strip->near) {
      of_row[row].emplace_back(column, &block);
    }
  }
  // A strip has only its own subdomain and later ones, so no two tasks write one entry.
  krylov::for_each_run(subdomains, [&](int subdomain) {
    for (const auto& [column, block] : of_row[subdomain]) {
      Eigen::MatrixXf& sum = near[subdomain][column];
      if (sum.size() == 0) {
        sum.swap(*block);
      } else {
        sum += *block;
      }
    }
    for (int group = 0; group < layout.group_count(); ++group) {
      if (unknowns_.subdomain_of_group(group) != subdomain) {
        continue;
      }
      for (const auto& [row, column, block] : products[group]->coarse) {
        add_coarse(row, column, block);
      }
    }
  });
  products.clear();
  // The sparse terms, and the columns of rigid faces. Those stand for their rows as well.
  const int wide_subdomains = unknowns_.wide_subdomain_count();
  krylov::Blocks others(subdomains_.size());
  krylov::for_each_run(subdomains, [&](int subdomain) {
    for (int wide = 0; wide < wide_subdomains; ++wide) {
      others[subdomain][wide] = subdomains.of(wide_columns, subdomain)
                                    .middleCols(subdomains.starts[wide], subdomains.size(wide));
    }
    if (subdomain >= wide_subdomains) {
      add_local_times_basis(
          unknowns_, matrix.local, subdomain,
          [&](int other) -> const Matrix& { return subdomains_[other].basis; }, others[subdomain]);
      for (const auto& [other, block] : others[subdomain]) {
        krylov::add_block(near[subdomain], other, block.cast<float>());
      }
      times_basis_[subdomain] = {std::exchange(near[subdomain], {}), subdomains.size(subdomain),
                                 coarse_};
      patches_[subdomain] =
          std::make_unique<BlockSolver<float>>(matrix, subdomains_[subdomain].patch, control);
    }
    for (auto& [other, block] : others[subdomain]) {
      block = (other < wide_subdomains && subdomain >= wide_subdomains ? 1 : 0.5) *
              subdomains_[subdomain].basis.transpose() * block;
    }
  });
  for (int subdomain = 0; subdomain < subdomains.count(); ++subdomain) {
    for (const auto& [other, block] : others[subdomain]) {
      add_coarse(subdomain, other, block.cast<float>());
    }
  }
  coarse_factors_->factor([&] { control.check(); });
}

void TwoLevel::number_coarse_unknowns() {
  for (const SubdomainSpace& space : subdomains_) {
    coarse_.append(static_cast<int>(space.basis.cols()));
  }
  places_.resize(coarse_.total());
  int next = 0;
  for (const bool tractions : {true, false}) {
    for (int subdomain = 0; subdomain < coarse_.count(); ++subdomain) {
      for (int k = 0; k < coarse_.size(subdomain); ++k) {
        if ((k < subdomains_[subdomain].traction_columns) == tractions) {
          places_[coarse_.starts[subdomain] + k] = next++;
        }
      }
    }
  }
  coarse_factors_.emplace(next);
}

// Adds the block and its mirror image.
void TwoLevel::add_coarse(int row, int column, const Eigen::MatrixXf& block) {
  const int* rows = &places_[coarse_.starts[row]];
  const int* columns = &places_[coarse_.starts[column]];
  for (int j = 0; j < block.cols(); ++j) {
    for (int i = 0; i < block.rows(); ++i) {
      coarse_factors_->add_both(rows[i], columns[j], block(i, j));
    }
  }
}

void TwoLevel::apply(std::span<const double> residual, std::span<double> result) const {
  const krylov::Partition& subdomains = unknowns_.subdomains();
  Vector rest = Vector::Map(residual.data(), std::ssize(residual));
  Vector coarse(coarse_.total());
  krylov::for_each_run(subdomains, [&](int subdomain) {
    coarse_.of(coarse, subdomain) =
        subdomains_[subdomain].basis.transpose() * subdomains.of(rest, subdomain);
  });
  Vector placed(coarse.size());
  placed(places_) = coarse;
  coarse_factors_->solve({placed.data(), places_.size()});
  coarse = placed(places_);
  tbb::parallel_for(unknowns_.wide_subdomain_count(), subdomains.count(), [&](int subdomain) {
    const Vector left = subdomains.of(rest, subdomain) - times_basis_[subdomain].times(coarse);
    const Matrix& basis = subdomains_[subdomain].basis;
    subdomains.of(rest, subdomain) = left - basis * (basis.transpose() * left);
  });
  auto z = Vector::Map(result.data(), std::ssize(result));
  z.setZero();
  krylov::for_each_run(subdomains, [&](int subdomain) {
    if (patches_[subdomain]) {
      patches_[subdomain]->apply({rest.data(), residual.size()}, subdomains.starts[subdomain],
                                 subdomains.starts[subdomain + 1], result);
    }
    subdomains.of(z, subdomain) += subdomains_[subdomain].basis * coarse_.of(coarse, subdomain);
  });
}

// As measured: the patches' factors, the blocks of A B, and a coarse matrix a seventh as wide.
double TwoLevel::bytes_for(double unknowns) {
  return 5000 * unknowns + 2 * kernels::SymmetricFactors<float>::bytes_for(unknowns / 7);
}

}  // namespace betti::engine
