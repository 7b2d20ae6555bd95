#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <optional>
#include <vector>

#include "micromacro/solver/blow_up.hpp"
#include "micromacro/solver/data_guard.hpp"
#include "micromacro/solver/error_control.hpp"
#include "micromacro/solver/starter.hpp"

namespace micromacro::detail {

/// The time loop. Each of its parts has one job, and only the trajectory holds levels. It is a
/// template so that a project can compile it once, as it does the stages.
template <std::derived_from<Trajectory> Levels>
class TimeLoop {
 public:
  TimeLoop(const Problem& problem, const Scheme& chosen, const Options& given, StageFactory factory,
           std::shared_ptr<const Overlay> overlay = {})
      : scheme(validated(chosen)),
        options(validated(given, scheme)),
        clock{problem.start_time, problem.start_time},
        segment(Segment::from(problem.start_time, problem.breakpoints)),
        trajectory(Stepper(make_slab(problem, scheme, options, false, std::move(overlay)), factory,
                           most_nodes(scheme), options.limiter, segment.earliest)),
        pace(pace_of(slab(), scheme, options)),
        starter(slab(), scheme, options),
        guard{slab().overlay ? BlowUpGuard::none : size_of(slab(), trajectory.shown())},
        data(slab(), trajectory.stepper.forcing(), segment.earliest),
        instant_(std::min(pace.usual.step, 1 / fastest_rate(slab()))) {
    segment = Segment::from(problem.start_time, slab().breakpoints);
    if (options.tolerance || (!options.time_step && data.is_repeatable))
      control.emplace(trajectory, data.probe, scheme, options);
  }

  [[nodiscard]] const Slab& slab() const { return trajectory.slab(); }

  /// Those about the data and the steps.
  [[nodiscard]] std::vector<Warning> warnings() const {
    std::vector<Warning> found = data.warnings;
    if (scheme.partition().streaming)
      audit_rest(slab(), std::max(clock.gap, clock.time - clock.newest()), found);
    const Level& shown = trajectory.shown();
    for (int s = 0; s < 2; ++s) audit_beams(slab(), shown.beam_error(s), shown.supplied[s], found);
    return found;
  }

  /// Runs to `target`, for as long as goes_on() says so after each step.
  void advance_to(double target, const std::function<bool()>& goes_on) {
    pace.admit(clock.time, target, options.step_budget);
    if (options.shortest_feature) {
      require_between("the span of the call over shortest_feature",
                      (target - clock.time) / *options.shortest_feature, 0,
                      static_cast<double>(options.step_budget));
    }
    begin(target, (target - clock.time) / 1024, data.has_changed(slab()));
    for (const double first = clock.steps; clock.time < target;) {
      pace.require_budget(clock, first, options.step_budget);
      step_towards(target);
      if (!goes_on()) break;
    }
    data.remember(slab(), clock, segment);
  }

  void step() {
    // A step from the grid reads no old data, and a restart in each would never get past its start.
    begin(clock.time + std::max(pace.usual.step, pace.step), infinity,
          trajectory.is_aside() && data.has_changed(slab()));
    step_towards(infinity);
  }

  /// Takes these levels, oldest first, as the history from `first` to `now`. `gaps` are the steps
  /// between them, newest first. One level alone is started from, as the initial data are.
  void go_on_from(Buffer<Level> levels, const Small<double, most_terms>& gaps, double first,
                  double now) {
    guard.bound = 0;
    for (const Level& level : levels) guard.bound = std::max(guard.bound, size_of(slab(), level));
    segment = Segment::from(first, slab().breakpoints);
    trajectory.replace(std::move(levels), gaps, segment.clamp(now));
    clock = {.time = now, .origin = first, .anchor = now - first, .steps = clock.steps};
    clock.gap = gaps[0];
    starter.graded_first = starter.graded_span = 0;
    pace = pace_of(slab(), scheme, options);
    if (now > first) pace.step = std::min(gaps[0], pace.ceiling);
    if (!options.tolerance && options.time_step) pace.ceiling = pace.step;
    if (control) control.emplace(trajectory, data.probe, scheme, options);
    data.remember(slab(), clock, segment);
  }

