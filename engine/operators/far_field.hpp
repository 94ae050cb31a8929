#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/operators/box_moments.hpp"
#include "engine/operators/far_form.hpp"

namespace betti::engine {

/// Which items a product reads or writes.
enum class Reach : std::uint8_t { active, active_and_nodes, all };

/// The entries of the operator between the items of one region that are not near, by the fast
/// multipole method. A rank has the moments of its own items, and writes their rows.
class FarField {
 public:
  FarField(const Layout& layout, int region, int order, const Control& control);

  /// The three passes of y += F x.
  void upward(std::span<const double> x, Reach reach);
  void across(fmm::Arithmetic arithmetic = fmm::Arithmetic::full) {
    passes_.receive();
    passes_.across(arithmetic);
  }
  void downward(std::span<double> y, Reach reach);
  void add_product(std::span<const double> x, std::span<double> y, Reach reach);

  enum class Side : std::uint8_t { test, source };
  using Density = std::function<Vec3(int item)>;
  /// P2M: adds a density on a box's own functions to an expansion; false if it is zero.
  bool expand(Side side, int box, const Density& density, Reach reach, double* expansion) const;

  [[nodiscard]] int region() const { return region_; }
  [[nodiscard]] const fmm::Passes& passes() const { return passes_; }
  [[nodiscard]] std::size_t bytes() const;

 private:
  [[nodiscard]] const BoxMoments& moments(Side side, int box) const {
    return side == Side::test && !tests_.empty() ? tests_[box] : sources_[box];
  }
  void test(int box, const double* local, std::span<double> y, Reach reach) const;

  const Layout& layout_;
  int region_;
  FarForm form_;
  std::vector<FarRun> source_runs_, test_runs_;
  fmm::Passes passes_;
  std::vector<BoxMoments> sources_;
  std::vector<BoxMoments> tests_;  ///< Empty if they are the sources.
};

}  // namespace betti::engine
