#pragma once

#include <cstdint>

#include "micromacro/core/small.hpp"

// What the two kinds of table share when they are checked.
namespace micromacro::detail {

/// Why a scheme cannot be run. strategy/rules.hpp has a sentence for each.
enum class Flaw : std::uint8_t {
  none,
  order,
  streaming,
  pairing,
  multistep_size,
  multistep_consistency,
  multistep_diagonal,
  zero_stability,
  tableau_size,
  tableau_consistency,
  tableau_diagonal,
};

/// An order condition holds to this, since papers print their coefficients to ten digits.
inline constexpr double condition_tolerance = 1e-8;
/// Two tables are one if they differ by no more than a few roundings.
inline constexpr double same_coefficient = 1e-14;

constexpr bool is_close(double a, double b, double tolerance = condition_tolerance) {
  return a - b <= tolerance && b - a <= tolerance;
}

template <Linear T, int Size>
constexpr bool is_close(const Small<T, Size>& a, const Small<T, Size>& b,
                        double tolerance = condition_tolerance) {
  for (int i = 0; i < Size; ++i) {
    if (!is_close(a[i], b[i], tolerance)) return false;
  }
  return true;
}

}  // namespace micromacro::detail
