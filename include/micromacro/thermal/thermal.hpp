#pragma once

#include "micromacro/solver/solver.hpp"
#include "micromacro/thermal/physics.hpp"

// Grey thermal radiation in matter; see docs/thermal.md.
namespace micromacro {
namespace detail {

Solver make_thermal_solver(const thermal::Problem& problem, const Scheme& scheme,
                           const Options& given, ResolventFactory factory);

}  // namespace detail

namespace thermal {

/// A solution with its matter. As a micromacro::Solution it is the radiation: density() is its
/// energy per volume, and current() its flux of energy. Its tally counts the total energy over c.
class Solution : public micromacro::Solution {
 public:
  /// Takes what a solver, an observer or an Answer gives.
  explicit Solution(const micromacro::Solution& radiation)
      : micromacro::Solution(radiation),
        physics_(
            dynamic_cast<const detail::ThermalPhysics*>(metadata_of(radiation).physics.get())) {
    if (physics_ == nullptr)
      detail::refuse({"the solution has no temperature: it must come from micromacro::thermal"});
  }

  /// T, which is nowhere negative. In a void it stays as it was given.
  [[nodiscard]] Field temperature() const {
    return physics_->limited(data_of(*this).state, detail::ThermalPhysics::temperature);
  }

  /// e, per volume.
  [[nodiscard]] Field material_energy() const {
    return physics_->limited(data_of(*this).state, detail::ThermalPhysics::energy);
  }

  /// (rho / a)^(1/4), or 0 where rho undershoots.
  [[nodiscard]] Field radiation_temperature() const {
    const detail::Lobatto& rule = physics_->rule;
    const Field rho = density();
    return physics_->field([&](Index j) {
      detail::Range bounds = physics_->range(data_of(*this).state).widened();
      detail::CellModes values{};
      for (int n = 0; n < rule.count; ++n) {
        values[n] = detail::temperature_of(rho.in_cell(j, rule.nodes[n]), physics_->stack);
        bounds = bounds.with(values[n]);
      }
      return confined(rule.modes(values), rule.count, bounds);
    });
  }

 private:
  const detail::ThermalPhysics* physics_;  // which the metadata keeps alive
};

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
  return detail::make_thermal_solver(problem, scheme_of<Order, FullyImplicit, Time>, options,
                                     &detail::make_field_resolvent<Order>);
}

/// What a solver has done since it was made.
struct Work {
  /// Each factors the resolvent once, and solves with it once.
  std::int64_t linear_solves;
  /// The steps that were given up for shorter ones, for their error or their iteration.
  std::int64_t retried;
};

Work work(const Solver& solver);

}  // namespace thermal
}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/thermal/thermal_impl.hpp"
#endif
