#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <type_traits>
#include <vector>

#include "dense/aligned.hpp"

namespace betti::kernels {

struct ArenaBlock {
  struct Release {
    void operator()(void* block) const { ::operator delete(block); }
  };

  std::unique_ptr<void, Release> start;
  std::size_t size = 0;
};

/// While one of these lives, an arena that ends leaves its large blocks to later ones. That spares
/// the system clearing them again, which is a tenth of a small solve.
class BlockReuse {
 public:
  BlockReuse();
  ~BlockReuse();
  BlockReuse(const BlockReuse&) = delete;
  BlockReuse& operator=(const BlockReuse&) = delete;
};

/// Memory for many tables that are freed together. They lie side by side in large blocks, so small
/// tables get huge pages too.
class Arena {
 public:
  Arena() = default;
  ~Arena();
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;

  /// Aligned to a cache line, and valid as long as the arena. Threads may call it at the same time.
  void* take(std::size_t bytes);

 private:
  std::mutex mutex_;
  std::vector<ArenaBlock> blocks_;
  void* next_ = nullptr;
  std::size_t left_ = 0, taken_ = 0;
};

/// Takes from an arena, or else from the heap, as copies do. It does not clear what it gives.
template <class T>
struct TableAllocator {
  using value_type = T;
  using propagate_on_container_move_assignment = std::true_type;
  using propagate_on_container_swap = std::true_type;

  TableAllocator() = default;
  explicit TableAllocator(Arena* from) : arena(from) {}
  template <class U>
  explicit TableAllocator(const TableAllocator<U>& other) : arena(other.arena) {}
  [[nodiscard]] TableAllocator select_on_container_copy_construction() const { return {}; }

  T* allocate(std::size_t count) {
    return arena != nullptr ? static_cast<T*>(arena->take(count * sizeof(T)))
                            : CacheLineAllocator<T>().allocate(count);
  }
  void deallocate(T* data, std::size_t count) {
    if (arena == nullptr) {
      CacheLineAllocator<T>().deallocate(data, count);
    }
  }
  void construct(T* /*place*/) {}
  bool operator==(const TableAllocator&) const = default;

  Arena* arena = nullptr;
};

/// Numbers that are written before they are read: `resize` leaves them undefined.
template <class T>
using Table = std::vector<T, TableAllocator<T>>;

template <class T>
Table<T> make_table(std::size_t count, Arena* arena) {
  return Table<T>(count, TableAllocator<T>(arena));
}

}  // namespace betti::kernels
