#pragma once

#include <memory>
#include <vector>

#include "engine/operators/strip.hpp"

namespace betti::engine {

/// The entries of a dense matrix of quadratic elements, kept for the next mesh of the same problem.
/// Two functions whose triangles have all stayed need no new integrals.
class KeptEntries {
 public:
  KeptEntries();
  ~KeptEntries();
  KeptEntries(const KeptEntries&) = delete;
  KeptEntries& operator=(const KeptEntries&) = delete;

  static bool can_serve(const Layout& layout);

  /// Starts on the assembly of the items of `mask`, and finds those that the last one had too.
  void start(const Layout& layout, const ItemMask& mask);
  /// The two parts of that mask.
  [[nodiscard]] const ItemMask& known() const { return known_; }
  [[nodiscard]] const ItemMask& fresh() const { return fresh_; }
  /// Whether all of a triangle's entries with other such triangles are known.
  [[nodiscard]] bool has_stayed(int triangle) const { return stayed_[triangle] != 0; }

  /// Fills in a strip's entries between known items, and keeps a copy of it. It has the others
  /// already. Strips of different groups may come at the same time.
  void complete(Strip& strip);
  /// Puts the new entries in the place of the old ones.
  void finish();
  void forget();

 private:
  struct Matrix;

  const Layout* layout_ = nullptr;  ///< Of the assembly that is under way.
  std::unique_ptr<Matrix> former_, next_;
  std::vector<int> former_item_;  ///< Per item; -1 if there is none.
  ItemMask known_, fresh_;
  std::vector<std::uint8_t> stayed_;
};

}  // namespace betti::engine
