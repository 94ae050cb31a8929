#include "capi/library/arrays.hpp"

#include <fmt/format.h>

#include <cmath>

#include "geometry/input_error.hpp"

namespace betti::capi {

void check_finite(std::span<const double> values, std::size_t width, int base, const char* name) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) {
      throw geometry::InputError(fmt::format("{}: row {} has the value {}, which is not finite",
                                             name, i / width + base, values[i]));
    }
  }
}

std::vector<Vec3> to_vectors(std::span<const double> values, int base, const char* name) {
  check_finite(values, 3, base, name);
  std::vector<Vec3> vectors(values.size() / 3);
  for (std::size_t i = 0; i < vectors.size(); ++i) {
    vectors[i] = {values[3 * i], values[3 * i + 1], values[3 * i + 2]};
  }
  return vectors;
}

std::vector<double> flattened(std::span<const Vec3> vectors) {
  std::vector<double> values;
  values.reserve(3 * vectors.size());
  for (const Vec3& v : vectors) {
    values.insert(values.end(), {v.x, v.y, v.z});
  }
  return values;
}

std::vector<int> to_indices(std::span<const std::int32_t> ids, int size, int base,
                            const char* name) {
  std::vector<int> indices;
  indices.reserve(ids.size());
  for (const std::int32_t id : ids) {
    if (id < base || id - base >= size) {
      throw Misuse(size == 0 ? fmt::format("there is no {} {}, nor any other", name, id)
                             : fmt::format("there is no {} {}: they run from {} to {}", name, id,
                                           base, size - 1 + base));
    }
    indices.push_back(id - base);
  }
  return indices;
}

void check_capacity(std::size_t capacity, std::size_t count, const char* name) {
  if (capacity < count) {
    throw Misuse(
        fmt::format("\"{}\" has {} values, but the array holds only {}", name, count, capacity));
  }
}

}  // namespace betti::capi
