#include <tbb/global_control.h>

#include <cerrno>
#include <cstdint>

#include "tests/fuzz/parse.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  // The program fuzz_stl reads STL.
  static const std::string format = std::string(program_invocation_short_name).substr(5);
  betti::fuzz::accepts(format, std::string(data, data + size));
  return 0;
}
