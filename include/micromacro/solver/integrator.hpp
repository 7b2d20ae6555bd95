#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "micromacro/solver/blow_up.hpp"
#include "micromacro/solver/error_control.hpp"
#include "micromacro/solver/starter.hpp"

namespace micromacro::detail {

/// The time loop. Each of its parts has one job, and only the trajectory holds levels.
class Integrator {
 public:
  Integrator(const Problem& problem, const Scheme& chosen, const Options& given,
             StageFactory factory)
      : scheme(validated(chosen)),
        options(validated(given, scheme)),
        segment(Segment::from(0, problem.breakpoints)),
        trajectory(Stepper(make_slab(problem, scheme, options), factory,
                           scheme.partition().streaming ? scheme.time.index : 1, options.limiter,
                           segment.earliest)),
        pace(pace_of(slab(), scheme, options)),
        starter(slab(), scheme, options),
        guard{size_of(slab(), trajectory.shown())},
        instant_(round_off * std::min(pace.usual.step, 1 / fastest_rate(slab()))) {
    if (options.tolerance) control.emplace(slab(), scheme.time, *options.tolerance);
  }

  [[nodiscard]] const Slab& slab() const { return trajectory.stepper.slab(); }

  /// Takes one step, which ends at `target` if that is within reach.
  void step_towards(double target) {
    if (clock.steps > 0) check_size(false);
    if (clock.time == segment.end) restart();
    const double stop = std::min(target, segment.end);
    if (stop != pace.goal) plan(stop);
    while (!attempt(stop)) {
    }
    // An instability in g soon shows in rho.
    check_size(std::fmod(clock.steps, 256) == 0);
  }

  Scheme scheme;
  Options options;
  Clock clock;
  Segment segment;
  Trajectory trajectory;
  Pace pace;
  Starter starter;
  BlowUpGuard guard;
  std::optional<ErrorControl> control;

 private:
  void restart() {
    trajectory.restart(std::nextafter(clock.time, infinity));
    clock.restart();
    segment = Segment::from(clock.time, slab().problem.breakpoints);
    pace.goal = Pace::no_goal;
  }

  void plan(double stop) {
    pace.goal = stop;
    const bool fresh = clock.elapsed() == 0;
    if (!control) pace.divide(clock, starter.is_free(clock));
    if (control && fresh) {
      pace.step = std::min(pace.limit().step,
                           control->first_step(slab(), pace.usual.step, clock.until(stop)));
      control->restart(pace.step);
    }
    if (fresh) starter.plan(trajectory, pace.step);
  }

  /// Returns false if error control rejects the step.
  bool attempt(double stop) {
    if (clock.until(stop) <= std::max(slack(stop), instant_)) {
      clock.time = stop;
      return true;
    }
    const Leg leg = clock.leg(starter.next_step(clock, trajectory, span(pace.step)), stop);
    const Recipe recipe = starter.recipe(clock, trajectory.history);
    const int slot = trajectory.take(recipe, span(leg.dt), leg, !control);
    if (control && !passes(trajectory.stepper.level(slot), leg)) return false;

    const bool was_starting = is_starting();
    trajectory.keep(slot, leg, recipe.depth);
    clock.advance(leg, stop);
    guard.after_step(leg.dt, trajectory.stepper.take_data_size());
    if (was_starting && !is_starting() && starter.works_in_place() && !control)
      trajectory.free_spare_levels();
    return true;
  }

  bool passes(const Level& made, const Leg& leg) {
    const double elapsed = clock.elapsed() + leg.dt;
    const double excess =
        control->excess(slab(), made, trajectory.stepper.forcing(), leg.dt, elapsed);
    const double shorter = control->retry(leg.dt, excess, elapsed);
    if (shorter < leg.dt) {
      pace.step = shorter;
      return false;
    }
    if (!leg.is_aside)
      pace.step = std::min(pace.limit().step, control->accept(made, leg.dt, excess));
    return true;
  }

  void check_size(bool thorough) {
    const double size = trajectory.size(thorough);
    if (!guard.allows(size)) guard.report(scheme, clock.time, size, pace, starter.grades());
  }

  [[nodiscard]] bool is_starting() const { return starter.is_starting(clock, trajectory.history); }
  [[nodiscard]] Span span(double dt) const { return {clock.newest(), dt, segment}; }

  double instant_;  // a time in which nothing changes
};

}  // namespace micromacro::detail
