#pragma once

#include "micromacro/stepping/stepper.hpp"
#include "micromacro/stepping/trajectory.hpp"

namespace micromacro::detail {

/// The size of the initial layer relative to the solution, from 0 to 1. Walls, sources and changes
/// of material count as 1. Otherwise it is the anisotropy, or the largest jump in rho or its slope.
inline double roughness(const Discretisation& slab, const Level& level) {
  if (!slab.is_periodic() || !slab.problem.source.is_zero() || !slab.problem.planes.empty() ||
      slab.phases.kinds.count() > 2)
    return 1;
  for (const WeightedMass* material : {&slab.scattering, &slab.absorption}) {
    for (Index j = 0; j < slab.layout.cells(); ++j) {
      if (material->least[j] != material->most[0]) return 1;
    }
  }
  const double size = size_of(slab, level);
  if (size == 0) return 0;
  Eigen::MatrixXd rho;
  slab.unpack(level.density, rho);
  double defect = slab.problem.epsilon * largest_micro(slab, level);
  for (Index j = 0; j < rho.cols(); ++j) {
    for (int m = 0; m < 2; ++m) {
      defect = std::max(defect, std::abs(scaled_derivative(rho, j, m, 1) -
                                         scaled_derivative(rho, (j + 1) % rho.cols(), m, -1)));
    }
  }
  return std::min(1.0, defect / size);
}

/// m in the graded start dt 2^-m, dt 2^-m, dt 2^(1-m), ..., dt / 2. Its first step makes an error
/// of about roughness * dt 2^-m, which should be below the dt^order of all the others. There is no
/// gain in going on once that step resolves everything. 16 and 4 are margins, set by hand.
inline int graded_levels(const Discretisation& slab, int order, double dt, double roughness) {
  const double steps =
      std::max(static_cast<double>(slab.layout.cells()), slab.problem.mesh.length() / dt);
  const double accurate = 16 * roughness * std::pow(steps, order - 1);
  const double resolved = 4 * dt * fastest_rate(slab);
  return static_cast<int>(
      std::ceil(std::log2(std::clamp(std::min(accurate, resolved), 1.0, 0x1p32))));
}

/// The next of the first steps of Start::bdf_ramp, by step doubling (Yan, Pugh and Dawson). `span`
/// has the largest step allowed.
MICROMACRO_COLD double ramp_step(Stepper& stepper, const History& history, Span span,
                                 const Partition& partition, Slots held, const Options& options,
                                 int order) {
  const Discretisation& slab = stepper.slab();
  const double tolerance = options.ramp_tolerance.value_or(
      1e-4 * std::pow(10 / static_cast<double>(slab.layout.cells()), order));
  const double old = history.gaps[0];
  const double most = history.size == 1 ? span.dt : old;
  const double least = most / (history.size == 1 ? 0x1p32 : options.ramp_ratio);
  const auto step = [&](const History& from, double start, double dt, Slots kept) {
    const TableRow row = from.bdf(dt);
    return stepper.take({&row, 1}, from, {start, dt, span.segment}, partition, held | kept,
                        no_slot);
  };
  double dt = most;
  for (int tries = 0; tries < 20; ++tries) {
    const int whole = step(history, span.from, dt, 0);
    History halfway = history;
    halfway.push(step(history, span.from, dt / 2, slot_bit(whole)), dt / 2, history.size);
    const int halves = step(halfway, span.from + dt / 2, dt / 2, slot_bit(whole) | halfway.all());
    const FixedArray<Term, 2> terms{
        {{&stepper.level(whole), 1, 0}, {&stepper.level(halves), -1, 0}}};
    Level& difference = stepper.claim(whole);
    combine({&terms[0], 2}, difference);
    const double error = std::max(largest(difference.density), largest_micro(slab, difference)) *
                         (history.size == 1 ? 4.0 / 3 : 8 * (old + dt) / (7 * old + 5 * dt));
    if (is_nan(error) || std::abs(error - tolerance) <= tolerance / 3) break;
    const double factor = std::pow(quotient(tolerance, error), 1.0 / (history.size + 1));
    const double next = std::clamp(dt * factor, least, most);
    if (next == dt) break;
    dt = next;
  }
  return dt;
}

/// Says which scheme takes the next step and how long that may be, from the first graded step until
/// the run's own scheme has its full history and its full step.
class Starter {
 public:
  MICROMACRO_COLD Starter(const Discretisation& slab, const Scheme& scheme, const Options& options)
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
    // The share was set by hand. A smaller one costs one more step for each halving.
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

  [[nodiscard]] StepPlan step(const Clock& clock, const History& history, const Step& step,
                              const Span& span) const {
    const int depth = is_grading(clock) ? 1 : main_.levels;
    // Strategy 2 cannot leave an initial layer, and Runge-Kutta costs Strategy 1 its order in g.
    const Recipe first{
        one_step_, grades() && !partition_.is_coupled() ? Strategy3::partition : partition_, depth};
    // Only BDF has coefficients for unequal steps.
    const bool starts = (is_starting(clock, history) && options_.start != Start::bdf_ramp) ||
                        (!is_bdf() && !history.has_gaps_of(step.dt));
    return {starts ? first : Recipe{main_, partition_, depth}, first, step, span};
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
    const Discretisation& slab = trajectory.slab();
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
