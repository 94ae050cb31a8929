#include "engine/operators/far_form.hpp"

#include <algorithm>

namespace betti::engine {
namespace {

using Terms = std::vector<FarTerm>;

// Writes the densities that a form is made of, each as three channels from `first` on.
struct Densities {
  Terms& terms;
  int node_rows;

  [[nodiscard]] int normal(int a, int i) const { return force_sums + i * node_rows + a; }
  [[nodiscard]] int curl(int k, int i) const { return normal(3 + k, i); }

  void force(int first, double factor) const {
    for (int i = 0; i < 3; ++i) {
      terms.push_back({first + i, i, factor});
    }
  }
  // m = S phi x u
  void guenter(int first, double factor) const {
    for (int c = 0; c < 3; ++c) {
      terms.push_back({first + c, curl((c + 2) % 3, (c + 1) % 3), -factor});
      terms.push_back({first + c, curl((c + 1) % 3, (c + 2) % 3), factor});
    }
  }
  // u d/dn
  void dipole(int first, double factor) const {
    for (int i = 0; i < 3; ++i) {
      for (int a = 0; a < 3; ++a) {
        terms.push_back({first + i, normal(a, i), factor, a});
      }
    }
  }
  // t minus the traction operator, moved onto the polynomials; its lambda part is the pressure.
  void standard(double factor) const {
    force(0, factor);
    dipole(0, -factor);
    for (int i = 0; i < 3; ++i) {
      terms.push_back({fmm::pressure_channel, normal(i, i), -factor});
      for (int a = 0; a < 3; ++a) {
        terms.push_back({a, normal(a, i), -factor, i});
      }
    }
  }
};

// With f = t - 2 m and e = u d/dn - m, and a prime for the test, the operator is
//   -f' U f + G (t' e + e' t + 2 m' m + 2 W' : W - tr W' tr W).
// Collocation has no u', and so only the channels of e.
FarForm regularised_form(Method method) {
  constexpr int e_channels = 3;
  constexpr int t_channels = 6;
  constexpr int w_channels = 9;
  FarForm form{{fmm::Kernel::kelvin, method == Method::galerkin ? 15 : 3}, 6, {}, {}};
  const Densities source{form.sources, form.node_rows};
  const Densities test{form.tests, form.node_rows};
  source.force(0, 1);
  source.guenter(0, -2);
  source.dipole(e_channels, 1);
  source.guenter(e_channels, -1);
  test.force(0, -1);
  test.force(e_channels, 1);
  if (method == Method::collocation) {
    return form;
  }
  test.guenter(0, 2);
  source.force(t_channels, 1);
  test.dipole(t_channels, 1);
  test.guenter(t_channels, -1);
  for (int k = 0; k < 3; ++k) {
    for (int i = 0; i < 3; ++i) {
      const int channel = w_channels + 3 * k + i;
      form.sources.push_back({channel, source.curl(k, i), 1});
      form.tests.push_back({channel, test.curl(k, i), 4});
      form.tests.push_back({channel, test.curl(i, k), -2});
      form.tests.push_back({w_channels + 4 * k, test.curl(i, i), -1});
    }
  }
  return form;
}

}  // namespace

FarMix::FarMix(const std::vector<FarTerm>& terms, int channel_count, int node_rows)
    : channels(channel_count), node_rows_(node_rows), terms_(terms) {
  for (const FarTerm& term : terms) {
    first_differentiated = term.axis >= 0 ? term.channel / 3 * 3 : first_differentiated;
  }
}

std::vector<double> FarMix::along(std::span<const geometry::Vec3> directions) const {
  const std::ptrdiff_t normals = std::ssize(directions);
  const std::ptrdiff_t table_rows = node_rows_ - 3 + normals;
  const std::ptrdiff_t columns = force_sums + 3 * table_rows;
  std::vector<double> matrix(rows() * columns);
  for (const auto& [channel, raw, factor, axis] : terms_) {
    double* row = &matrix[(axis < 0 ? channel : channels + 3 * axis + channel % 3) * columns];
    if (raw < force_sums) {
      row[raw] += factor;
      continue;
    }
    double* component = row + force_sums + (raw - force_sums) / node_rows_ * table_rows;
    const int place = (raw - force_sums) % node_rows_;
    for (int d = 0; d < normals && place < 3; ++d) {
      component[d] += factor * directions[d][place];
    }
    if (place >= 3) {
      component[normals + place - 3] += factor;
    }
  }
  return matrix;
}

FarForm far_form(OperatorKind kind, Method method) {
  if (kind == OperatorKind::fmm_regularized) {
    return regularised_form(method);
  }
  FarForm form{{fmm::Kernel::kelvin_with_pressure, 0}, 3, {}, {}};
  Densities{form.sources, form.node_rows}.standard(1);
  if (method == Method::galerkin) {
    Densities{form.tests, form.node_rows}.standard(-1);
  } else {
    Densities{form.tests, form.node_rows}.force(0, -1);
  }
  return form;
}

}  // namespace betti::engine
