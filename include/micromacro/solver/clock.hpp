#pragma once

#include <algorithm>
#include <cmath>

#include "micromacro/core/limits.hpp"

namespace micromacro::detail {

/// Times this close to `time` are the same but for rounding.
inline double slack(double time) { return is_finite(time) ? 4 * round_off * std::abs(time) : 0; }

/// One step on the way to a stop.
struct Leg {
  double dt;
  /// It is cut short to end on the stop, so no later step may read it.
  bool is_aside;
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
  [[nodiscard]] Leg leg(double whole, double stop) const {
    const double remaining = until(stop);
    const bool is_aside = whole > remaining + slack(stop);
    return {is_aside ? remaining : whole, is_aside, whole >= remaining - slack(stop)};
  }

  void advance(const Leg& leg, double stop) {
    if (!leg.is_aside) {
      if (leg.dt != gap) *this = {time, origin, elapsed(), 0, leg.dt, steps};
      count += 1;
    }
    time = leg.arrives ? stop : std::max(time, newest());
    steps += 1;
  }

  void restart() { *this = {.time = time, .origin = time, .steps = steps}; }
};

}  // namespace micromacro::detail