  Scheme scheme;
  Options options;
  Clock clock;
  Segment segment;
  Levels trajectory;
  Pace pace;
  Starter starter;
  BlowUpGuard guard;
  DataGuard data;
  std::optional<ErrorControl> control;
  std::int64_t retried = 0;  // the steps that were given up for shorter ones

 private:
  /// Moves the time on by one step, which ends at `target` if that is within reach.
  void step_towards(double target) {
    if (clock.steps > 0) check_size(false);
    for (const double before = clock.time; clock.time == before;) {
      if (clock.time == segment.end) restart(clock.time);
      const double stop = std::min(target, segment.end);
      if (stop != pace.goal) plan(stop);
      if (has_reached(stop)) {
        clock.time = stop;
        break;
      }
      Leg leg = clock.leg(starter.next_size(clock, trajectory, span(pace.step)), stop);
      if (leg.is_aside && realigns(leg.dt)) leg.is_aside = false;
      const Step next = starter.step(clock, trajectory.history, leg, span(leg.dt));
      const int slot = attempt(next);
      if (slot != no_slot) keep(slot, next);
    }
    // An instability in g soon shows in rho.
    check_size(std::fmod(clock.steps, 256) == 0);
  }

  void begin(double target, double spacing, bool data_changed) {
    if (data_changed) {
      restart(clock.time);
      data.remember(slab(), clock, segment);
    }
    // A call that was stopped or saved goes on as it would have.
    if (!control || (target == control->watch.until && !data_changed)) return;
    control->watch.begin(clock.time, target, options.shortest_feature.value_or(spacing));
  }

  /// Starts afresh from the level that is shown, with the data from `earliest` on.
  void restart(double earliest) {
    Segment next = Segment::from(clock.time, slab().breakpoints);
    next.earliest = std::max(next.earliest, earliest);
    trajectory.restart(next.earliest);
    segment = next;
    clock.restart();
    pace.goal = Pace::no_goal;
    if (control) control->watch.peak = -1;
  }

  void plan(double stop) {
    data.audit(slab(), clock, segment, is_finite(stop) ? stop : clock.time + pace.usual.step);
    pace.goal = stop;
    if (control) control->grace = 0;
    if (!options.tolerance) pace.divide(clock, starter.is_free(clock));
    if (clock.elapsed() > 0) return;
    const double first = control ? control->restart(slab(), pace.usual.step, clock.until(stop)) : 0;
    if (options.tolerance) pace.step = pace.first_step(first, options.time_step.has_value());
    starter.plan(trajectory, pace.step);
  }

  /// Whether the grid of steps moves to an output time that is dt away. Under a cap that is the
  /// spacing of those times, the later ones then lie on it, and cost no factorisation.
  [[nodiscard]] bool realigns(double dt) const {
    return options.tolerance && options.time_step && pace.ceiling < no_cap &&
           scheme.time.family == TimeFamily::radau && dt > pace.step / 1024 &&
           starter.is_free(clock);
  }

  /// Whether nothing can change before the stop. The data can, within the shortest segment.
  [[nodiscard]] bool has_reached(double stop) const {
    const double instant = round_off * std::min(instant_, segment.end - clock.origin);
    return clock.until(stop) <= std::max({slack(stop), instant, shortest_time * instant_});
  }

  /// Returns no slot if the step has to be shorter.
  int attempt(const Step& next) try {
    return control ? try_step(next) : trajectory.take(next, true);
  } catch (const StepTooLong& trouble) {
    // Ever more failures at ever shorter steps may creep on for days.
    if (next.leg.dt < 1e-6 * clock.elapsed()) ++stalls_;
    if (stalls_ > 200 || next.leg.dt <= std::max(4 * slack(clock.newest()), instant_)) {
      stalls_ = 0;
      fail({"the run cannot go on from t = ", clock.time, ", even with a step of ",
            Piece(next.leg.dt, 3), ": ", trouble.what()});
    }
    shorten(next.leg.dt / 2);
    return no_slot;
  }

