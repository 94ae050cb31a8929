#pragma once

#include <memory>
#include <vector>

#include "engine/control.hpp"
#include "engine/operators/layout.hpp"
#include "flat/block.hpp"

namespace betti::engine {

class CloseMoments;

/// What a block of the near field is made of.
struct ElementBlock {
  kernels::BlockShape shape;
  int region = 0;
  std::vector<kernels::Carrier> tests, sources;
  std::vector<kernels::Cell> points;  ///< Collocation's, in place of `tests`.
};

/// Integrates blocks, with the vector code that suits the mesh's elements.
class ElementKernel {
 public:
  ElementKernel() = default;
  ElementKernel(const ElementKernel&) = delete;
  ElementKernel& operator=(const ElementKernel&) = delete;
  virtual ~ElementKernel() = default;

  /// Integrates the dearest pairs ahead of the blocks, and keeps them. `known` may be null.
  virtual void keep_close_pairs(const CloseMoments* known, const Control& control) = 0;
  [[nodiscard]] virtual std::size_t bytes() const = 0;
  /// What `bytes` will be, for a mesh of well-shaped triangles.
  [[nodiscard]] virtual double usual_bytes() const = 0;

  /// Adds to `values`.
  virtual void assemble(const ElementBlock& block, float* values) const = 0;
  /// Whether `multiply_tractions` exists. It is far faster than forming those entries.
  [[nodiscard]] virtual bool multiplies_tractions() const { return false; }
  /// It also adds to `values`, unless they are null. Traction slots may lie past the block's shape.
  virtual void multiply_tractions(const ElementBlock& /*block*/,
                                  std::span<const kernels::BlockProducts> /*products*/,
                                  float* /*values*/) const {}
};

std::unique_ptr<ElementKernel> flat_kernel(const Layout& layout);
std::unique_ptr<ElementKernel> curved_kernel(const Layout& layout);

inline std::unique_ptr<ElementKernel> element_kernel(const Layout& layout) {
  return layout.grid.mesh().order() == 1 ? flat_kernel(layout) : curved_kernel(layout);
}

}  // namespace betti::engine
