#include "engine/contact/segments.hpp"

#include <doctest/doctest.h>

#include "tests/support/meshes.hpp"

namespace betti::support {

TEST_CASE("a rule on segments is exact for a function with kinks along the masters' sides") {
  const geometry::CurvedTriangle slave{{{{0, 0, 1}, {1, 0, 1}, {0, 1, 1}}}};
  for (const int cells : {3, 4, 7}) {
    const geometry::Mesh masters = box({1, 1, 1}, {cells, cells + 2, 1});
    const double kink = 1.0 / cells;
    double sum = 0;
    double mean = 0;
    for (const auto& [s, t, weight] :
         engine::rule_on_segments(slave, masters, geometry::Locator(masters))) {
      sum += weight;
      mean += weight * std::max(s - kink, 0.0);
    }
    CHECK(sum == doctest::Approx(1).epsilon(1e-12));
    CHECK(mean == doctest::Approx(std::pow(1 - kink, 3) / 3).epsilon(1e-8));
  }
}

}  // namespace betti::support
