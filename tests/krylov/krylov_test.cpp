#include "krylov/krylov.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

namespace betti::krylov {
namespace {

constexpr int chain_length = 150;

// Convection and diffusion on a line: not symmetric, and slow enough for GMRES to restart.
void chain(std::span<const double> x, std::span<double> y) {
  for (int i = 0; i < chain_length; ++i) {
    y[i] =
        2.01 * x[i] - (i > 0 ? 1.02 * x[i - 1] : 0) - (i + 1 < chain_length ? 0.98 * x[i + 1] : 0);
  }
}

void identity(std::span<const double> x, std::span<double> y) { std::ranges::copy(x, y.begin()); }

double residual_of(const std::vector<double>& x, const std::vector<double>& b) {
  std::vector<double> y(x.size());
  chain(x, y);
  double sum = 0;
  for (int i = 0; i < chain_length; ++i) {
    sum += (y[i] - b[i]) * (y[i] - b[i]);
  }
  return std::sqrt(sum / chain_length);
}

}  // namespace

TEST_CASE("a residual that is only the rounding of the product counts as converged") {
  const auto weakly_held = [](std::span<const double> x, std::span<double> y) {
    y[0] = x[0] - x[1];
    y[1] = x[1] - x[0] + std::ldexp(x[1], -35);
  };
  const std::vector b{0.3, 0.7};
  std::vector<double> x(2);
  CHECK(gmres({weakly_held, identity}, b, x, {5e-7, 50, true, {}}).converged);
  CHECK(x[1] == doctest::Approx(std::ldexp(1, 35)).epsilon(1e-4));
  CHECK(!gmres({weakly_held, identity}, b, x, {1e-10, 50, true, {}}).converged);
}

TEST_CASE("both methods report the true residual, converged or not") {
  const std::vector<double> b(chain_length, 1);
  std::vector<double> x(chain_length);
  for (const Method method : {gmres, bicgstab}) {
    for (const int limit : {7, 2000}) {
      const Outcome outcome = method({chain, identity}, b, x, {1e-9, limit, true, {}});
      CHECK(outcome.converged == (limit > 7));
      CHECK(outcome.iterations <= limit);
      CHECK(std::abs(outcome.residual / residual_of(x, b) - 1) < 1e-6);
    }
  }
}

TEST_CASE("GMRES takes a draft late, and reports the true residual even if the draft misleads") {
  const std::vector<double> b(chain_length, 1);
  std::vector<double> x(chain_length);
  const Stopping stopping{1e-9, 4000, true, {}};
  const int plain_iterations = gmres({chain, identity}, b, x, stopping).iterations;
  constexpr double claimed = 1e-7;
  for (const double error : {claimed, 1e4 * claimed}) {
    int drafts = 0;
    const Operator draft = [&](std::span<const double> from, std::span<double> to) {
      chain(from, to);
      for (int i = 0; i < chain_length; ++i) {
        to[i] += error * std::sin(i + drafts) * from[i];
      }
      ++drafts;
    };
    const Outcome outcome = gmres({chain, identity, {draft, claimed, 0}}, b, x, stopping);
    CHECK(outcome.converged);
    CHECK(residual_of(x, b) <= 1e-9);
    CHECK(drafts > 0);
    CHECK(drafts < outcome.iterations);
    CHECK((error > claimed || outcome.iterations <= plain_iterations + 2));
  }
}

TEST_CASE("a tolerance below rounding ends early, and not as converged") {
  const std::vector<double> b(chain_length, 1);
  std::vector<double> x(chain_length);
  for (const Method method : {gmres, bicgstab}) {
    const Outcome outcome = method({chain, identity}, b, x, {1e-30, 100000, true, {}});
    CHECK(!outcome.converged);
    CHECK(outcome.iterations < 20000);
  }
}

TEST_CASE("no load gives no answer to look for, and a zero matrix no false one") {
  std::vector<double> x(chain_length, 3);
  const Operator zero = [](std::span<const double>, std::span<double> y) {
    std::ranges::fill(y, 0);
  };
  for (const Method method : {gmres, bicgstab}) {
    CHECK(method({chain, identity}, std::vector<double>(chain_length), x, {1e-9, 9, true, {}})
              .converged);
    CHECK(x[0] == 0);
    CHECK(!method({zero, identity}, std::vector<double>(chain_length, 1), x, {1e-9, 9, true, {}})
               .converged);
  }
}

}  // namespace betti::krylov
