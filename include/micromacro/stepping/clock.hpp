#pragma once

#include "micromacro/core/limits.hpp"

namespace micromacro::detail {

/// Times this close to `time` are the same but for rounding.
inline double slack(double time) { return is_finite(time) ? 4 * round_off * std::abs(time) : 0; }

/// One step on the way to a stop.
struct Step {
  double dt;
  /// It is cut short to end on the stop, so no later step may read it.
  bool is_output;
  bool arrives;
};

/// the newest level of the history is at origin + anchor + count * gap
///
/// Where a run stands in time. Counting equal steps gathers no rounding, as adding them would.
struct Clock {
  double time = 0;    // of the level that the user sees
  double origin = 0;  // where the run last started
  double anchor = 0;
  double count = 0;
  double gap = 0;
  double steps = 0;

  [[nodiscard]] double elapsed() const { return anchor + count * gap; }
  [[nodiscard]] double newest() const { return origin + elapsed(); }
  [[nodiscard]] double until(double stop) const { return stop - origin - elapsed(); }

  /// The step to take when `whole` is due.
  [[nodiscard]] Step next(double whole, double stop) const {
    const double remaining = until(stop);
    const bool is_output = whole > remaining + slack(stop);
    return {is_output ? remaining : whole, is_output, whole >= remaining - slack(stop)};
  }

  void advance(const Step& step, double stop) {
    if (!step.is_output) {
      if (step.dt != gap) *this = {time, origin, elapsed(), 0, step.dt, steps};
      count += 1;
    }
    time = step.arrives ? stop : std::max(time, newest());
    steps += 1;
  }

  void restart() { *this = {.time = time, .origin = time, .steps = steps}; }
};

/// The shortest time that a step may take, in units of the slab's own fastest. It keeps the square
/// of a step, and of its inverse, far from the ends of a double's range.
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
