#pragma once

#include <functional>

#include "micromacro/stepping/blow_up.hpp"
#include "micromacro/stepping/starter.hpp"
#include "micromacro/stepping/step_controller.hpp"

namespace micromacro::detail {

/// The time loop. Each of its parts has one job, and only the trajectory holds levels.
class TimeLoop {
 public:
  /// The scheme is valid. With no `physics`, it is transport in one group.
  MICROMACRO_COLD TimeLoop(const Problem& problem, const Scheme& chosen, const Options& given,
                           StageFactory factory, std::shared_ptr<const Physics> physics)
      : scheme(chosen),
        options(validated(given, scheme)),
        clock{problem.start_time, problem.start_time},
        segment(Segment::from(problem.start_time, problem.breakpoints)),
        trajectory(Stepper(discretise(problem, scheme, options, false, std::move(physics)), factory,
                           most_nodes(scheme), options, segment.earliest)),
        starter(slab(), scheme, options),
        guard{slab().physics->has_state() ? BlowUpGuard::none
                                          : size_of(slab(), trajectory.shown())},
        data(slab(), trajectory.stepper.forcing(), segment.earliest),
        controller(trajectory, data, scheme, options),
        instant_(std::min(sizes().usual.step, 1 / fastest_rate(slab()))) {
    segment = Segment::from(problem.start_time, slab().breakpoints);
  }

  [[nodiscard]] MICROMACRO_COLD std::unique_ptr<TimeLoop> clone() const {
    return std::make_unique<TimeLoop>(*this);
  }
  [[nodiscard]] const StepSize& sizes() const { return controller.sizes(); }
  [[nodiscard]] const Discretisation& slab() const { return trajectory.slab(); }

  /// Those about the data and the steps.
  [[nodiscard]] std::vector<Warning> warnings() const {
    std::vector<Warning> found = data.warnings;
    for (const Warning& warning : slab().physics->warnings) found.push_back(warning);
    if (scheme.partition().streaming)
      audit_rest(slab(), std::max(clock.gap, clock.time - clock.newest()), found);
    const Level& shown = trajectory.shown();
    if (slab().has_fans) audit_flight(slab(), misjudged_share(slab(), shown), 1, found);
    for (int s = 0; s < 2 && !slab().has_fans; ++s)
      audit_flight(slab(), shown.flight_error(s), shown.supplied[s], found);
    return found;
  }

  /// Runs to `target`, for as long as goes_on() says so after each step.
  void advance_to(double target, const std::function<bool()>& goes_on) {
    sizes().admit(clock.time, target, options.step_budget);
    if (options.shortest_feature) {
      require_between("the span of the call over shortest_feature",
                      (target - clock.time) / *options.shortest_feature, 0,
                      static_cast<double>(options.step_budget));
    }
    begin(target, (target - clock.time) / 1024, data.has_changed(slab()));
    for (const double first = clock.steps; clock.time < target;) {
      sizes().require_budget(clock, first, options.step_budget);
      step_towards(target);
      if (!goes_on()) break;
    }
    data.remember(slab(), clock, segment);
  }

  void step() {
    // A step from the grid reads no old data, and a restart in each would never get past its start.
    begin(clock.time + std::max(sizes().usual.step, sizes().step), infinity,
          trajectory.shows_output() && data.has_changed(slab()));
    step_towards(infinity);
  }

  /// Takes these levels, oldest first, as the history from `first` to `now`. `gaps` are the steps
  /// between them, newest first. One level alone is started from, as the initial data are.
  void go_on_from(Buffer<Level> levels, const FixedArray<double, most_terms>& gaps, double first,
                  double now) {
    guard.bound = 0;
    for (const Level& level : levels) guard.bound = std::max(guard.bound, size_of(slab(), level));
    segment = Segment::from(first, slab().breakpoints);
    trajectory.replace(std::move(levels), gaps, segment.clamp(now));
    clock = {.time = now, .origin = first, .anchor = now - first, .steps = clock.steps};
    clock.gap = gaps[0];
    starter.graded_first = starter.graded_span = 0;
    controller = StepController(trajectory, data, scheme, options);
    if (now > first) controller.continue_from(gaps[0]);
    data.remember(slab(), clock, segment);
  }

  Scheme scheme;
  Options options;
  Clock clock;
  Segment segment;
  Trajectory trajectory;
  Starter starter;
  BlowUpGuard guard;
  DataGuard data;
  StepController controller;
  std::int64_t retried = 0;  // the steps that were given up for shorter ones

 private:
  /// Moves the time on by one step, which ends at `target` if that is within reach.
  void step_towards(double target) {
    if (clock.steps > 0) check_size(false);
    for (const double before = clock.time; clock.time == before;) {
      if (clock.time == segment.end) restart(clock.time);
      const double stop = std::min(target, segment.end);
      if (stop != sizes().goal) plan(stop);
      if (has_reached(stop)) {
        clock.time = stop;
        break;
      }
      Step step = clock.next(starter.next_size(clock, trajectory, span(sizes().step)), stop);
      if (step.is_output && realigns(step.dt)) step.is_output = false;
      const StepPlan next = starter.step(clock, trajectory.history, step, span(step.dt));
      const int slot = attempt(next);
      if (slot != no_slot) keep(slot, next);
    }
    // An instability in g soon shows in rho, so the costly look at g can be rare.
    check_size(std::fmod(clock.steps, 256) == 0);
  }

