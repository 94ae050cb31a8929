#pragma once

#include <span>
#include <vector>

#include "engine/operators/layout.hpp"

namespace betti::engine {

/// The scalars that the Krylov solver sees, in the order of the items. Rows and columns are both
/// scaled so that the matrix has a diagonal near one, also on a graded mesh.
class Unknowns {
 public:
  explicit Unknowns(const Layout& layout) : numbers_(3 * layout.items.size(), -1) {
    for (int item = 0; item < layout.size(); ++item) {
      const double root = std::sqrt(std::sqrt(layout.area_of(item)));
      const double scale = layout.items[item].is_node ? 1 / root : 2.4 / (root * root * root);
      for (int c = 0; c < 3; ++c) {
        if ((layout.items[item].unknown >> c & 1) != 0) {
          numbers_[3 * item + c] = size();
          places_.push_back(3 * item + c);
          scales_.push_back(scale);
        }
      }
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(places_.size()); }
  /// -1 if that component is given.
  [[nodiscard]] int number(int item, int component) const { return numbers_[3 * item + component]; }
  [[nodiscard]] int item(int number) const { return places_[number] / 3; }
  [[nodiscard]] int component(int number) const { return places_[number] % 3; }
  [[nodiscard]] double scale(int number) const { return scales_[number]; }

  /// From the equations of the items.
  void gather(std::span<const double> rows, std::span<double> to) const {
    for (int i = 0; i < size(); ++i) {
      to[i] = scales_[i] * rows[places_[i]];
    }
  }
  /// Adds to the values of the items.
  void scatter(std::span<const double> from, std::span<double> values) const {
    for (int i = 0; i < size(); ++i) {
      values[places_[i]] += scales_[i] * from[i];
    }
  }

 private:
  std::vector<int> numbers_, places_;
  std::vector<double> scales_;
};

}  // namespace betti::engine
