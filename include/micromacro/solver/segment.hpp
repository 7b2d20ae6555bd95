#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "micromacro/core/limits.hpp"

namespace micromacro::detail {

/// The shortest time that a step may take, in units of the slab's own fastest.
inline constexpr double shortest_time = 1e-80;

/// The time between two jumps in the data. They are sampled only from `earliest` to `latest`, so it
/// does not matter on which side of a breakpoint rounding has put the jump itself.
struct Segment {
  double earliest = 0;
  double latest = infinity;
  double end = infinity;

  /// How far a jump may be from its breakpoint. It allows for a time that was added up in a loop.
  static double margin(double time) { return 256 * round_off * std::abs(time); }

  /// The segment that begins at `origin`.
  static Segment from(double origin, const std::vector<double>& breakpoints) {
    Segment segment{origin};
    bool follows_jump = false;
    for (const double time : breakpoints) {
      follows_jump |= time <= origin && time >= origin - margin(origin);
      if (time > origin) segment.end = std::min(segment.end, time);
    }
    const double half = (segment.end - origin) / 2;
    if (follows_jump)
      segment.earliest =
          std::max(std::nextafter(origin, infinity), origin + std::min(margin(origin), half));
    if (is_finite(segment.end))
      segment.latest = std::min(std::nextafter(segment.end, origin),
                                segment.end - std::min(margin(segment.end), half));
    return segment;
  }

  [[nodiscard]] double clamp(double t) const { return std::max(earliest, std::min(t, latest)); }
};

/// Where a step lies.
struct Span {
  double from;
  double dt;
  Segment segment;
};

}  // namespace micromacro::detail
