#pragma once

#include <string>
#include <string_view>

#include "io/mesh/formats/numbers.hpp"

namespace betti::io {

/// How the binary arrays of one of VTK's XML files are packed.
struct VtuPacking {
  std::endian order = std::endian::little;
  NumberType header_type;
  bool is_compressed = false;  ///< By zlib.
};

/// The bytes of the array that starts `data`, which may run on past it. `budget` is how many bytes
/// the file may still unpack to. `at` is blamed for damage.
std::string unpack_vtu_array(std::string_view data, bool is_base64, const VtuPacking& packing,
                             std::size_t& budget, const Scanner& at);

}  // namespace betti::io
