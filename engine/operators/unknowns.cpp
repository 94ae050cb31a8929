#include "engine/operators/unknowns.hpp"

#include <tbb/parallel_sort.h>

#include <algorithm>
#include <numeric>

namespace betti::engine {
namespace {

// About the diagonal entry of D or V over the function's area, for mu = 1.
double diagonal_per_area(bool is_node, double side) {
  return is_node ? 1 / side : side / (2.4 * 2.4);
}

double typical_side(const Discretisation& grid) {
  double sum = 0;
  for (int function = 0; function < grid.function_count(); ++function) {
    sum += 0.5 * std::log(grid.patch_of(function));
  }
  return std::exp(sum / grid.function_count());
}

}  // namespace

Unknowns::Unknowns(const Layout& layout, const UnknownMap& map)
    : layout_(layout),
      map_(map),
      numbers_(map.size()),
      balance_(map.size()),
      matrix_(Eigen::Index{3} * layout.size(), map.size()),
      subdomain_of_cluster_(layout.groups.size(), -1) {
  sort_into_subdomains();
  std::vector<Eigen::Triplet<double>> entries;
  const double side = typical_side(layout.grid);
  for (const int number : numbers_) {
    double diagonal = 0;
    double square = 0;
    for (const auto& [function, weight] : map.entries_of(number)) {
      const double area = layout.grid.patch_of(function);
      diagonal += dot(weight, weight) * area *
                  diagonal_per_area(layout.grid.is_node(function), std::sqrt(area));
      square += dot(weight, weight) * area * diagonal_per_area(layout.grid.is_node(function), side);
    }
    // A patch of n nodes that move as one is only about sqrt(n) times as stiff as each.
    if (map.rigid_face_of(number) >= 0) {
      diagonal /= std::sqrt(map.entries_of(number).size());
    }
    const double scale = 1 / std::sqrt(square);
    balance_[size()] = std::sqrt(square / diagonal);
    for (const auto& [function, weight] : map.entries_of(number)) {
      for (int c = 0; c < 3; ++c) {
        if (weight[c] != 0) {
          entries.emplace_back(3 * layout.item_of_function[function] + c, size(),
                               scale * weight[c]);
        }
      }
    }
    scales_.push_back(scale);
  }
  matrix_.setFromTriplets(entries.begin(), entries.end());
  share_subdomains();
  shared_.resize(wide_count());
  std::iota(shared_.begin(), shared_.end(), 0);
  add_ties();
}

void Unknowns::add_ties() {
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& [function, direction, source, weight] : map_.ties()) {
    const int row = layout_.item_of_function[function];
    const int column = layout_.item_of_function[source];
    for (int k = 0; k < 9 && column >= 0; ++k) {
      if (const double value = direction[k / 3] * weight[k % 3]; value != 0) {
        entries.emplace_back(3 * row + k / 3, 3 * column + k % 3, value);
      }
    }
  }
  if (entries.empty()) {
    return;
  }
  ties_ = item_matrix(layout_, entries) * matrix_;
  const parallel::Shares of_values = layout_.value_shares();
  const parallel::Shares of_unknowns = shares();
  for (int row = 0; row < ties_.rows(); ++row) {
    for (SparseMatrix::InnerIterator entry(ties_, row); entry; ++entry) {
      if (of_unknowns.owner(entry.index()) != of_values.owner(row)) {
        shared_.push_back(entry.index());
      }
    }
  }
  std::ranges::sort(shared_);
  shared_.erase(std::unique(shared_.begin(), shared_.end()), shared_.end());
}

void Unknowns::share_subdomains() {
  subdomain_shares_ = layout_.shares.mapped([&](int group) {
    for (; group < layout_.group_count(); ++group) {
      if (subdomain_of_group(group) >= 0) {
        return subdomain_of_group(group);
      }
    }
    return subdomains_.count();
  });
  subdomain_shares_.extend_to_zero();
  subdomains_.share = subdomain_shares_.own();
}

void Unknowns::sort_into_subdomains() {
  // Rigid faces count down from -1.
  std::vector<std::pair<int, int>> by_item(numbers_.size());
  for (int number = 0; number < std::ssize(by_item); ++number) {
    const int face = map_.rigid_face_of(number);
    by_item[number] = {
        face >= 0 ? -1 - face : layout_.item_of_function[map_.entries_of(number)[0].function],
        number};
  }
  tbb::parallel_sort(by_item);
  std::ranges::transform(by_item, numbers_.begin(), &std::pair<int, int>::second);
  int last_key = std::numeric_limits<int>::min();
  for (const auto& [item, number] : by_item) {
    const Group& group = layout_.groups[item < 0 ? 0 : layout_.group_of_item[item]];
    if (const int key = item < 0 ? item : group.cluster; std::exchange(last_key, key) != key) {
      if (item < 0) {
        ++wide_subdomain_count_;
      } else {
        subdomain_of_cluster_[key] = subdomains_.count();
      }
      boxes_.push_back(item < 0 ? 0 : group.box);
      subdomains_.append(0);
    }
    ++subdomains_.starts.back();
  }
}

krylov::Vector Unknowns::gather(std::span<const double> rows) const {
  const parallel::Range values = layout_.own_values();
  const parallel::Range mine = own();
  krylov::Vector result = krylov::Vector::Zero(mine.size());
  std::vector<double> for_others(shared_.size());
  for (const SparseMatrix* part : {&matrix_, &ties_}) {
    for (int row = values.begin; row < values.end && part->rows() > 0; ++row) {
      for (SparseMatrix::InnerIterator entry(*part, row); entry; ++entry) {
        const int unknown = entry.index();
        (mine.contains(unknown)
             ? result[unknown - mine.begin]
             : for_others[std::ranges::lower_bound(shared_, unknown) - shared_.begin()]) +=
            entry.value() * rows[row];
      }
    }
  }
  layout_.ranks().sum(for_others);
  for (std::size_t k = 0; k < shared_.size(); ++k) {
    if (mine.contains(shared_[k])) {
      result[shared_[k] - mine.begin] += for_others[k];
    }
  }
  return result;
}

void Unknowns::scatter(const krylov::Vector& from, parallel::Range rows,
                       std::span<double> values) const {
  krylov::Vector::Map(rows.of(values).data(), rows.size()).noalias() =
      matrix_.middleRows(rows.begin, rows.size()) * from;
  if (ties_.rows() > 0) {
    krylov::Vector::Map(rows.of(values).data(), rows.size()).noalias() +=
        ties_.middleRows(rows.begin, rows.size()) * from;
  }
}

SparseMatrix Unknowns::projected(const SparseMatrix& on_items) const {
  if (on_items.nonZeros() == 0) {
    return {size(), size()};
  }
  const SparseMatrix whole = ties_.rows() > 0 ? SparseMatrix(matrix_ + ties_) : matrix_;
  SparseMatrix result = SparseMatrix(whole.transpose()) * on_items * whole;
  result.prune(1, 1e-15);
  return result;
}

}  // namespace betti::engine
