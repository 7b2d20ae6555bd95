#pragma once

#include "support/figure.hpp"

namespace slab {

/// How far down the values of a panel mean anything.
struct Floors {
  /// The least value on a log axis.
  double faintest;
  /// The least range of a linear axis, which keeps rounding from filling it.
  double noise = 0;
  /// Whether any value that a linear axis would flatten calls for a log axis, as in a spectrum.
  bool each_counts = false;
};

/// Chooses the axis of a panel's values: a log axis if much of it lies decades below the largest.
/// Values that are `signed_by_nature` are then drawn as magnitudes.
void fit_scale(support::Panel& panel, const Floors& floors, bool signed_by_nature = false);

}  // namespace slab
