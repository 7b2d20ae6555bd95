#pragma once

#include "micromacro/thermal/thermal.hpp"

// The order as a run-time choice. A file that includes this compiles the resolvents of every order.
namespace micromacro::thermal {

inline Solver make_solver(const Scheme& scheme, const Problem& problem,
                          const Options& options = {}) {
  using namespace detail;
  constexpr Small<ResolventFactory, 4> factories{&make_field_resolvent<2>, &make_field_resolvent<3>,
                                                 &make_field_resolvent<4>,
                                                 &make_field_resolvent<5>};
  require_between("the order, with thermal radiation,", scheme.order, 2, limits::order);
  return make_thermal_solver<ThermalStage>(problem, scheme, options, factories[scheme.order - 2]);
}

}  // namespace micromacro::thermal
