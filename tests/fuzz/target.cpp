#include <tbb/global_control.h>

#include <cstdint>

#include "tests/fuzz/parse.hpp"

#ifndef BETTI_FUZZ_FORMAT
#define BETTI_FUZZ_FORMAT "msh"
#endif

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  betti::fuzz::accepts(BETTI_FUZZ_FORMAT, std::string(data, data + size));
  return 0;
}
