#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace betti::kernels {

/// Asks the system to back a large block with huge pages. Filling it then takes far fewer faults.
void prefer_huge_pages(void* data, std::size_t bytes);

/// A vector load that straddles two cache lines costs twice.
template <class T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t line{64};

  CacheLineAllocator() = default;
  template <class U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* data = ::operator new(count * sizeof(T), line);
    prefer_huge_pages(data, count * sizeof(T));
    return static_cast<T*>(data);
  }
  void deallocate(T* data, std::size_t /*count*/) { ::operator delete(data, line); }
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
