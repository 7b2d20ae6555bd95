#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "micromacro/core/limits.hpp"

namespace micromacro::detail {

/// The time between two jumps in the data. They are sampled only from `earliest` to `latest`, so
/// that it does not matter which side a function gives at the jump itself.
struct Segment {
  double earliest = 0;
  double latest = infinity;
  double end = infinity;

  /// The segment that begins at `origin`.
  static Segment from(double origin, const std::vector<double>& breakpoints) {
    Segment segment{origin};
    for (const double time : breakpoints) {
      if (time == origin) segment.earliest = std::nextafter(time, infinity);
      if (time > origin) segment.end = std::min(segment.end, time);
    }
    segment.latest = std::nextafter(segment.end, 0.0);
    return segment;
  }

  [[nodiscard]] double clamp(double t) const { return std::max(earliest, std::min(t, latest)); }
};

}  // namespace micromacro::detail
