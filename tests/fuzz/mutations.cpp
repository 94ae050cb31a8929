#include <doctest/doctest.h>

#include <filesystem>
#include <random>

#include "io/mesh/files.hpp"
#include "io/mesh/limits.hpp"
#include "tests/fuzz/parse.hpp"

namespace {

std::string mutated(std::string bytes, std::mt19937& random) {
  const std::array<std::string, 7> pieces{"-1", "0", "99999999999", "nan", "\n", ",", "\xFF"};
  const std::size_t at = random() % bytes.size();
  const std::string copy = bytes.substr(random() % bytes.size(), random() % 40);
  return bytes.replace(at, random() % 4,
                       random() % 2 == 0 ? pieces[random() % pieces.size()] : copy);
}

}  // namespace

TEST_CASE("each seed is accepted, and each mutation of it is accepted or refused with a cause") {
  int seeds = 0;
  for (const auto& file : std::filesystem::directory_iterator(BETTI_SEEDS)) {
    const std::string format = file.path().extension().string().substr(1);
    const std::string bytes = betti::io::read_file(file.path(), betti::io::max_mesh_bytes);
    CAPTURE(file.path());
    CHECK(betti::fuzz::accepts(format, bytes));
    std::mt19937 random(1);
    for (int trial = 0; trial < 300; ++trial) {
      CHECK_NOTHROW(betti::fuzz::accepts(format, mutated(bytes, random)));
    }
    ++seeds;
  }
  CHECK(seeds >= 6);
}
