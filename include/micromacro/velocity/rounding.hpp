#pragma once

#include "micromacro/core/errors.hpp"

// Data that rounding has put just outside their range, which are taken for the end of it.
namespace micromacro {

/// Of a number near 1 in single precision, after a few operations, or typed with seven digits.
inline constexpr double data_rounding = 1e-6;

/// A share or a cosine. One that is out of range by more than rounding stays so, and is refused.
inline double snap_to_range(double value, double least, double most) {
  return detail::is_between(value, least - data_rounding, most + data_rounding)
             ? std::clamp(value, least, most)
             : value;
}

/// A cross section that may be the total less the `other` one. A gain by more than a thousandth
/// across the layer, a round figure, would show in the results, and so may be meant.
inline double snap_cross_section(double value, double other, double thickness) {
  const bool is_rounding = detail::is_finite(other) &&
                           detail::is_between(-value, 0, data_rounding * other) &&
                           -value <= detail::quotient(1e-3, thickness);
  return is_rounding ? 0 : value;
}

}  // namespace micromacro
