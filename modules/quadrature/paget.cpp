#include "quadrature/paget.hpp"

namespace betti::quadrature {

// D. F. Paget, Numer. Math. 36 (1981): expand f in Legendre polynomials P_k(1 - 2x) by Gauss's
// rule. The finite part of P_k(1 - 2x) / x is -2 (1 + 1/2 + ... + 1/k).
std::vector<LinePoint> paget_rule(int count) {
  std::vector<LinePoint> rule = gauss_legendre(count);
  for (LinePoint& point : rule) {
    const double z = 1 - 2 * point.position;
    double previous = 1;
    double legendre = z;
    double harmonic = 0;
    double sum = 0;
    for (int k = 1; k < count; ++k) {
      harmonic += 1.0 / k;
      sum -= 2 * (2 * k + 1) * harmonic * legendre;
      const double next = ((2 * k + 1) * z * legendre - k * previous) / (k + 1);
      previous = legendre;
      legendre = next;
    }
    point.weight *= sum;
  }
  return rule;
}

}  // namespace betti::quadrature
