#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "micromacro/solver/error_control.hpp"
#include "micromacro/solver/time_step.hpp"

namespace micromacro::detail {

/// Where a run stands, apart from its levels. A segment is the time between two breakpoints.
struct Clock {
  double time = 0;    // of the level that the user sees
  double origin = 0;  // the start of the segment
  double anchor = 0;  // the newest level of the history is at origin + anchor + count * its gap,
  double count = 0;   // which gathers no rounding from step to step
  double step = 0;
  double goal = -1;         // the time that `step` was chosen for
  double graded_first = 0;  // the first step of the graded start, and the time that it covers
  double graded_span = 0;
  double steps = 0;
  double bound = 0;  // on |f|, by the maximum principle
};

/// The time loop. It keeps the history on a regular grid of steps, and reaches an output time that
/// is off the grid by one step aside, which no later step reads. Output times therefore cannot
/// force the wild step ratios that a multistep scheme does not survive.
class Integrator {
 public:
  Integrator(const Problem& problem, const Scheme& chosen, const Options& given,
             StageFactory factory)
      : scheme(validated(chosen)),
        options(validated(given, scheme)),
        stepper(make_slab(problem, scheme, options), factory,
                scheme.partition().streaming ? scheme.time.index : 1, options.limiter,
                jumps_at_zero(problem) ? std::nextafter(0.0, 1.0) : 0),
        initial(content_of(slab(), level())),
        stable(stability_limit(slab(), scheme, partition_of(scheme, options))),
        fixed(fixed_step(slab(), options, scheme.partition(), stable)),
        main_(uniform_table(scheme.time)),
        starter_(starter_table()),
        instant_(round_off * std::min(fixed.step, 1 / fastest_rate(slab()))) {
    clock.step = fixed.step;
    clock.bound = size_of(slab(), level());
    if (options.tolerance) control.emplace(slab(), scheme.time, *options.tolerance);
    find_window();
  }

  [[nodiscard]] const Slab& slab() const { return stepper.slab(); }
  [[nodiscard]] const Level& level() const { return stepper.level(shown()); }

  /// The longest step that the run may take.
  [[nodiscard]] const StepLimit& limit() const {
    return !control || (options.time_step && fixed.step < stable.step) ? fixed : stable;
  }

  /// Refuses a target in the past, or one that the step budget cannot reach.
  void admit(double target) const {
    if (!(target >= clock.time && std::isfinite(target))) {
      refuse({"advance_to: t = ", target,
              " is not allowed: it must be finite and at least the present time, ", clock.time});
    }
    const double needed = steps_for(target - clock.time, limit().step);
    if (needed <= static_cast<double>(options.step_budget)) return;
    refuse({"advance_to: t = ",
            target,
            " needs ",
            needed,
            " steps of ",
            {limit().step, 4},
            ", more than step_budget = ",
            options.step_budget,
            ". The step is set by ",
            limit().reason,
            ". Raise the budget, or use FullyImplicit, which has no stability limit"});
  }

  /// Takes one step, which ends at `target` if that is within reach.
  void step_towards(double target) {
    if (!(level().size <= blow_up * clock.bound) && clock.steps > 0) report_blow_up();
    if (clock.time == breakpoint_) restart();
    const double stop = std::min(target, breakpoint_);
    if (stop != clock.goal) plan(stop);
    while (!attempt(stop)) {
    }
    // g is too large to scan at each step, and an instability in it soon shows in rho.
    const bool scan = std::fmod(clock.steps, 256) == 0;
    if (scan) stepper.claim(shown()).size = size_of(slab(), level());
    if (!(level().size <= blow_up * clock.bound)) report_blow_up();
  }

  /// Finds the breakpoints on either side of the segment.
  void find_window() {
    earliest_ = clock.origin;
    breakpoint_ = infinity;
    for (const double time : slab().problem.breakpoints) {
      if (time == clock.origin) earliest_ = std::nextafter(time, infinity);
      if (time > clock.origin) breakpoint_ = std::min(breakpoint_, time);
    }
    latest_ = std::nextafter(breakpoint_, 0.0);
  }

