#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "capi/library/errors.hpp"
#include "geometry/vec3.hpp"

namespace betti::capi {

using geometry::Vec3;

/// `rows` times `width` items of the host. The pointer may be null only if there are none.
template <class T>
std::span<T> host_array(T* data, std::size_t rows, std::size_t width, const char* name) {
  if (rows > std::numeric_limits<std::int32_t>::max() / width) {
    throw Misuse(std::string("the count of ") + name + " is negative or far too large");
  }
  return rows == 0 ? std::span<T>() : std::span<T>(non_null(data, name), rows * width);
}

/// Throws InputError for NaN or infinity. Messages count rows of `width` from `base`.
void check_finite(std::span<const double> values, std::size_t width, int base, const char* name);

/// Finite triples.
std::vector<Vec3> to_vectors(std::span<const double> values, int base, const char* name);

std::vector<double> flattened(std::span<const Vec3> vectors);

/// Turns indices that start at `base` into ones that start at zero, and are less than `size`.
std::vector<int> to_indices(std::span<const std::int32_t> ids, int size, int base,
                            const char* name);

/// Throws Misuse unless `capacity` items hold `count`.
void check_capacity(std::size_t capacity, std::size_t count, const char* name);

}  // namespace betti::capi
