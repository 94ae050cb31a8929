#include "dense/aligned.hpp"

#include <sys/mman.h>

#include <bit>
#include <cstdint>
#include <memory>

namespace betti::kernels {

void prefer_huge_pages(void* data, std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (std::align(huge_page, huge_page, data, bytes) != nullptr) {
    madvise(data, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
}

// The system's own aligned allocation splits its blocks, which makes all later ones slow. So this
// takes a line more, and notes in the byte before the start how much it has skipped.
void* allocate_lines(std::size_t bytes) {
  constexpr std::size_t line = 64;
  auto* const block = static_cast<unsigned char*>(::operator new(bytes + line));
  const std::size_t skipped = line - std::bit_cast<std::uintptr_t>(block) % line;
  block[skipped - 1] = static_cast<unsigned char>(skipped);
  prefer_huge_pages(block + skipped, bytes);
  return block + skipped;
}

void free_lines(void* data) {
  auto* const start = static_cast<unsigned char*>(data);
  ::operator delete(start - start[-1]);
}

}  // namespace betti::kernels