  Scheme scheme;
  Options options;
  Stepper stepper;
  History history;
  int aside = no_slot;  // the level at an output time off the grid
  Clock clock;
  Content initial;
  StepLimit stable, fixed;
  std::optional<ErrorControl> control;

 private:
  /// Overshoots stay far below this many times the bound.
  static constexpr double blow_up = 1e4;

  static bool jumps_at_zero(const Problem& problem) {
    return std::count(problem.breakpoints.begin(), problem.breakpoints.end(), 0.0) > 0;
  }
  static double steps_for(double gap, double step) {
    return std::ceil(gap / step * (1 - 4 * round_off));
  }
  /// Times this close are the same but for rounding.
  static double slack(double time) { return std::isfinite(time) ? 4 * round_off * time : 0; }

  [[nodiscard]] int shown() const { return aside == no_slot ? history.slots[0] : aside; }
  [[nodiscard]] double elapsed() const { return clock.anchor + clock.count * history.gaps[0]; }
  [[nodiscard]] bool is_grading() const { return elapsed() < clock.graded_span; }
  [[nodiscard]] bool is_starting() const { return is_grading() || history.size < main_.levels; }
  [[nodiscard]] bool grades() const {
    return options.start == Start::automatic || options.start == Start::graded;
  }

  /// Whether the steps grow to their full size by ramp_ratio. Runge-Kutta steps are only second
  /// order at a close-loop wall, so there they must be far shorter than Strategy 3's own.
  [[nodiscard]] bool ramps() const {
    return main_.levels > 1 && !control &&
           (options.start == Start::bdf_ramp ||
            (grades() && scheme.strategy == StrategyKind::strategy3 && slab().has_close_loop()));
  }

  [[nodiscard]] StepTable starter_table() const {
    if (scheme.time.family != TimeFamily::imex_bdf) return main_;
    const int order =
        std::max(1, scheme.time.index - (options.start == Start::runge_kutta ? 1 : 0));
    return scheme.partition().streaming ? radau_table(order) : one_step_imex(order);
  }

  void restart() {
    stepper.resample(shown(), std::nextafter(clock.time, infinity));
    history = {.slots = {shown()}};
    aside = no_slot;
    clock = {.time = clock.time,
             .origin = clock.time,
             .step = clock.step,
             .steps = clock.steps,
             .bound = clock.bound};
    find_window();
  }

  /// Chooses the grid of steps for a new goal: one that ends on it, where that is harmless.
  void plan(double stop) {
    clock.goal = stop;
    const double gap = stop - clock.origin - elapsed();
    const bool fresh = elapsed() == 0;
    if (control) {
      if (!fresh) return;
      clock.step = std::min(limit().step, control->first_step(slab(), fixed.step, gap));
      control->restart(clock.step);
    } else {
      const double needed = steps_for(gap, fixed.step);
      const double on_grid = std::round(gap / clock.step);
      if (!fresh && on_grid <= needed && std::abs(gap - on_grid * clock.step) <= slack(stop))
        return;
      const bool is_free = fresh || (main_.levels == 1 && !is_grading());
      clock.step = is_free && needed >= 2 && std::isfinite(gap) ? gap / needed : fixed.step;
    }
    if (!fresh || !grades()) return;
    clock.graded_span = ramps() ? clock.step / 256 : clock.step;
    clock.graded_first =
        std::min(clock.graded_span, std::ldexp(clock.step, control ? 0 : -levels_to_grade()));
  }

  [[nodiscard]] int levels_to_grade() const {
    const bool automatic = options.start == Start::automatic;
    // Radau's order holds for rough data too, from a few steps on.
    if (automatic && scheme.time.family == TimeFamily::radau) return 0;
    return graded_levels(slab(), scheme.time.order(), clock.step,
                         automatic ? roughness(slab(), stepper.level(history.slots[0])) : 1);
  }

  [[nodiscard]] Span span(double dt) const {
    return {clock.origin + elapsed(), dt, earliest_, latest_};
  }
  [[nodiscard]] Slots held() const { return history.all() | slot_bit(aside); }

