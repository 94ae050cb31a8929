#include "krylov/panels.hpp"

#include "dense/dense.hpp"

namespace betti::krylov {

std::vector<parallel::Range> columns_of(const Blocks& blocks, const Partition& columns) {
  std::vector<bool> met(columns.count());
  std::vector<parallel::Range> ranges;
  for (const BlockRow& row : blocks) {
    for (const auto& entry : row) {
      if (!met[entry.first]) {
        met[entry.first] = true;
        ranges.push_back({columns.starts[entry.first], columns.starts[entry.first + 1]});
      }
    }
  }
  return ranges;
}

template <class Row>
Panel::Panel(const Row& row, int height, const Partition& columns) {
  int width = 0;
  for (const auto& entry : row) {
    if (columns_.empty() || columns_.back().end != columns.starts[entry.first]) {
      columns_.push_back({columns.starts[entry.first], 0});
    }
    columns_.back().end = columns.starts[entry.first + 1];
    width += columns.size(entry.first);
  }
  values_.setZero(height, kernels::padded_row(width));
  for (Eigen::Index next = 0; const auto& entry : row) {
    values_.middleCols(next, entry.second.cols()) = entry.second.template cast<float>();
    next += entry.second.cols();
  }
}

// A row is multiplied so often that allocating its room would show.
Vector Panel::times(const Vector& x) const {
  constexpr int on_stack = 4096;
  std::array<double, on_stack> usual_room;
  Vector wider_room(values_.cols() > on_stack ? values_.cols() : 0);
  double* const gathered = values_.cols() > on_stack ? wider_room.data() : usual_room.data();
  double* next = gathered;
  for (const parallel::Range range : columns_) {
    next = std::copy_n(x.data() + range.begin, range.size(), next);
  }
  std::fill(next, gathered + values_.cols(), 0);
  Vector result = Vector::Zero(values_.rows());
  kernels::multiply_rows(values_.data(), static_cast<int>(values_.rows()),
                         static_cast<int>(values_.cols()), {gathered, result.data()});
  return result;
}

Panels::Panels(const Blocks& blocks, const Partition& units, const parallel::Shares& values)
    : rows(blocks.size()), columns(values, columns_of(blocks, units)) {
  for_each_run(units, [&](int unit) { rows[unit] = {blocks[unit], units.size(unit), units}; });
}

Vector Panels::times(const Partition& units, const Vector& x) const {
  const Vector around = columns.around(x);
  Vector y(x.size());
  for_each_run(units, [&](int unit) { units.of(y, unit) = rows[unit].times(around); });
  return y;
}

template <class Row>
void deliver(std::vector<Row>& blocks, const parallel::Shares& rows,
             const parallel::Communicator& ranks) {
  const bool to_all = rows.rank_count() == 1;
  std::vector<parallel::Message> messages(ranks.size());
  for (int rank = 0; rank < ranks.size(); ++rank) {
    const parallel::Range theirs = rows.of(to_all ? 0 : rank);
    for (int row = theirs.begin; row < theirs.end && rank != ranks.rank(); ++row) {
      for (const auto& entry : blocks[row]) {
        messages[rank].put(row, entry.first);
        put_matrix(entry.second.template cast<double>(), messages[rank]);
      }
      if (!to_all) {
        blocks[row].clear();
      }
    }
  }
  for (parallel::Message& message : ranks.exchange(std::move(messages))) {
    for (int row = 0, column = 0; message.has_more();) {
      message.take(row, column);
      add_block(blocks[row], column,
                take_matrix(message).cast<typename Row::mapped_type::Scalar>());
    }
  }
}

void put_matrix(const Matrix& matrix, parallel::Message& message) {
  message.put(matrix.rows(), matrix.cols());
  message.put_values(matrix.data(), matrix.size());
}

Matrix take_matrix(parallel::Message& message) {
  Eigen::Index rows = 0;
  Eigen::Index columns = 0;
  message.take(rows, columns);
  Matrix matrix(rows, columns);
  message.take_values(matrix.data(), matrix.size());
  return matrix;
}

template Panel::Panel(const BlockRow&, int, const Partition&);
template Panel::Panel(const FloatRow&, int, const Partition&);
template void deliver(Blocks&, const parallel::Shares&, const parallel::Communicator&);
template void deliver(std::vector<FloatRow>&, const parallel::Shares&,
                      const parallel::Communicator&);

}  // namespace betti::krylov
