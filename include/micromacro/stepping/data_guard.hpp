#pragma once

#include "micromacro/diagnostics/data_checks.hpp"
#include "micromacro/diagnostics/probe.hpp"
#include "micromacro/stepping/clock.hpp"

namespace micromacro::detail {

/// Checks on the user's functions that hold whatever sets the step: whether they have changed since
/// the last call, and whether the mesh, the ordinates and the clock can hold them.
class DataGuard {
 public:
  MICROMACRO_COLD DataGuard(const Discretisation& slab, const Forcing& forcing, double start)
      : probe(slab, forcing), warnings(audit_materials(slab)), times_{start, start} {
    values_ = {probe(slab, start), probe(slab, start)};
    is_repeatable = same(values_[0], values_[1]);
    audit_initial(slab, warnings);
    audit_data(slab, start, warnings);
    if (is_repeatable) return;
    warnings.push_back({Warning::Kind::time, slab.problem.mesh.left(), slab.problem.mesh.right(), 1,
                        "the data differ between two calls at one time, so the steps cannot be "
                        "fitted to them: make them functions of their arguments"});
  }

  /// Notes the data now and within the last step.
  void remember(const Discretisation& slab, const Clock& clock, const Segment& segment) {
    if (!slab.is_driven()) return;
    const double past = clock.time > clock.newest() ? clock.time - clock.newest() : clock.gap;
    const FixedArray<double, 2> times{segment.clamp(clock.time),
                                      segment.clamp(clock.time - 0.38 * past)};
    values_ = {probe(slab, times[0]), probe(slab, times[1])};
    times_ = times;
  }

  [[nodiscard]] bool has_changed(const Discretisation& slab) const {
    return is_repeatable &&
           !(same(probe(slab, times_[0]), values_[0]) && same(probe(slab, times_[1]), values_[1]));
  }

  /// Looks at the data on the way to a stop. That is costly, so it looks once in each segment, and
  /// at several times only when the run has doubled in length.
  void audit(const Discretisation& slab, const Clock& clock, const Segment& segment, double stop) {
    if (!slab.is_driven() || !is_repeatable) return;
    const bool is_new = clock.time == clock.origin;
    if (is_new) require_lasting(slab, clock.origin, stop);
    const double length = stop - slab.problem.start_time;
    if (length >= 2 * audited_) {
      audit_between(slab, segment.clamp(clock.time), segment.clamp(stop), thorough);
      audited_ = length;
    } else if (is_new) {
      audit_between(slab, segment.clamp(clock.time), segment.clamp(stop), 1);
    }
  }

  /// Catches up with a run that was loaded, whose warnings no file holds.
  void resume(const Discretisation& slab, const Clock& clock, const Segment& segment) {
    remember(slab, clock, segment);
    for (double from = slab.problem.start_time; from < clock.time && slab.is_driven();) {
      const double to = std::min(clock.time, Segment::from(from, slab.breakpoints).end);
      if (is_repeatable) audit_between(slab, from, to, to == clock.time ? thorough : 1);
      from = to;
    }
  }

  Probe probe;
  std::vector<Warning> warnings;
  bool is_repeatable = true;

 private:
  /// The times of a thorough look. It is not critical, and the odd shares here only avoid round
  /// times.
  static constexpr int thorough = 16;

  void audit_between(const Discretisation& slab, double from, double to, int times) {
    for (int n = 0; n < times; ++n)
      audit_data(slab, from + (n + 0.47) / times * (to - from), warnings);
  }

  /// Refuses a pulse between two breakpoints that rounding cannot tell apart.
  MICROMACRO_COLD void require_lasting(const Discretisation& slab, double now, double stop) const {
    const double instant = std::max(Segment::margin(now), shortest_time / fastest_rate(slab));
    const std::vector<double>& breakpoints = slab.breakpoints;
    if (stop - now > instant && std::ranges::count(breakpoints, now) < 2) return;
    const double end = stop - now > instant ? now : stop;
    if (std::ranges::count(breakpoints, end) == 0) return;
    const Signals inside = probe(slab, now + (end - now) / 2);
    const Signals after = probe(slab, end + instant);
    const Signals before = now == 0 ? after : probe(slab, now - instant);
    for (int n = 0; n < 3; ++n) {
      if (std::abs(inside[n]) <= 100 * std::max(std::abs(before[n]), std::abs(after[n]))) continue;
      refuse({"breakpoints: the pulse from t = ", now, " to ", end,
              " is not allowed: it must last ", FormatArg(instant, 2),
              " at least. Make it longer and weaker, or put it in the initial data"});
    }
  }

  FixedArray<double, 2> times_;
  FixedArray<Signals, 2> values_{};
  double audited_ = 0;
};

}  // namespace micromacro::detail
