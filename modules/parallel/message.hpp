#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace betti::parallel {

/// Values on their way to another rank of the same program. They come out in the order in which
/// they went in, and each starts a word of its own.
class Message {
 public:
  using Word = std::uint64_t;

  explicit Message(std::size_t words = 0) : words_(words) {}

  [[nodiscard]] std::span<Word> words() { return words_; }
  [[nodiscard]] bool has_more() const { return next_ < words_.size(); }

  /// Without their number, which the reader must know.
  template <class T>
  void put_values(const T* values, std::size_t count) {
    const std::size_t end = words_.size();
    words_.resize(end + words_for<T>(count));
    copy_bytes(words_.data() + end, values, count * sizeof(T));
  }
  template <class T>
  void take_values(T* values, std::size_t count) {
    copy_bytes(values, words_.data() + next_, count * sizeof(T));
    next_ += words_for<T>(count);
  }

  /// Plain data, strings, and vectors of any of these.
  template <class... T>
  void put(const T&... values) {
    (put_one(values), ...);
  }
  template <class... T>
  void take(T&... values) {
    (take_one(values), ...);
  }

 private:
  template <class T>
  static constexpr bool is_plain = std::is_trivially_copyable_v<T>;

  template <class T>
  static std::size_t words_for(std::size_t count) {
    static_assert(is_plain<T>);
    return (count * sizeof(T) + sizeof(Word) - 1) / sizeof(Word);
  }
  static void copy_bytes(void* to, const void* from, std::size_t count) {
    if (count > 0) {
      std::memcpy(to, from, count);
    }
  }

  template <class T>
  void put_one(const T& value) {
    if constexpr (is_plain<T>) {
      put_values(&value, 1);
    } else if constexpr (put_one_by_one<T>) {
      put(value.size());
      for (const auto& element : value) {
        put(element);
      }
    } else {
      put(value.size());
      put_values(value.data(), value.size());
    }
  }
  template <class T>
  void take_one(T& value) {
    if constexpr (is_plain<T>) {
      take_values(&value, 1);
    } else {
      std::size_t count = 0;
      take(count);
      value.resize(count);
      if constexpr (put_one_by_one<T>) {
        for (auto& element : value) {
          take(element);
        }
      } else {
        take_values(value.data(), count);
      }
    }
  }
  template <class List>
  static constexpr bool put_one_by_one = !is_plain<typename List::value_type>;

  std::vector<Word> words_;
  std::size_t next_ = 0;
};

}  // namespace betti::parallel
