#include "engine/operators/far_form.hpp"

#include <algorithm>

namespace betti::engine {
namespace {

using Terms = std::vector<FarTerm>;

// Writes the densities that a form is made of, each as three channels from `first` on.
struct Densities {
  Terms& terms;

  static RawSum normal(int a, int i) { return {i, a}; }
  static RawSum curl(int k, int i) { return {i, 3 + k}; }

  void force(int first, double factor) const {
    for (int i = 0; i < 3; ++i) {
      terms.push_back({first + i, {i}, factor});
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
  // q - T d/dn
  void first_component(double factor) const {
    terms.push_back({0, {0}, factor});
    for (int a = 0; a < 3; ++a) {
      terms.push_back({0, normal(a, 0), -factor, a});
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
  const Densities source{form.sources};
  const Densities test{form.tests};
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
      form.sources.push_back({channel, Densities::curl(k, i), 1});
      form.tests.push_back({channel, Densities::curl(k, i), 4});
      form.tests.push_back({channel, Densities::curl(i, k), -2});
      form.tests.push_back({w_channels + 4 * k, Densities::curl(i, i), -1});
    }
  }
  return form;
}

}  // namespace

fmm::Mixing FarForm::mixing(std::span<const FarTerm> terms,
                            std::span<const geometry::Vec3> directions) const {
  const auto normals = static_cast<int>(directions.size());
  const int table_rows = node_rows - 3 + normals;
  fmm::Mixing result(force_sums + 3 * table_rows, channels.count());
  for (const auto& [channel, raw, factor, axis] : terms) {
    if (raw.row == RawSum::force) {
      result.weight(raw.component, channel, axis) += factor;
      continue;
    }
    const int first = force_sums + raw.component * table_rows;
    for (int d = 0; d < normals && raw.row < 3; ++d) {
      result.weight(first + d, channel, axis) += factor * directions[d][raw.row];
    }
    if (raw.row >= 3) {
      result.weight(first + normals + raw.row - 3, channel, axis) += factor;
    }
  }
  return result;
}

FarForm far_form(OperatorKind kind, Method method, bool conducts) {
  if (conducts) {
    FarForm form{{fmm::Kernel::laplace, 0}, 3, {}, {}};
    Densities{form.sources}.first_component(1);
    Densities{form.tests}.first_component(-1);
    return form;
  }
  if (kind == OperatorKind::fmm_regularized) {
    return regularised_form(method);
  }
  FarForm form{{fmm::Kernel::kelvin_with_pressure, 0}, 3, {}, {}};
  Densities{form.sources}.standard(1);
  if (method == Method::galerkin) {
    Densities{form.tests}.standard(-1);
  } else {
    Densities{form.tests}.force(0, -1);
  }
  return form;
}

}  // namespace betti::engine
