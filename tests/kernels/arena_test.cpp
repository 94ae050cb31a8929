#include "dense/arena.hpp"

#include <doctest/doctest.h>

namespace betti::kernels {

TEST_CASE(
    "while blocks are reused, an arena gets that of one that has ended, and no living one's") {
  constexpr std::size_t bytes = std::size_t{8} << 20;
  const BlockReuse reuse;
  Arena living;
  const void* const taken = living.take(bytes);
  const void* const first = Arena().take(bytes);
  CHECK(first != taken);
  Arena next;
  CHECK(next.take(bytes / 4 * 3) == first);
  CHECK(next.take(bytes) != taken);
}

}  // namespace betti::kernels
