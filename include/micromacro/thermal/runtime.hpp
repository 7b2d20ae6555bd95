#pragma once

#include "micromacro/thermal/thermal.hpp"

// The order as a run-time choice. Without micromacro::compiled, that compiles every order.
namespace micromacro::thermal {

inline Solver make_solver(const Scheme& scheme, const Problem& problem,
                          const Options& options = {}) {
  return detail::make_thermal_solver(problem, scheme, options,
                                     detail::any_resolvent<2>(scheme.order));
}

}  // namespace micromacro::thermal