  void begin(double target, double spacing, bool data_changed) {
    if (data_changed) {
      restart(clock.time);
      data.remember(slab(), clock, segment);
    }
    controller.begin(clock.time, target, spacing, data_changed);
  }

  /// Starts afresh from the level that is shown, with the data from `earliest` on.
  void restart(double earliest) {
    Segment next = Segment::from(clock.time, slab().breakpoints);
    next.earliest = std::max(next.earliest, earliest);
    trajectory.restart(next.earliest);
    segment = next;
    clock.restart();
    controller.restart();
  }

  void plan(double stop) {
    data.audit(slab(), clock, segment, is_finite(stop) ? stop : clock.time + sizes().usual.step);
    controller.plan(slab(), clock, stop, starter.is_free(clock));
    if (clock.elapsed() == 0) starter.plan(trajectory, sizes().step);
  }

  /// Whether the grid of steps moves to an output time that is dt away. Under a cap that is the
  /// spacing of those times, the later ones then lie on it, and cost no factorisation.
  [[nodiscard]] bool realigns(double dt) const {
    return options.tolerance && options.time_step && sizes().ceiling < no_cap &&
           scheme.time.family == TimeFamily::radau && dt > sizes().step / 1024 &&
           starter.is_free(clock);
  }

  /// Whether nothing can change before the stop. The data can, within the shortest segment.
  [[nodiscard]] bool has_reached(double stop) const {
    const double instant = round_off * std::min(instant_, segment.end - clock.origin);
    return clock.until(stop) <= std::max({slack(stop), instant, shortest_time * instant_});
  }

  /// Returns no slot if the step has to be planned again.
  int attempt(const StepPlan& next) try {
    const auto [slot, shorter, may_fade, jump] = controller.attempt(trajectory, next, clock);
    if (shorter > 0 && !(may_fade && look_ahead())) shorten(shorter);
    if (jump && jump->before == clock.time) {
      restart(jump->after);
    } else if (jump) {
      segment = {segment.earliest, jump->before, jump->after};
    }
    return slot;
  } catch (const StepTooLong& trouble) {
    // Ever more failures at ever shorter steps may creep on for days. The limits are round figures.
    if (next.step.dt < 1e-6 * clock.elapsed()) ++stalls_;
    if (stalls_ > 200 || next.step.dt <= std::max(4 * slack(clock.newest()), instant_)) {
      stalls_ = 0;
      fail({"the run cannot go on from t = ", clock.time, ", even with a step of ",
            FormatArg(next.step.dt, 3), ": ", trouble.what()});
    }
    shorten(next.step.dt / 2);
    return no_slot;
  }

  /// Whether the error of the usual step fades. To find out, two copies run a few steps ahead, one
  /// at half the step. A problem of over 16 MB a level is not copied, and resolves its initial
  /// layer instead.
  MICROMACRO_COLD bool look_ahead() try {
    if (slab().micro_size() * lane_count > 2'000'000) return false;
    TimeLoop coarse = *this;
    coarse.controller.drop_estimates();
    TimeLoop fine = coarse;
    while (coarse.clock.time < sizes().goal &&
           coarse.clock.elapsed() < controller.look_ahead_span())
      coarse.step_towards(sizes().goal);
    fine.restart(clock.time);
    fine.segment = segment;
    fine.controller.halve_within(coarse.clock.time - clock.time);
    while (fine.clock.time < coarse.clock.time) fine.step_towards(coarse.clock.time);
    return controller.excuse(coarse.trajectory, fine.trajectory, coarse.clock.time - clock.origin);
  } catch (const SolveFailure&) {
    return false;
  }

  void shorten(double dt) {
    ++retried;
    controller.shorten(dt);
    starter.cut_short(clock, dt);
  }

  void keep(int slot, const StepPlan& taken) {
    const Step& step = taken.step;
    const double shown = clock.time;
    clock.advance(step, sizes().goal);
    trajectory.keep(slot, taken, step.arrives || clock.newest() >= shown);
    if (step.dt >= std::min(1e-4 * clock.elapsed(), sizes().ceiling)) stalls_ = 0;
    controller.after_step(clock, step.dt);
    guard.after_step(step.dt, trajectory.stepper.take_data_size());
    const bool in_place =
        starter.works_in_place(clock, trajectory.history) && controller.is_certain();
    if (in_place && !in_place_) trajectory.free_spare_levels();
    in_place_ = in_place;
  }

  void check_size(bool thorough) {
    const double size = trajectory.size(thorough);
    if (!guard.allows(size))
      guard.report(scheme, clock.time, size, sizes(), is_graded(options.start));
  }

  [[nodiscard]] Span span(double dt) const { return {clock.newest(), dt, segment}; }

  double instant_;  // the shortest time over which the slab changes by itself
  bool in_place_ = false;
  int stalls_ = 0;
};

}  // namespace micromacro::detail
