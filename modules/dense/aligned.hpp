#pragma once

#include <cstddef>
#include <vector>

namespace betti::kernels {

/// Asks the system to back a large block with huge pages. Filling it then takes far fewer faults.
void prefer_huge_pages(void* data, std::size_t bytes);

/// A block that starts on a cache line: a vector load that straddles two lines costs twice.
void* allocate_lines(std::size_t bytes);
void free_lines(void* data);

template <class T>
struct CacheLineAllocator {
  using value_type = T;

  CacheLineAllocator() = default;
  template <class U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_lines(count * sizeof(T))); }
  void deallocate(T* data, std::size_t /*count*/) { free_lines(data); }
  bool operator==(const CacheLineAllocator&) const = default;
};

template <class T>
using Aligned = std::vector<T, CacheLineAllocator<T>>;

/// Room for numbers that are written before they are read, so not cleared.
template <class T>
class Scratch {
 public:
  explicit Scratch(std::size_t count) : data_(CacheLineAllocator<T>().allocate(count)) {}
  ~Scratch() { CacheLineAllocator<T>().deallocate(data_, 0); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] T* data() const { return data_; }

 private:
  T* data_;
};

}  // namespace betti::kernels
