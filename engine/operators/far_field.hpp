#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/operators/box_moments.hpp"
#include "engine/operators/far_form.hpp"

namespace betti::engine {

/// Which items a product reads.
enum class Reach : std::uint8_t { active, all };

/// The entries of the operator between the items of one region that are not near, by the fast
/// multipole method. A rank has the moments of its own items, and writes their rows.
class FarField {
 public:
  /// One that is only for loads keeps no moments, and reads only the tractions that are not active.
  enum class Use : std::uint8_t { matrix, loads };
  FarField(const Layout& layout, int region, int order, const Control& control,
           Use use = Use::matrix);

  /// The three passes of y += F x, on the active items.
  void upward(std::span<const double> x, Reach reach = Reach::active);
  void across(fmm::Arithmetic arithmetic = fmm::Arithmetic::full) {
    passes_.receive();
    passes_.across(passes_.all_targets(), arithmetic);
  }
  void downward(std::span<double> y);
  /// y += F x for any x, on the items of `rows` and maybe on other own ones.
  void add_product(std::span<const double> x, std::span<double> y, const ItemMask& rows,
                   fmm::Arithmetic arithmetic = fmm::Arithmetic::full);

  enum class Side : std::uint8_t { test, source };
  using Density = std::function<Vec3(int item)>;
  /// P2M: adds a density on a box's own functions to an expansion; false if it is zero.
  bool expand(Side side, int box, const Density& density, Reach reach, double* expansion) const;
  /// L2P. Null `rows` are the active items.
  void test(int box, const double* local, std::span<double> y, const ItemMask* rows) const;

  /// Whether a density's expansion as a test is minus that as a source.
  [[nodiscard]] bool tests_oppose_sources() const {
    return layout_.method == Method::galerkin && layout_.kind == OperatorKind::fmm;
  }
  [[nodiscard]] int region() const { return region_; }
  [[nodiscard]] const fmm::Passes& passes() const { return passes_; }
  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] const BoxMoments& moments(Side side, int box) const {
    return side == Side::test && !tests_.empty() ? tests_[box] : sources_[box];
  }

 private:
  [[nodiscard]] MomentKind kind_of(Side side) const;
  [[nodiscard]] BoxMoments computed(Side side, int box, bool kept,
                                    kernels::Arena* arena = nullptr) const;
  /// Of the items without kept moments, if `counts(item)` for one of them.
  template <class Counts>
  [[nodiscard]] MomentTable passing_forces(Side side, int box, const Counts& counts) const;

  const Layout& layout_;
  int region_;
  Use use_;
  FarForm form_;
  fmm::Passes passes_;
  kernels::Arena arena_;
  std::vector<BoxMoments> sources_;
  std::vector<BoxMoments> tests_;  ///< Empty if they are the sources.
};

}  // namespace betti::engine
