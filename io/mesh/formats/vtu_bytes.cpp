#include "io/mesh/formats/vtu_bytes.hpp"

#include <zlib.h>

#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// Raw bytes, or base64 that may be padded and start again anywhere, as it does after a header.
class ByteSource {
 public:
  ByteSource(std::string_view data, bool is_base64, const Scanner& at)
      : data_(data), is_base64_(is_base64), at_(&at) {}

  std::string take(std::size_t count) {
    if (count > data_.size() + 1) {
      refuse();
    }
    std::string bytes;
    while (bytes.size() < count) {
      if (data_.empty()) {
        refuse();
      }
      is_base64_ ? decode(data_.front(), bytes) : bytes.push_back(data_.front());
      data_.remove_prefix(1);
    }
    return bytes;
  }

  std::size_t take_count(const VtuPacking& packing) {
    const std::string bytes = take(packing.header_type.bytes);
    Scanner scanner({}, bytes);
    return as_index(packing.header_type.read(scanner, packing.order), *at_);
  }

  [[noreturn]] void refuse() const {
    at_->fail(
        "the file is truncated or damaged: this array does not have the bytes that it announces");
  }

 private:
  void decode(char c, std::string& bytes) {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    if (c == '=') {
      bit_count_ = 0;
    } else if (const std::size_t digit = digits.find(c); digit != std::string_view::npos) {
      bits_ = bits_ << 6 | digit;
      bit_count_ += 6;
    } else if (!is_space(c)) {
      refuse();
    }
    if (bit_count_ >= 8) {
      bit_count_ -= 8;
      bytes.push_back(static_cast<char>(bits_ >> bit_count_));
    }
  }

  std::string_view data_;
  bool is_base64_;
  const Scanner* at_;
  std::size_t bits_ = 0;
  int bit_count_ = 0;
};

}  // namespace

std::string unpack_vtu_array(std::string_view data, bool is_base64, const VtuPacking& packing,
                             std::size_t& budget, const Scanner& at) {
  const auto spend = [&](std::size_t bytes) {
    if (bytes > budget) {
      at.fail("the arrays unpack past the limit of 2 GB, or of 1,000 times the file's size");
    }
    budget -= bytes;
    return bytes;
  };
  ByteSource source(data, is_base64, at);
  if (!packing.is_compressed) {
    std::string bytes = source.take(source.take_count(packing));
    spend(bytes.size());
    return bytes;
  }
  const std::size_t blocks = source.take_count(packing);
  const std::size_t full_size = source.take_count(packing);
  const std::size_t last_size = source.take_count(packing);
  std::vector<std::size_t> packed_sizes;
  while (packed_sizes.size() < blocks) {
    packed_sizes.push_back(source.take_count(packing));
  }
  std::string bytes;
  for (std::size_t b = 0; b < blocks; ++b) {
    const std::string packed = source.take(packed_sizes[b]);
    const std::size_t start = bytes.size();
    uLongf size = spend(b + 1 == blocks && last_size > 0 ? last_size : full_size);
    bytes.resize(start + size);
    if (uncompress(reinterpret_cast<Bytef*>(bytes.data() + start), &size,
                   reinterpret_cast<const Bytef*>(packed.data()), packed.size()) != Z_OK ||
        start + size != bytes.size()) {
      source.refuse();
    }
  }
  return bytes;
}

}  // namespace betti::io
