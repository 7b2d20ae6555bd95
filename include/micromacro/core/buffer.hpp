#pragma once

#include <concepts>
#include <cstddef>
#include <vector>

#include "micromacro/core/limits.hpp"

namespace micromacro::detail {

/// A std::vector that takes Eigen's signed indices.
template <std::movable T>
class Buffer : public std::vector<T> {
 public:
  Buffer() = default;
  explicit Buffer(Index count) : std::vector<T>(static_cast<std::size_t>(count)) {}

  [[nodiscard]] Index count() const { return static_cast<Index>(this->size()); }
  T& operator[](Index i) { return this->data()[i]; }
  const T& operator[](Index i) const { return this->data()[i]; }
};

}  // namespace micromacro::detail
