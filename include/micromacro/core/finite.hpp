#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace micromacro::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// Under -ffast-math the compiler takes every number to be finite, and folds away std::isfinite and
// each comparison with infinity. These look at the bits, through a volatile that it cannot see
// past.
#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__

inline constexpr std::uint64_t infinity_bits = std::uint64_t{0x7ff} << 53U;

/// The bits of a number without its sign. They grow with its magnitude, and NaN has the largest.
inline std::uint64_t magnitude_bits(double value) {
  const volatile auto bits = std::bit_cast<std::uint64_t>(value);
  return bits << 1U;
}
inline bool is_finite(double value) { return magnitude_bits(value) < infinity_bits; }
inline bool is_nan(double value) { return magnitude_bits(value) > infinity_bits; }

#else

inline bool is_finite(double value) { return std::isfinite(value); }
inline bool is_nan(double value) { return std::isnan(value); }

#endif

/// False for NaN.
inline bool is_between(double value, double least, double most) {
  return !is_nan(value) && value >= least && value <= most;
}

/// a / b for a > 0 and b >= 0. It is infinite at b = 0, but raises no flag that a program may trap.
inline double quotient(double a, double b) { return b > 0 ? a / b : infinity; }

}  // namespace micromacro::detail
