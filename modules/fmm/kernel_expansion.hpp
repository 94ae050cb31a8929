#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "fmm/basis.hpp"
#include "kernels/material.hpp"

namespace betti::fmm {

/// A kernel, named by its number of channels.
///
/// `kelvin_with_pressure` is Kelvin's with a fourth channel for lambda times its divergence. That
/// stays bounded as the solid becomes incompressible, where the divergence of the polynomials would
/// multiply their error by lambda squared.
enum class Kernel : std::uint8_t { laplace = 1, kelvin = 3, kelvin_with_pressure = 4 };

inline constexpr int pressure_channel = 3;
constexpr int channel_count(Kernel kernel) { return static_cast<int>(kernel); }

/// Whether a channel changes sign with the axis of its number.
constexpr bool is_directed(Kernel kernel, int channel) {
  return kernel != Kernel::laplace && channel != pressure_channel;
}

/// One number of an expansion.
struct Entry {
  int channel, term;
};

/// The M2L matrix between boxes of unit side whose centres are `offset` apart, target minus source.
/// It is row-major, with a row and a column for each entry.
std::vector<double> expand_kernel(Kernel kernel, const kernels::Material& material,
                                  const Basis& basis, const std::vector<Entry>& entries,
                                  const std::array<int, 3>& offset);

}  // namespace betti::fmm
