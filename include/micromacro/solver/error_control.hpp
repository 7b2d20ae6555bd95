#pragma once

#include <algorithm>
#include <cmath>

#include "micromacro/solver/data_watch.hpp"
#include "micromacro/solver/extrapolation.hpp"
#include "micromacro/solver/pace.hpp"
#include "micromacro/solver/trajectory.hpp"

namespace micromacro::detail {

/// error of step n  <=  tolerance * scale * max(dt / t, 1 / n)
///
/// t is the time since the last start. The norm is L1, in which the equation never lets an error
/// grow, so the errors of all steps add up to a few tolerances whatever the problem's time scale.
/// Steps change by powers of 2, since each change costs a factorisation.
///
/// With no tolerance given it is a guard on the usual step. It then has a loose tolerance of its
/// own, and rests while the step is within that and nothing drives the slab.
class ErrorControl {
 public:
  ErrorControl(const Trajectory& trajectory, const Probe& probe, const Scheme& scheme,
               const Options& options)
      : estimate(empty_sketch(trajectory.slab()), scheme.time, partition_of(scheme, options)),
        watch(probe, scheme.time.order() + 1),
        order_(scheme.time.order()),
        tolerance_(
            options.tolerance.value_or(guard_tolerances[std::min({order_, scheme.order, 3}) - 1])),
        may_rest_(!options.tolerance && !trajectory.slab().is_driven()),
        checks_start_(options.tolerance || is_graded(options.start)),
        is_linear_(!trajectory.slab().overlay || trajectory.slab().overlay->is_linear),
        rate_(fastest_rate(trajectory.slab())),
        sketch_(estimate.past[0]),
        other_(sketch_) {
    if (options.error_scale == ErrorScale::largest) floor_ = options.tolerance ? 1 : 1e-10;
    // Particles that slow down are no fewer, though their flux is far less.
    if (const auto& overlay = trajectory.slab().overlay)
      floor_ *= overlay->slowest / overlay->fastest;
    largest = size = draw(trajectory.slab(), trajectory.shown(), sketch_);
  }

  /// Forgets the past, as after a jump in the data. Returns a first step that is surely accurate,
  /// given the usual step and the time to the first stop.
  double restart(const Slab& slab, double usual, double gap) {
    estimate.points = held = rest = settled = 0;
    const double negligible = 0.1 * tolerance_ * std::min(usual, gap);
    const double power = 1.0 / (order_ + 1);
    double resolving = 0.1 * std::pow(tolerance_, power) / rate_;
    // Radau's error constant holds for every rate, and so for the fastest.
    if (estimate.method.family == TimeFamily::radau)
      resolving *= 4 / std::pow(estimate.constant, power);
    const double first = std::min(0.1 * usual, std::max(negligible, resolving));
    trusted = slab.is_driven() ? negligible : first;
    if (!checks_start_) trusted = usual;
    return first;
  }

  /// What the data may hide from a step.
  [[nodiscard]] DataWatch::Allowance allowance(const Clock& clock, double dt) const {
    return {0.1 * tolerance_, 0.5 * allowed(clock, dt, size)};
  }

  /// Whether a step can be made shorter before the rounding of the time defeats that.
  [[nodiscard]] bool can_shorten(const Clock& clock, double dt, double stop) const {
    return dt > 8 * round_off *
                    std::max(std::abs(clock.newest()), std::min(stop - clock.origin, 1 / rate_));
  }

  /// A step that has been taken and not yet kept.
  struct Trial {
    int slot;
    double error = 0;
    double size = 0;
  };

  /// Takes a step, and checks it against the past. Until there is one, two half steps serve.
  Trial attempt(Trajectory& trajectory, const Step& step) {
    if (settled != 0 && (rest > 0 || step.leg.is_aside)) return {trajectory.take(step, true)};
    const Slab& slab = trajectory.slab();
    const auto& [from, dt, segment] = step.span;
    // Only a linear slab is sure to forget the error of a first step that is short for the run.
    const bool by_halves = !estimate.is_ready() && settled == 0 && (dt > trusted || !is_linear_);
    if (by_halves) draw(slab, trajectory.in_halves(step), other_);
    Trial trial{trajectory.take(step, settled != 0)};
    trial.size = draw(slab, trajectory.stepper.level(trial.slot), sketch_);
    // The data are taken at rounded times.
    const double rounded =
        std::max(trial.size, size) +
        (slab.is_driven() ? std::abs(from * (trial.size - size)) / (64 * dt) : 0);
    const bool had_nothing = dt <= trusted && size < tolerance_ * trial.size;
    if (by_halves && !had_nothing)
      trial.error = 2 * std::max(apart() - 256 * round_off * rounded, 0.0);
    if (estimate.is_ready()) trial.error = estimate.error(sketch_, dt, rounded);
    if (!slab.beams.empty()) {
      trial.error = std::max(
          trial.error, beam_error(slab, trajectory.newest(), trajectory.stepper.level(trial.slot)));
    }
    return trial;
  }

