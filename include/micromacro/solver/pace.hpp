#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

#include "micromacro/solver/clock.hpp"
#include "micromacro/solver/time_step.hpp"

namespace micromacro::detail {

/// ceiling = (goal - now) / ceil((goal - now) / usual step)
///
/// The size of the regular steps, and the limits on it.
struct Pace {
  /// The longest step that the run may take.
  [[nodiscard]] const StepLimit& limit() const { return follows_stable ? stable : usual; }

  /// At most `longest`. Under a cap that `is_given`, doubling leads from there to the cap itself.
  [[nodiscard]] double first_step(double longest, bool is_given) const {
    if (longest >= ceiling || !is_given || ceiling >= no_cap) return std::min(longest, ceiling);
    return std::ldexp(ceiling, std::ilogb(longest / ceiling));
  }

  /// Refuses a target in the past, or one that the budget cannot reach.
  void admit(double now, double target, std::int64_t budget) const {
    if (!(target >= now && is_finite(target))) {
      refuse({"advance_to: t = ", target,
              " is not allowed: it must be finite and at least the present time, ", now});
    }
    const double needed = steps_for(target - now, limit().step);
    if (needed <= static_cast<double>(budget)) return;
    refuse({"advance_to: t = ", target, " needs ", needed, " steps of ", Piece(limit().step, 4),
            ", more than step_budget = ", budget, ". The step is set by ", limit().reason,
            ". Raise the budget, or ", cure()});
  }

  /// Ends a call that began at step `first`, if error control has made it use up the budget.
  void require_budget(const Clock& clock, double first, std::int64_t budget) const {
    if (step >= ceiling || clock.steps - first < static_cast<double>(budget)) return;
    fail({"the run used up step_budget = ", budget, " at t = ", clock.time, ", with a step of ",
          step, ". Raise the budget, or give a looser tolerance"});
  }

  /// Chooses a grid of steps that ends on the goal, if the step `is_free` to change.
  void divide(const Clock& clock, bool is_free) {
    const double gap = clock.until(goal);
    const double needed = steps_for(gap, usual.step);
    const double on_grid = std::round(gap / ceiling);
    const bool fresh = clock.elapsed() == 0;
    const bool fits = is_finite(gap) && std::abs(gap - on_grid * ceiling) <= slack(goal);
    if (!fresh && on_grid <= needed && fits) return;
    const double most = step < ceiling && !fresh ? step : infinity;
    ceiling = is_free && needed >= 2 && is_finite(gap) ? gap / needed : usual.step;
    step = std::min(most, ceiling);
  }

  StepLimit stable, usual;
  bool follows_stable = false;
  bool is_stable_known = true;
  double ceiling = limit().step;  // the step unless error control shortens it
  double step = usual.step;
  double goal = no_goal;  // the time that `step` was chosen for

  static constexpr double no_goal = std::numeric_limits<double>::lowest();

 private:
  [[nodiscard]] const char* cure() const {
    if (!is_stable_known) return "give a longer time_step, if the scheme is stable at it";
    if (is_finite(stable.step))
      return "use the implicit strategy with a tolerance, whose step has no limit";
    return "give a tolerance and no time_step, which leaves the step no limit";
  }

  static double steps_for(double gap, double dt) {
    return std::ceil(gap / dt * (1 - 4 * round_off));
  }
};

inline Pace pace_of(const Slab& slab, const Scheme& scheme, const Options& options) {
  if (!options.time_step) require_known_limit("the automatic step", scheme, options);
  const Partition partition = partition_of(scheme, options);
  const StepLimit stable = stability_limit(slab, scheme, partition);
  const StepLimit usual = fixed_step(slab, options, partition, stable);
  return {stable, usual, options.tolerance && !(options.time_step && usual.step < stable.step),
          has_known_limit(scheme.time, partition)};
}

}  // namespace micromacro::detail