  double next_step() {
    if (is_grading()) return std::max(clock.graded_first, elapsed());
    if (!ramps()) return clock.step;
    if (grades() || !is_starting())
      return std::min(clock.step, options.ramp_ratio * history.gaps[0]);
    return ramp_step(stepper, history, span(clock.step), partition_of(scheme, options), held(),
                     options, main_.levels);
  }

  /// Takes a step of dt from the history, by the scheme that is due.
  int take(double dt, int spare) {
    Partition partition = partition_of(scheme, options);
    const bool by_starter = is_starting() && options.start != Start::bdf_ramp;
    // Strategy 2 cannot leave an initial layer, and Runge-Kutta costs Strategy 1 its order in g.
    if (by_starter && grades() && !partition.streaming) partition = Strategy3::partition;
    const StepTable& table = by_starter ? starter_ : main_;
    std::span<const TableRow> rows(&table.rows[0], static_cast<std::size_t>(table.stages));
    TableRow unequal;
    const auto same = [&](double gap) { return gap == dt; };
    if (!by_starter &&
        (is_starting() || !std::all_of(&history.gaps[0], &history.gaps[history.size - 1], same))) {
      unequal = history.bdf(dt);
      rows = {&unequal, 1};
    }
    return stepper.take(rows, history, span(dt), partition, held(), spare);
  }

  /// Returns false if error control rejects the step.
  bool attempt(double stop) {
    const double remaining = stop - clock.origin - elapsed();
    if (remaining <= std::max(slack(stop), instant_)) {
      clock.time = stop;
      return true;
    }
    const double whole = next_step();
    const bool steps_aside = whole > remaining + slack(stop);
    const double dt = steps_aside ? remaining : whole;
    const int depth = is_grading() ? 1 : main_.levels;
    const int oldest = history.size == depth ? history.slots[depth - 1] : no_slot;
    const PerWall<double> net = stepper.level(history.slots[0]).net;
    const int slot = take(dt, control ? no_slot : steps_aside ? aside : oldest);
    // A wall's current is what its cell gained over dt, which is all rounding if dt is tiny.
    if (dt < 1e-7 * history.gaps[0]) stepper.claim(slot).net = net;

    if (control) {
      const Level& made = stepper.level(slot);
      const double excess = control->excess(slab(), made, stepper.forcing(), dt, elapsed() + dt);
      const double shorter = control->retry(dt, excess, elapsed() + dt);
      if (shorter < dt) {
        clock.step = shorter;
        return false;
      }
      if (!steps_aside) clock.step = std::min(limit().step, control->accept(made, dt, excess));
    }

    aside = steps_aside ? slot : no_slot;
    if (!steps_aside) advance_history(slot, dt, depth);
    clock.time =
        whole >= remaining - slack(stop) ? stop : std::max(clock.time, clock.origin + elapsed());
    clock.steps += 1;
    clock.bound = stepper.bound_after(clock.bound, dt);
    return true;
  }

  void advance_history(int slot, double dt, int depth) {
    const bool was_starting = is_starting();
    if (dt != history.gaps[0]) {
      clock.anchor = elapsed();
      clock.count = 0;
    }
    clock.count += 1;
    history.push(slot, dt, depth);
    if (was_starting && !is_starting() && main_.stages == 1 && !control)
      stepper.keep_only(history.all());
  }

  [[noreturn]] void report_blow_up() const {
    const std::string cause =
        clock.step > stable.step ? text({"The step, ",
                                         {clock.step, 4},
                                         ", is above the safe step, ",
                                         {stable.step, 4},
                                         ", which is set by ",
                                         stable.reason,
                                         ". Leave time_step unset, or use FullyImplicit"})
        : !grades()
            ? "This start may not cope with an initial layer: try Start::automatic"
            : "The data may be too large for double precision, or the step too long for the walls";
    fail({"the solution of ",
          scheme.name(),
          " blew up at t = ",
          {clock.time, 6},
          ": its size is ",
          {level().size, 3},
          ", and the data allow ",
          {clock.bound, 3},
          ". ",
          cause});
  }

  StepTable main_, starter_;
  double instant_;  // a time in which nothing changes
  double earliest_ = 0;
  double latest_ = 0;
  double breakpoint_ = infinity;
};

}  // namespace micromacro::detail
