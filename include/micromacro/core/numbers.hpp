#pragma once

#include <concepts>
#include <initializer_list>
#include <vector>

namespace micromacro::detail {

/// A list of numbers, written in braces or held in a std::vector or an Eigen vector.
struct Numbers {
  Numbers(std::initializer_list<double> list) : values(list) {}

  template <class Range>
    requires requires(const Range& range) {
      { *range.begin() } -> std::convertible_to<double>;
    }
  Numbers(const Range& range) : values(range.begin(), range.end()) {}

  std::vector<double> values;
};

}  // namespace micromacro::detail