  /// Takes a step under error control. If that rejects it, returns no slot and plans another.
  int try_step(const Step& next) {
    const double dt = next.leg.dt;
    const bool may_reject = control->can_shorten(clock, dt, pace.goal);
    if (may_reject && !follows_data(dt)) return no_slot;
    const ErrorControl::Trial trial = control->attempt(trajectory, next);
    const auto fails = [&] { return may_reject && control->retry(trial, clock, dt) < dt; };
    if (fails()) control->watch.look_ahead(slab(), clock.time, segment);
    if (!fails()) {
      if (!next.leg.is_aside) control->accept(trial, clock, dt, pace);
      return trial.slot;
    }
    const double shorter = control->retry(trial, clock, dt);
    if (!scout()) shorten(shorter);
    return no_slot;
  }

  /// Whether a step of dt sees all that the data do. If not, it ends the segment at a jump that
  /// nobody declared, or else halves the step.
  bool follows_data(double dt) {
    if (!slab().is_driven() || !data.is_repeatable) return true;
    const auto trouble = control->watch.inspect(slab(), span(dt), control->allowance(clock, dt));
    if (!trouble) return true;
    if (control->watch.look_ahead(slab(), clock.time, segment)) return false;
    const std::optional<Jump> jump = control->watch.find_jump(slab(), *trouble);
    if (!jump || jump->before < clock.time) {
      shorten(dt / 2);
    } else if (jump->before == clock.time) {
      restart(jump->after);
    } else {
      segment = {segment.earliest, jump->before, jump->after};
    }
    return false;
  }

  /// The errors that the usual step makes in an initial layer mostly fade before any output. To
  /// find out, two copies run a few steps ahead, one at half the step. If they agree, the step
  /// stands. A large problem is not copied, and resolves the layer instead.
  bool scout() {
    const double reach = 32 * pace.ceiling;
    if (options.tolerance || pace.step < pace.ceiling || !is_finite(pace.goal) ||
        clock.elapsed() >= reach || control->grace > 0 ||
        slab().micro_size() * lane_count > 2'000'000)
      return false;
    try {
      TimeLoop coarse = *this;
      coarse.control.reset();
      TimeLoop fine = coarse;
      while (coarse.clock.time < pace.goal && coarse.clock.elapsed() < reach)
        coarse.step_towards(pace.goal);
      fine.restart(clock.time);
      fine.segment = segment;
      fine.pace.usual.step = std::min(pace.ceiling, coarse.clock.time - clock.time) / 2;
      while (fine.clock.time < coarse.clock.time) fine.step_towards(coarse.clock.time);
      if (!control->agree(slab(), coarse.trajectory.shown(), fine.trajectory.shown())) return false;
      control->grace = coarse.clock.time - clock.origin;
      return true;
    } catch (const SolveFailure&) {
      return false;
    }
  }

  void shorten(double dt) {
    ++retried;
    pace.step = dt;
    starter.cut_short(clock, dt);
  }

  void keep(int slot, const Step& taken) {
    const Leg& leg = taken.leg;
    const double shown = clock.time;
    clock.advance(leg, pace.goal);
    trajectory.keep(slot, taken, leg.arrives || clock.newest() >= shown);
    if (leg.dt >= std::min(1e-4 * clock.elapsed(), pace.ceiling)) stalls_ = 0;
    // With no error control, a step that a stage has refused grows back by itself.
    if (!control && clock.count >= 4 && leg.dt == pace.step)
      pace.step = std::min(2 * pace.step, pace.ceiling);
    guard.after_step(leg.dt, trajectory.stepper.take_data_size());
    const bool in_place =
        starter.works_in_place(clock, trajectory.history) && (!control || control->settled != 0);
    if (in_place && !in_place_) trajectory.free_spare_levels();
    in_place_ = in_place;
  }

  void check_size(bool thorough) {
    const double size = trajectory.size(thorough);
    if (!guard.allows(size)) guard.report(scheme, clock.time, size, pace, is_graded(options.start));
  }

  [[nodiscard]] Span span(double dt) const { return {clock.newest(), dt, segment}; }

  double instant_;  // the shortest time over which the slab changes by itself
  bool in_place_ = false;
  int stalls_ = 0;
};

using Integrator = TimeLoop<Trajectory>;

}  // namespace micromacro::detail
