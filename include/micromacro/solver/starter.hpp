#pragma once

#include <algorithm>
#include <cmath>

#include "micromacro/solver/start.hpp"
#include "micromacro/solver/trajectory.hpp"

namespace micromacro::detail {

/// Says which scheme takes the next step and how long that may be, from the first graded step until
/// the run's own scheme has its full history and its full step.
class Starter {
 public:
  Starter(const Slab& slab, const Scheme& scheme, const Options& options)
      : options_(options),
        time_(scheme.time),
        partition_(partition_of(scheme, options)),
        main_(uniform_table(scheme.time)),
        one_step_(one_step_table()),
        // Runge-Kutta steps are only second order at a close-loop wall, so there they must be far
        // shorter than Strategy 3's own.
        ramps_(is_bdf() && main_.levels > 1 && !options.tolerance &&
               (options.start == Start::bdf_ramp ||
                (grades() && partition_.is_coupled() && !partition_.streaming &&
                 slab.has_close_loop()))) {}

  [[nodiscard]] bool is_grading(const Clock& clock) const { return clock.elapsed() < graded_span; }
  [[nodiscard]] bool is_starting(const Clock& clock, const History& history) const {
    return is_grading(clock) || history.size < main_.levels;
  }
  /// Whether the size of the step may change at no cost in accuracy.
  [[nodiscard]] bool is_free(const Clock& clock) const {
    return clock.elapsed() == 0 || (main_.levels == 1 && !is_grading(clock));
  }
  /// Whether a step needs no level beyond the history.
  [[nodiscard]] bool works_in_place(const Clock& clock, const History& history) const {
    return main_.stages == 1 && !is_starting(clock, history);
  }

  /// Plans the way from the newest level to steps of dt.
  void plan(const Trajectory& trajectory, double dt) {
    if (!grades()) return;
    graded_span = ramps_ ? dt / 256 : dt;
    graded_first = std::min(graded_span, std::ldexp(dt, -levels_to_grade(trajectory, dt)));
  }

  /// Ends the grading, once error control has asked for steps of dt.
  void cut_short(const Clock& clock, double dt) {
    if (is_grading(clock)) graded_first = graded_span = clock.elapsed() > 0 ? clock.elapsed() : dt;
  }

  /// The next step, where `span` has the full one.
  double next_size(const Clock& clock, Trajectory& trajectory, const Span& span) const {
    const History& history = trajectory.history;
    if (is_grading(clock)) return std::max(graded_first, clock.elapsed());
    if (!ramps_) return span.dt;
    if (grades() || !is_starting(clock, history))
      return std::min(span.dt, options_.ramp_ratio * history.gaps[0]);
    return ramp_step(trajectory.stepper, history, span, partition_, trajectory.held(), options_,
                     main_.levels);
  }

  [[nodiscard]] Step step(const Clock& clock, const History& history, const Leg& leg,
                          const Span& span) const {
    const int depth = is_grading(clock) ? 1 : main_.levels;
    // Strategy 2 cannot leave an initial layer, and Runge-Kutta costs Strategy 1 its order in g.
    const Recipe first{
        one_step_, grades() && !partition_.is_coupled() ? Strategy3::partition : partition_, depth};
    // Only BDF has coefficients for unequal steps.
    const bool starts = (is_starting(clock, history) && options_.start != Start::bdf_ramp) ||
                        (!is_bdf() && !history.has_gaps_of(leg.dt));
    return {starts ? first : Recipe{main_, partition_, depth}, first, leg, span};
  }

  double graded_first = 0;  // the first step of the graded start, and the time that it covers
  double graded_span = 0;

 private:
  [[nodiscard]] bool grades() const { return is_graded(options_.start); }
  [[nodiscard]] bool is_bdf() const { return time_.family == TimeFamily::imex_bdf; }

  [[nodiscard]] StepTable one_step_table() const {
    if (!is_bdf() && time_.family != TimeFamily::custom_multistep) return main_;
    const int order = std::max(1, time_.order() - (options_.start == Start::runge_kutta ? 1 : 0));
    return partition_.streaming ? radau_table(radau_stages(order)) : one_step_imex(order);
  }

  [[nodiscard]] int levels_to_grade(const Trajectory& trajectory, double dt) const {
    const bool automatic = options_.start == Start::automatic;
    // A tolerance makes the first step tiny, and Radau's order holds for rough data too.
    if (options_.tolerance || (automatic && time_.family == TimeFamily::radau)) return 0;
    const Slab& slab = trajectory.slab();
    return graded_levels(slab, time_.order(), dt,
                         automatic ? roughness(slab, trajectory.newest()) : 1);
  }

  Options options_;
  TimeMethod time_;
  Partition partition_;
  StepTable main_, one_step_;
  bool ramps_;
};

}  // namespace micromacro::detail
