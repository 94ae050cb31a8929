#include "engine/fields/field_expansions.hpp"

#include "dense/dense.hpp"

namespace betti::engine {
namespace {

// The force and the curls, then u_i n_a, then the traction.
constexpr int first_traction_density = first_dipole_channel + 9;
constexpr int density_count = first_traction_density + 3;

fmm::Mixing mixing_of_sources(bool has_tractions) {
  fmm::Mixing mixing(density_count, (has_tractions ? equation_channels : field_channels).count());
  for (int channel = 0; channel < first_dipole_channel; ++channel) {
    mixing.weight(channel, channel) = 1;
  }
  for (int i = 0; i < 3; ++i) {
    for (int a = 0; a < 3; ++a) {
      mixing.weight(first_dipole_channel + 3 * i + a, first_dipole_channel + i, a) = 1;
    }
    if (has_tractions) {
      mixing.weight(first_traction_density + i, first_traction_channel + i) = 1;
    }
  }
  return mixing;
}

}  // namespace

SourceExpansion::SourceExpansion(const fmm::Basis& basis, const geometry::Cluster& box,
                                 fmm::Channels channels)
    : basis_(basis),
      box_(box),
      has_tractions_(channels.count() > first_traction_channel),
      sums_(static_cast<std::size_t>(density_count) * basis.stride()) {}

void SourceExpansion::add(std::span<const kernels::SourcePoint> points) {
  values_.resize(points.size() * basis_.stride());
  densities_.resize(points.size() * density_count);
  for (std::size_t q = 0; q < points.size(); ++q) {
    const kernels::SourcePoint& point = points[q];
    basis_.evaluate(box_, point.position, &values_[q * basis_.stride()]);
    double* densities = &densities_[q * density_count];
    for (int i = 0; i < 3; ++i) {
      densities[i] = point.force[i];
      densities[first_traction_density + i] = point.force[i] + 2 * point.guenter[i];
      for (int k = 0; k < 3; ++k) {
        densities[curl_channel(k, i)] = point.curls[i][k];
        densities[first_dipole_channel + 3 * i + k] = point.displacement[i] * point.area_vector[k];
      }
    }
  }
  kernels::multiply_add({density_count, static_cast<int>(points.size()), basis_.stride()},
                        {densities_.data(), 1, density_count}, values_.data(), sums_.data());
}

void SourceExpansion::add_to(double* multipole) const {
  static const std::array mixings{mixing_of_sources(false), mixing_of_sources(true)};
  mixings[has_tractions_ ? 1 : 0].add_to_channels(basis_, box_, {0, density_count}, sums_.data(),
                                                  multipole);
}

LocalFields::LocalFields(const fmm::Basis& basis, const geometry::Cluster& box, const double* local,
                         const fmm::Mixing& mixing, int count)
    : basis_(basis),
      box_(box),
      width_(kernels::padded_row(count)),
      coefficients_(static_cast<std::size_t>(basis.size()) * width_) {
  const std::ptrdiff_t stride = basis.stride();
  std::vector<double> rows(count * stride);
  mixing.add_to_densities(basis, box, {0, count}, local, rows.data());
  for (int term = 0; term < basis.size(); ++term) {
    for (int row = 0; row < count; ++row) {
      coefficients_[term * width_ + row] = rows[row * stride + term];
    }
  }
}

std::array<double, LocalFields::most> LocalFields::at(const geometry::Vec3& point) const {
  std::vector<double> values(basis_.size());
  basis_.evaluate(box_, point, values.data());
  std::array<double, most> fields{};
  kernels::multiply_add({1, basis_.size(), width_}, {values.data(), 0}, coefficients_.data(),
                        fields.data());
  return fields;
}

}  // namespace betti::engine
