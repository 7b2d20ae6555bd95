#pragma once

#include "micromacro/strategy/strategies.hpp"

// Which options go with which scheme.
namespace micromacro::detail {

/// A time_step beside a tolerance that caps nothing. Unlike the usual step, it has no units to
/// change the first one.
inline constexpr double no_cap = 1e300;

MICROMACRO_COLD const Options& validated(const Options& options, const Scheme& scheme) {
  if (options.time_step) require_positive("time_step", *options.time_step);
  if (options.tolerance) require_between("tolerance", *options.tolerance, 1e-12, 0.1);
  if (options.step_share) require_between("step_share", *options.step_share, 1e-6, 1);
  if (options.step_share && !options.tolerance && !options.time_step)
    refuse({"step_share = ", *options.step_share,
            " is not allowed without a tolerance or a time_step"});
  if (const std::optional<double> first = options.first_step_share) {
    require_between("first_step_share", *first, 1e-6, 1);
    if (!options.tolerance || scheme.time.family != TimeFamily::radau) {
      refuse({"first_step_share = ", *first, " is not allowed ",
              options.tolerance ? "with " + scheme.name() : "without a tolerance",
              ": it needs RadauIIA and a tolerance"});
    }
  }
  if (options.ramp_tolerance) require_positive("ramp_tolerance", *options.ramp_tolerance);
  if (options.shortest_feature)
    require_between("shortest_feature", *options.shortest_feature, 1e-300, infinity);
  require_between("threads", options.threads, 1, 1024);
  require_between("step_budget", options.step_budget, 1, INT64_MAX);
  if (is_nan(options.ramp_ratio) || options.ramp_ratio <= 1 || options.ramp_ratio > 2) {
    refuse(
        {"ramp_ratio = ", options.ramp_ratio, " is not allowed: it must be above 1 and at most 2"});
  }
  if (options.start == Start::bdf_ramp &&
      (scheme.time.family != TimeFamily::imex_bdf || scheme.time.index > 3 || options.tolerance)) {
    refuse({"start = bdf_ramp is not allowed with ",
            options.tolerance ? "a tolerance" : scheme.name(),
            ": it needs BDF1, BDF2 or BDF3 and no tolerance"});
  }
  if (!scheme.time.is_custom()) return options;
  if (options.tolerance) {
    refuse({"tolerance is not allowed with ", scheme.name(),
            ", since error control knows only the built-in time schemes: give a time_step alone"});
  }
  const StepTable table = uniform_table(scheme.time);
  if (options.limiter == Limiter::before_micro && table.rows[table.stages - 1].has_old_implicit()) {
    refuse({"limiter = before_micro is not allowed with ", scheme.name(),
            ", whose g is not from the new rho alone: use Limiter::after_step"});
  }
  return options;
}

/// For further `physics` that has its own faces.
inline void require_plain(const Options& options, const char* physics) {
  if (options.exact_uncollided) refuse({"exact_uncollided is not allowed with ", physics});
  if (options.limiter == Limiter::none && !options.mirrored_fluxes &&
      options.flux != Flux::alternating)
    return;
  refuse({options.limiter != Limiter::none ? "a limiter" : "a choice of fluxes",
          " is not allowed with ", physics, ": leave it as it is by default"});
}

/// Whether the resolvent of an isotropic slab between walls takes a LowRankChain. It was measured
/// to be the quicker from 56 ordinates on. It eliminates a wall first, and so does not keep every
/// digit as epsilon goes to 0; only the options that are meant for fronts ask for it.
inline bool favours_low_rank(const Options& options, Index ordinates) {
  return (options.exact_uncollided || options.first_step_share) && ordinates >= 56;
}

/// Whether a start copes with an initial layer.
inline bool is_graded(Start start) { return start == Start::automatic || start == Start::graded; }

inline Partition partition_of(const Scheme& scheme, const Options& options) {
  Partition partition = scheme.partition();
  partition.absorption |= options.implicit_absorption;
  return partition;
}

/// Whether the bounds of stepping/safe_step.hpp were fitted to a scheme: one of the paper's
/// strategies, with absorption as implicit_absorption leaves it, and a table that is built in.
/// FullyImplicit needs none with those.
inline bool has_known_limit(const TimeMethod& time, const Partition& partition) {
  return !time.is_custom() &&
         (partition.is_coupled() ? partition.absorption : partition.current || partition.gradient);
}

/// `needs` says what cannot do without a safe step.
inline void require_known_limit(const char* needs, const Scheme& scheme, const Options& options) {
  if (has_known_limit(scheme.time, partition_of(scheme, options))) return;
  refuse({needs, " is not allowed with ", scheme.name(), ", which has no fitted safe step: give ",
          "the solver a time_step, below FourierAnalysis::largest_stable_step() of the thinnest ",
          "cell"});
}

}  // namespace micromacro::detail
