#include "engine/fields/field_expansions.hpp"

#include "dense/dense.hpp"
#include "fmm/mixing.hpp"

namespace betti::engine {
namespace {

using geometry::Vec3;

constexpr int curl_channel(int k, int i) { return 3 + 3 * i + k; }
constexpr int first_dipole_channel = 12;
// The force and the curls, then u_i n_a.
constexpr int density_count = first_dipole_channel + 9;
constexpr int field_values = 12;
constexpr int field_width = kernels::padded_row(field_values);

fmm::Mixing mixing_of_sources() {
  fmm::Mixing mixing(density_count, field_channels.count());
  for (int channel = 0; channel < first_dipole_channel; ++channel) {
    mixing.weight(channel, channel) = 1;
  }
  for (int i = 0; i < 3; ++i) {
    for (int a = 0; a < 3; ++a) {
      mixing.weight(first_dipole_channel + 3 * i + a, first_dipole_channel + i, a) = 1;
    }
  }
  return mixing;
}

// The displacement, and then its gradient, in which curls take the place of the dipoles.
fmm::Mixing mixing_of_field() {
  fmm::Mixing mixing(field_values, field_channels.count());
  for (int i = 0; i < 3; ++i) {
    const auto add_without_dipoles = [&](int value, int axis) {
      mixing.weight(value, i, axis) += 1;
      mixing.weight(value, curl_channel((i + 1) % 3, (i + 2) % 3), axis) += 1;
      mixing.weight(value, curl_channel((i + 2) % 3, (i + 1) % 3), axis) -= 1;
    };
    add_without_dipoles(i, fmm::Mixing::no_axis);
    mixing.weight(i, first_dipole_channel + i) -= 1;
    for (int k = 0; k < 3; ++k) {
      const int slope = 3 + 3 * i + k;
      add_without_dipoles(slope, k);
      mixing.weight(slope, curl_channel((k + 2) % 3, i), (k + 1) % 3) -= 1;
      mixing.weight(slope, curl_channel((k + 1) % 3, i), (k + 2) % 3) += 1;
    }
  }
  return mixing;
}

}  // namespace

template <class Source>
void expand_sources(const fmm::Basis& basis, const geometry::Cluster& box,
                    std::span<const Source> sources, double* multipole) {
  using kernels::fine_points;
  const std::ptrdiff_t stride = basis.stride();
  std::vector<double> sums(density_count * stride);
  std::vector<double> values(fine_points * stride);
  std::array<std::array<double, density_count>, fine_points> densities{};
  for (const Source& source : sources) {
    for (int q = 0; q < fine_points; ++q) {
      const kernels::SourcePoint point = source.point(q);
      basis.evaluate(box, point.position, &values[q * stride]);
      for (int i = 0; i < 3; ++i) {
        densities[q][i] = point.force[i];
        for (int k = 0; k < 3; ++k) {
          densities[q][curl_channel(k, i)] = point.curls[i][k];
          densities[q][first_dipole_channel + 3 * i + k] =
              point.displacement[i] * point.area_vector[k];
        }
      }
    }
    kernels::multiply_add({density_count, fine_points, basis.stride()},
                          {densities[0].data(), 1, density_count}, values.data(), sums.data());
  }
  static const fmm::Mixing mixing = mixing_of_sources();
  mixing.add_to_channels(basis, box, {0, density_count}, sums.data(), multipole);
}

template void expand_sources(const fmm::Basis&, const geometry::Cluster&,
                             std::span<const kernels::LayerSource>, double*);
template void expand_sources(const fmm::Basis&, const geometry::Cluster&,
                             std::span<const kernels::CurvedSource>, double*);

LocalField::LocalField(const fmm::Basis& basis, const geometry::Cluster& box, const double* local)
    : basis_(basis),
      box_(box),
      coefficients_(static_cast<std::size_t>(basis.size()) * field_width) {
  const std::ptrdiff_t stride = basis.stride();
  std::vector<double> rows(field_values * stride);
  static const fmm::Mixing mixing = mixing_of_field();
  mixing.add_to_densities(basis, box, {0, field_values}, local, rows.data());
  for (int term = 0; term < basis.size(); ++term) {
    for (int row = 0; row < field_values; ++row) {
      coefficients_[term * field_width + row] = rows[row * stride + term];
    }
  }
}

kernels::LayerField LocalField::at(const Vec3& point) const {
  std::vector<double> values(basis_.size());
  basis_.evaluate(box_, point, values.data());
  std::array<double, field_width> f{};
  kernels::multiply_add({1, basis_.size(), field_width}, {values.data(), 0}, coefficients_.data(),
                        f.data());
  return {{f[0], f[1], f[2]}, {Vec3{f[3], f[4], f[5]}, {f[6], f[7], f[8]}, {f[9], f[10], f[11]}}};
}

}  // namespace betti::engine
