#pragma once

#include "micromacro/space/basis.hpp"

// The range of a cell's polynomial.
namespace micromacro::detail {

struct Range {
  double least, most;

  [[nodiscard]] Range with(double value) const {
    return {std::min(least, value), std::max(most, value)};
  }
  /// So that rounding alone breaks no bound.
  [[nodiscard]] Range widened() const { return {least * (1 - 1e-9), most * (1 + 1e-9)}; }
};

/// Sure bounds on a polynomial less its mean.
inline Range swing_of(const CellModes& modes, int order) {
  constexpr int parts = 64;
  Range swing{0, 0};
  for (int point = 0; point <= parts; ++point) {
    Legendre basis(2.0 * point / parts - 1);
    double value = 0;
    for (int i = 1; i < order; ++i) {
      basis.raise();
      value += modes[i] * basis.value();
    }
    swing = swing.with(value);
  }
  // What can hide between the points, by the largest second derivative of each P_i.
  double hidden = 0;
  for (int i = 1; i < order; ++i) {
    const double curvature = (i - 1) * i * (i + 1) * (i + 2) / 8.0;
    hidden += std::abs(modes[i]) * (curvature / (2 * parts * parts) + 64 * round_off);
  }
  return {swing.least - hidden, swing.most + hidden};
}

/// Scales a polynomial toward its mean until all of it is in the range, as Zhang and Shu do.
inline CellModes confined(CellModes modes, int order, const Range& range) {
  const Range swing = swing_of(modes, order);
  if (swing.most == 0) return modes;
  const double share =
      std::min((range.least - modes[0]) / swing.least, (range.most - modes[0]) / swing.most);
  for (int i = 1; i < order; ++i) modes[i] *= std::clamp(share, 0.0, 1.0);
  return modes;
}

}  // namespace micromacro::detail
