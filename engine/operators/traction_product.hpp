#pragma once

#include <span>
#include <vector>

#include "engine/operators/strip.hpp"
#include "flat/block.hpp"

namespace betti::engine {

/// The tractions of a vector, in a unit that suits single precision.
struct TractionLoad {
  /// Those in `left_out`, which may be null, count as zero. It keeps its arguments.
  TractionLoad(const Layout& items, std::span<const double> values, const ItemMask* left_out);

  [[nodiscard]] Vec3 at(int item) const;

  const Layout& layout;
  std::span<const double> x;
  const ItemMask* skipped;
  double unit = 1;
};

/// A block's product with a load, which the kernel takes straight from the integrals. It is kept
/// apart, so that sums can be taken in a fixed order.
class TractionProduct {
 public:
  /// `rows` and `columns` are the items of the block's slots; -1 pads.
  TractionProduct(const TractionLoad& load, const Strip& strip, std::span<const int> rows,
                  std::span<const int> columns);

  /// Appends what the kernel must compute, unless the load is zero on the block.
  void request(std::vector<kernels::BlockProducts>& requests);
  void add_to(std::span<double> y) const;

 private:
  /// A mirrored strip has half of the entries with its group's own columns.
  [[nodiscard]] double share_of(int column) const { return column < halved_end_ ? 0.5 : 1; }

  double unit_;
  int halved_end_;
  std::vector<int> rows_, columns_;
  std::vector<Vec3> at_rows_, at_columns_, on_rows_, on_columns_;
};

}  // namespace betti::engine