  /// The step to try in place of this one; dt itself if it is accurate, or is past taking back.
  [[nodiscard]] double retry(const Trial& trial, const Clock& clock, double dt) const {
    const double excess = trial.error / allowed(clock, dt, trial.size);
    if (excess <= 1 || settled != 0) return dt;
    // Errors that fade are still bounded, since an observer sees them. But the short steps of a
    // graded start, extrapolated, say little about them.
    const bool follows_shorter = estimate.is_ready() && estimate.gaps[order_ - 1] < dt;
    if (grace > clock.elapsed() + dt / 2 && (excess <= 100 || follows_shorter)) return dt;
    const double halvings =
        is_finite(excess) ? std::ceil(std::log2(excess / safety) / (order_ + 1)) : 4;
    return dt * std::exp2(-std::min(halvings, 4.0));
  }

  /// Records a step of the history, and sets the next.
  void accept(const Trial& trial, const Clock& clock, double dt, Pace& pace) {
    if (rest > 0) {
      --rest;
      return;
    }
    const bool estimated = estimate.is_ready();
    const double excess = trial.error / allowed(clock, dt, trial.size);
    const bool multistep = estimate.method.levels() > 1;
    held = dt == estimate.gaps[0] ? std::min(held, Extrapolation::most_points) + 1 : 1;
    estimate.push(sketch_, dt);
    size = trial.size;
    largest = std::max(largest, size);
    // With constant data no derivative grows, so a step that has passed will pass again.
    if (!estimated && may_rest_ && !multistep && excess <= 1) trusted = std::max(trusted, dt);
    if (!estimated || dt != pace.step) return;
    if (settled != 0 && excess > 1) pace.step = dt / 2;
    // BDF must keep a step for a while to stay zero-stable.
    const int doublings = estimate.takes_long_steps() ? 4 : 2;
    // The error at a nonlinear front comes in bursts, as it reaches each node.
    const double margin = is_linear_ ? safety : safety / 4;
    for (int n = 1; n <= (multistep ? 1 : doublings) && held > (multistep ? order_ : 2); ++n) {
      const double longer = std::ldexp(dt, n);
      if (std::ldexp(trial.error, n * (order_ + 1)) <= margin * allowed(clock, longer, size))
        pace.step = std::min(longer, pace.ceiling);
    }
    // A rest would delay the growth of a step that is still short.
    const double age = clock.elapsed() / dt;
    const bool is_steady = pace.step == dt && held > order_ && (dt == pace.ceiling || age > 64);
    settled = may_rest_ && is_steady && excess <= 1 ? 1 : 0;
    if (settled == 0) return;
    rest = static_cast<int>(std::min(age / 2, double{longest_rest}));
    estimate.points = 0;
  }

  /// Whether two runs to one time are as close as the errors of all their steps may add up to.
  bool agree(const Slab& slab, const Level& coarse, const Level& fine) {
    draw(slab, coarse, sketch_);
    const double scale = draw(slab, fine, other_);
    return apart() <= 2 * tolerance_ * scale;
  }

  static constexpr int longest_rest = 96;

  Extrapolation estimate;
  DataWatch watch;
  double size = 0;  // of the newest level, and the largest so far
  double largest = 0;
  double trusted = 0;  // the longest step that needs no check
  double grace = 0;    // the time since the start up to which errors are known to fade
  int held = 0;        // the steps since their size last changed
  int settled = 0;     // 1 while steps overwrite their past, and so cannot be rejected
  int rest = 0;        // the steps to go before the next estimate is prepared

 private:
  static constexpr double safety = 0.6;
  /// For orders 1, 2, and 3 and up: above what a resolved, smooth problem makes of the usual step.
  static constexpr Small<double, 3> guard_tolerances{5e-2, 5e-3, 2e-4};

  /// What a step has lost or made of the beams. A pulse could cross a layer between two stages, and
  /// leave no other sign.
  static double beam_error(const Slab& slab, const Level& before, const Level& after) {
    double error = 0;
    for (int s = 0; s < 2; ++s) {
      const double rounding = 1e-11 * std::abs(after.supplied[s] - before.supplied[s]) +
                              1e-13 * std::abs(after.light.in_flight[s]);
      error += std::max(0.0, std::abs(after.beam_error(s) - before.beam_error(s)) - rounding);
    }
    return error / slab.problem.epsilon;
  }

  [[nodiscard]] double apart() const {
    const double one = 1;
    return distance(sketch_, &other_, &one, 1);
  }

  [[nodiscard]] double allowed(const Clock& clock, double dt, double new_size) const {
    const double coming = clock.newest() < watch.peak_time || floor_ == 1 ? watch.peak : 0;
    // The old size keeps a solution that changes sign from having no scale at all.
    const double scale = std::max({new_size, size / 4, floor_ * largest, coming, 1e-280});
    return tolerance_ * scale * std::max(dt / (clock.elapsed() + dt), 1 / (clock.steps + 1));
  }

  int order_;
  double tolerance_;
  double floor_ = 0;  // the scale never falls below this share of the largest size
  bool may_rest_;
  bool checks_start_;  // the paper's starts take the steps that the paper gives them
  bool is_linear_;
  double rate_;
  Sketch sketch_, other_;  // of the last trial, and of what it was checked against
};

}  // namespace micromacro::detail
