#include "dense/arena.hpp"

#include <algorithm>

namespace betti::kernels {

namespace {

// The blocks that wait for an arena.
class Spares {
 public:
  static Spares& all() {
    static Spares spares;
    return spares;
  }

  void count_users(int change) {
    const std::lock_guard lock(mutex_);
    blocks_.reserve(change > 0 ? 512 : 0);  // A destructor must not allocate.
    users_ += change;
    if (users_ == 0) {
      blocks_.clear();
      bytes_ = 0;
    }
  }

  void offer(ArenaBlock block) {
    constexpr std::size_t least_bytes = std::size_t{4} << 20;
    constexpr std::size_t most_bytes = std::size_t{2} << 30;
    const std::lock_guard lock(mutex_);
    if (users_ > 0 && block.size >= least_bytes && bytes_ + block.size <= most_bytes &&
        blocks_.size() < blocks_.capacity()) {
      bytes_ += block.size;
      blocks_.push_back(std::move(block));
    }
  }

  // One of at least `least` bytes and about `wanted`, or else a new one.
  ArenaBlock take(std::size_t least, std::size_t wanted) {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find_if(blocks_, [&](const ArenaBlock& block) {
      return block.size >= least && block.size <= 2 * wanted;
    });
    if (found == blocks_.end()) {
      ArenaBlock block{{::operator new(wanted), {}}, wanted};
      prefer_huge_pages(block.start.get(), wanted);
      return block;
    }
    ArenaBlock block = std::move(*found);
    blocks_.erase(found);
    bytes_ -= block.size;
    return block;
  }

 private:
  std::mutex mutex_;
  std::vector<ArenaBlock> blocks_;
  std::size_t bytes_ = 0;
  int users_ = 0;
};

}  // namespace

BlockReuse::BlockReuse() { Spares::all().count_users(1); }
BlockReuse::~BlockReuse() { Spares::all().count_users(-1); }

Arena::~Arena() {
  for (ArenaBlock& block : blocks_) {
    Spares::all().offer(std::move(block));
  }
}

// Blocks grow with the arena, so a small job takes little. What is left of one is never touched.
void* Arena::take(std::size_t bytes) {
  constexpr std::size_t line = 64;
  constexpr std::size_t largest_block = std::size_t{128} << 20;
  const std::lock_guard lock(mutex_);
  if (std::align(line, bytes, next_, left_) == nullptr) {
    const std::size_t size = std::max(bytes + line, std::min(taken_, largest_block));
    const ArenaBlock& block = blocks_.emplace_back(Spares::all().take(bytes + line, size));
    next_ = block.start.get();
    left_ = block.size;
    std::align(line, bytes, next_, left_);
  }
  void* const start = next_;
  next_ = static_cast<char*>(next_) + bytes;
  left_ -= bytes;
  taken_ += bytes;
  return start;
}

}  // namespace betti::kernels
