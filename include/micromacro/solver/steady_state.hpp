#pragma once

#include "micromacro/strategy/valid_options.hpp"

namespace micromacro {
namespace detail {
Solution solve_steady(const Problem& problem, int order, const Options& options,
                      StageFactory factory);
}

/// v f_x = (sigma_s / eps) (K f - f) - eps sigma_a f + eps G, in one direct solve.
///
/// A source, an inflow or a beam that depends on time is taken at start_time. Of the options, only
/// nodal_cross_sections, mirrored_fluxes and flux matter.
template <int Order>
  requires ValidOrder<Order>
Solution steady_state(const Problem& problem, const Options& options = {}) {
  return detail::solve_steady(problem, Order, options, FullyImplicit::stage<Order>);
}

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/stepping/steady.hpp"
#endif
