#include "kernels/arena.hpp"

#include <algorithm>

namespace betti::kernels {

// Blocks grow with the arena, so a small job takes little. What is left of one is never touched.
void* Arena::take(std::size_t bytes) {
  constexpr std::size_t line = 64;
  constexpr std::size_t largest_block = std::size_t{128} << 20;
  const std::lock_guard lock(mutex_);
  if (std::align(line, bytes, next_, left_) == nullptr) {
    const std::size_t size = std::max(bytes + line, std::min(taken_, largest_block));
    std::unique_ptr<void, Release> block(::operator new(size));
    next_ = blocks_.emplace_back(std::move(block)).get();
    left_ = size;
    prefer_huge_pages(next_, size);
    std::align(line, bytes, next_, left_);
  }
  void* const start = next_;
  next_ = static_cast<char*>(next_) + bytes;
  left_ -= bytes;
  taken_ += bytes;
  return start;
}

}  // namespace betti::kernels
