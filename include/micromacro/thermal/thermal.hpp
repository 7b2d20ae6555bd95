#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>

#include "micromacro/solver/solver.hpp"
#include "micromacro/thermal/audit.hpp"
#include "micromacro/thermal/solution.hpp"
#include "micromacro/thermal/stage.hpp"

// Grey thermal radiation in matter; see docs/thermal.md.
namespace micromacro {
namespace detail {

inline Options thermal_options(Options options, const Scheme& scheme) {
  if (validated(scheme).time.family != TimeFamily::sdirk || scheme.order < 2) {
    refuse({"scheme = ", scheme.name(), " is not allowed with thermal radiation: it must be ",
            "implicit, with SDIRK1 to SDIRK3 and an order from 2 to 5"});
  }
  require_plain(validated(options, scheme), "thermal radiation");
  if (!options.time_step && !options.tolerance) options.tolerance = 1e-4;
  options.time_step = options.time_step.value_or(no_cap);
  return options;
}

/// The way in. It is a template so that a project can compile it once.
template <std::derived_from<Stage> Solves>
Solver make_thermal_solver(const thermal::Problem& problem, const Scheme& scheme,
                           const Options& given, ResolventFactory factory) {
  const Options options = thermal_options(given, scheme);
  const auto model = std::make_shared<ThermalModel>(problem, scheme, options, factory);
  Integrator run(model->outline, scheme, options, &Solves::make, model);
  audit_matter(*model, run.data.warnings);
  return Solver(std::move(run));
}

}  // namespace detail

namespace thermal {

/// The usual scheme for an order in space.
constexpr Scheme scheme(int order) {
  return {order, StrategyKind::fully_implicit, {TimeFamily::sdirk, std::clamp(order, 1, 3)}};
}

/// A solver in time. Its balance is that of the total energy, and Solution(solver.solution()) has
/// the temperatures. With neither a time_step nor a tolerance, the tolerance is 1e-4.
template <int Order, TimeScheme Time = Sdirk<scheme(Order).time.index>>
  requires(detail::rule(ValidOrder<Order>&& Order >= 2 &&
                            detail::method_of<Time>().family == TimeFamily::sdirk,
                        "thermal radiation takes an order from 2 to 5, with Sdirk"))
Solver make_solver(const Problem& problem, const Options& options = {}) {
  return detail::make_thermal_solver<detail::ThermalStage>(
      problem, scheme_of<Order, FullyImplicit, Time>, options,
      &detail::make_field_resolvent<Order>);
}

/// What a solver has done since it was made.
struct Work {
  /// Each factors the resolvent once, and solves with it once.
  std::int64_t linear_solves;
  /// The steps that were given up for shorter ones, for their error or their iteration.
  std::int64_t retried;
};

inline Work work(const Solver& solver) {
  const detail::Integrator& run = integrator_of(solver);
  const auto* stage = dynamic_cast<const detail::ThermalStage*>(&run.trajectory.stepper.stage());
  if (stage == nullptr) detail::refuse({"work: the solver must come from micromacro::thermal"});
  return {stage->solves(), run.retried};
}

}  // namespace thermal
}  // namespace micromacro
