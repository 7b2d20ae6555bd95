#pragma once

#include <new>
#include <type_traits>

#include "micromacro/core/compiler.hpp"
#include "micromacro/core/limits.hpp"

namespace micromacro::detail {

/// Memory that grows, and is copied with its owner.
template <std::size_t Alignment>
class Bytes {
 public:
  Bytes() = default;
  MICROMACRO_OUTLINE Bytes(const Bytes& other) { *this = other; }
  Bytes(Bytes&& other) noexcept { swap(other); }
  MICROMACRO_OUTLINE ~Bytes() { ::operator delete(first_, std::align_val_t{Alignment}); }
  MICROMACRO_OUTLINE Bytes& operator=(const Bytes& other) {
    if (this != &other)
      std::copy_n(other.first_, other.used_, static_cast<char*>(use(other.used_)));
    return *this;
  }
  Bytes& operator=(Bytes&& other) noexcept {
    Bytes(std::move(other)).swap(*this);
    return *this;
  }
  MICROMACRO_OUTLINE void swap(Bytes& other) noexcept {
    std::swap(first_, other.first_);
    std::swap(used_, other.used_);
    std::swap(room_, other.room_);
  }
  [[nodiscard]] bool empty() const { return used_ == 0; }
  void clear() { used_ = 0; }

 protected:
  /// Sets the size, and keeps what was there.
  MICROMACRO_OUTLINE void* use(std::size_t count) {
    if (count > room_) {
      Bytes larger;
      larger.room_ = std::max(count, 2 * used_);
      larger.first_ = static_cast<char*>(::operator new(larger.room_, std::align_val_t{Alignment}));
      std::copy_n(first_, used_, larger.first_);
      swap(larger);
    }
    used_ = count;
    return first_;
  }

  MICROMACRO_OUTLINE void use_zeroed(std::size_t count) {
    const std::size_t before = std::min(used_, count);
    std::fill_n(static_cast<char*>(use(count)) + before, count - before, '\0');
  }

  char* first_ = nullptr;
  std::size_t used_ = 0;
  std::size_t room_ = 0;
};

/// What the library needs of a std::vector, for elements that are copied as bytes. A std::vector of
/// each such type took a tenth of the time to compile the README's program.
template <class T>
class FlatVector : public Bytes<std::max(alignof(T), alignof(std::max_align_t))> {
 public:
  FlatVector() = default;
  explicit FlatVector(std::size_t count) { resize(count); }
  FlatVector(std::size_t count, const T& value) : FlatVector(count) {
    std::fill(begin(), end(), value);
  }

  [[nodiscard]] std::size_t size() const { return this->used_ / sizeof(T); }
  T* data() { return static_cast<T*>(static_cast<void*>(this->first_)); }
  T* begin() { return data(); }
  T* end() { return data() + size(); }
  T& back() { return end()[-1]; }
  [[nodiscard]] const T* data() const {
    return static_cast<const T*>(static_cast<const void*>(this->first_));
  }
  [[nodiscard]] const T* begin() const { return data(); }
  [[nodiscard]] const T* end() const { return data() + size(); }
  [[nodiscard]] const T& back() const { return end()[-1]; }

  void resize(std::size_t count) {
    const std::size_t before = size();
    if constexpr (std::is_trivially_default_constructible_v<T>)
      return this->use_zeroed(count * sizeof(T));
    T* first = static_cast<T*>(this->use(count * sizeof(T)));
    for (std::size_t i = before; i < count; ++i) new (first + i) T();
  }
  void push_back(const T value) {
    const std::size_t used = this->used_ + sizeof(T);
    if (used > this->room_) this->use(used);
    this->used_ = used;
    new (end() - 1) T(value);
  }
  template <class... Arguments>
  T& emplace_back(const Arguments&... arguments) {
    push_back(T(arguments...));
    return back();
  }
};

template <class T>
using VectorOf = std::conditional_t<std::is_trivially_copyable_v<T> && !std::same_as<T, double>,
                                    FlatVector<T>, std::vector<T>>;

/// A vector that takes Eigen's signed indices. One of doubles is a std::vector, as results are.
template <std::movable T>
class Buffer : public VectorOf<T> {
 public:
  Buffer() = default;
  explicit Buffer(Index count) : VectorOf<T>(static_cast<std::size_t>(count)) {}
  Buffer(Index count, const T& value) : VectorOf<T>(static_cast<std::size_t>(count), value) {}

  [[nodiscard]] Index count() const { return static_cast<Index>(this->size()); }
  T& operator[](Index i) { return this->data()[i]; }
  const T& operator[](Index i) const { return this->data()[i]; }
};

/// to += factor from, where entries that either lacks count as zeros.
inline void add_multiple(std::vector<double>& to, double factor, const std::vector<double>& from) {
  if (to.size() < from.size()) to.resize(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) to[i] += factor * from[i];
}

}  // namespace micromacro::detail
