#pragma once

#include <cstdint>
#include <optional>

#include "micromacro/strategy/strategies.hpp"

namespace micromacro {

/// How the first steps are taken, at t = 0 and again after each breakpoint.
enum class Start : std::uint8_t {
  /// The graded start, with only as many levels as the data need.
  automatic,
  /// The paper's first approach: whole steps of the Runge-Kutta scheme of one order less.
  runge_kutta,
  runge_kutta_same_order,
  /// The paper's second approach: adaptive steps of BDF1, BDF2, ..., and then a ramp.
  bdf_ramp,
  /// Steps that double from a tiny one, which keeps the order through an initial layer.
  graded,
};

/// Whether, and when, the oscillation-eliminating limiter acts on rho in each step.
enum class Limiter : std::uint8_t {
  none,
  after_step,
  /// Before g is solved for. That differs from after_step with Strategies 2 and 3 only.
  before_micro,
};

/// What a tolerance is relative to.
enum class ErrorScale : std::uint8_t {
  /// The largest size that the solution has had, or will surely have within the call.
  largest,
  /// Its present size, so that a solution that dies away keeps its digits.
  present,
};

struct Options {
  /// Replaces the automatic step, even above the stability limit. With a tolerance, caps the step.
  std::optional<double> time_step = {};
  Start start = Start::automatic;
  /// Chooses the steps so that the error in time, relative and in the L1 norm, is about this.
  std::optional<double> tolerance = {};
  Limiter limiter = Limiter::none;
  /// Interpolates sigma u at the Gauss points, instead of projecting it.
  bool nodal_cross_sections = false;
  /// Makes absorption implicit where the strategy leaves it explicit, as Strategies 1 and 2 do.
  bool implicit_absorption = false;
  /// Takes rho on a face from the right and <v g> from the left.
  bool mirrored_fluxes = false;
  /// The most threads. Small problems, and builds without OpenMP, use one.
  int threads = 1;
  /// The most steps that one call may take.
  std::int64_t step_budget = 100'000'000;
  /// For Start::bdf_ramp: the ratio nu of successive steps, and the error allowed in the first
  /// ones. That is by default the paper's, 1e-4 (10 / cells)^order.
  double ramp_ratio = 2;
  std::optional<double> ramp_tolerance = {};
  Flux flux = Flux::automatic;
  ErrorScale error_scale = ErrorScale::largest;
  /// The shortest undeclared pulse in the data that the steps must see; by default 1/1024 of each
  /// call's span. Infinity saves the search.
  std::optional<double> shortest_feature = {};
};

namespace detail {

/// A time_step beside a tolerance that caps nothing. Unlike the usual step, it has no units to
/// change the first one.
inline constexpr double no_cap = 1e300;

inline const Options& validated(const Options& options, const Scheme& scheme) {
  if (options.time_step) require_positive("time_step", *options.time_step);
  if (options.tolerance) require_between("tolerance", *options.tolerance, 1e-12, 0.1);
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
  if (options.limiter == Limiter::none && !options.mirrored_fluxes &&
      options.flux != Flux::alternating)
    return;
  refuse({options.limiter != Limiter::none ? "a limiter" : "a choice of fluxes",
          " is not allowed with ", physics, ": leave it as it is by default"});
}

inline void require_walls_fit(const Slab& slab) {
  for (int s = 0; s < 2; ++s) {
    const Boundary& wall = slab.boundary(s);
    const char* side = slab.side(s) == 0 ? "left" : "right";
    if (!slab.is_open(s)) continue;
    if (slab.walls[s].falling_speed == 0) {
      refuse({side, ".index = ", wall.surface.index, " is not allowed with these ", slab.ordinates,
              " ordinates, none of which can pass it: use split_gauss"});
    }
    if (wall.wall == Wall::half_space && !wall.data.is_constant() &&
        slab.phases.kind(slab.cell(s * (slab.layout.cells() - 1))) != 0) {
      refuse({side, ": the half_space wall is not allowed beside anisotropic scattering: use the ",
              "upwind wall, and small cells there"});
    }
  }
}

inline SlabOptions slab_options(const Scheme& scheme, const Options& options, bool is_steady) {
  SlabOptions chosen{scheme.order, options.nodal_cross_sections, options.mirrored_fluxes,
                     options.threads, options.flux};
  if (scheme.partition().streaming) chosen.thread_share /= 8;
  chosen.is_steady = is_steady;
  return chosen;
}

inline Slab make_slab(const Problem& problem, const Scheme& scheme, const Options& options,
                      bool is_steady = false, std::shared_ptr<const Overlay> overlay = {}) {
  if (scheme.partition().streaming)
    require_factors_fit(problem, scheme.order, uniform_table(scheme.time).rows[0].rule->pole_count);
  Slab slab(problem, slab_options(scheme, options, is_steady));
  slab.overlay = std::move(overlay);
  require_walls_fit(slab);
  require_layers_fit(slab.scattering_opacity(), problem.mesh, slab.scattering);
  require_layers_fit(slab.absorption_opacity(), problem.mesh, slab.absorption);
  return slab;
}

/// The most times at which one stage of the scheme, or of its start, samples the data.
inline int most_nodes(const Scheme& scheme) {
  return scheme.partition().streaming ? radau_stages(scheme.time.order()) : 1;
}

/// Whether a start copes with an initial layer.
inline bool is_graded(Start start) { return start == Start::automatic || start == Start::graded; }

inline Partition partition_of(const Scheme& scheme, const Options& options) {
  Partition partition = scheme.partition();
  partition.absorption |= options.implicit_absorption;
  return partition;
}

}  // namespace detail
}  // namespace micromacro
