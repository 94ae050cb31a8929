// This program's operator new, which the library uses too, fails on demand.

#include <atomic>
#include <cstdlib>
#include <new>

#include "tests/capi/fixture.hpp"

namespace {

/// The allocation that brings this to zero fails.
std::atomic<long> allocations_until_failure{0};

}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  const bool fails = allocations_until_failure > 0 && --allocations_until_failure == 0;
  void* memory = fails ? nullptr : std::malloc(size == 0 ? 1 : size);
  if (memory == nullptr) {
    throw std::bad_alloc();
  }
  return memory;
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(size == 0 ? 1 : size);
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

// oneTBB loses 16 bytes if the second of its two allocations for a node fails. Which allocation is
// the nth depends on the threads. That function allocates nothing of Betti's own.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" [[gnu::visibility("default")]] const char* __lsan_default_suppressions() {
  return "leak:make_flow_node";
}

namespace betti::testing {
namespace {

/// Fails an ever later allocation of `call`, until none is left to fail. The bar must solve after
/// each failure.
template <class Call>
void check_exhaustion(const Call& call) {
  int failures = 0;
  for (long nth = 1, left = 0; left == 0; nth += 1 + nth / 3) {
    const PulledBar bar;
    allocations_until_failure = nth;
    const betti_status status = call(bar);
    left = allocations_until_failure.exchange(0);
    if (status != BETTI_OK) {
      INFO("allocation ", nth);
      bar.model.fails(status, BETTI_OUT_OF_MEMORY, "memory");
      bar.check_solves();
      ++failures;
    }
  }
  CHECK(failures > 0);
}

TEST_CASE("exhausted memory gives a status, and the model stays usable") {
  check_exhaustion([](const PulledBar& bar) { return betti_solve(bar.model); });
  check_exhaustion([](const PulledBar& bar) { return bar.arrays.give(bar.model); });

  betti_model* model = nullptr;
  allocations_until_failure = 1;
  const betti_status status = betti_create(&model);
  CHECK(status == BETTI_OUT_OF_MEMORY);
  CHECK(model == nullptr);
}

}  // namespace
}  // namespace betti::testing
