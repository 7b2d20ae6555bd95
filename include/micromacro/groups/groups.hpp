#pragma once

#include "micromacro/groups/solution.hpp"
#include "micromacro/solver/solver.hpp"

// Energy groups and fission; see docs/groups.md. Link micromacro::groups, which brings Spectra.
namespace micromacro::detail {

Solution solve_groups(groups::Problem problem, int order, groups::Find find, const Options& options,
                      ResolventFactory factory);
Solver make_group_solver(groups::Problem problem, const Scheme& scheme, const Options& options,
                         ResolventFactory factory);
/// Refuses a slab that has no discrete alpha with all directions, whatever some ordinates may have.
void require_discrete_alpha(const groups::Stack& stack, int order, ResolventFactory factory);

}  // namespace micromacro::detail

namespace micromacro::groups {

/// The steady state, or the mode of k or of alpha. A mode leaves out the sources and the inflows.
/// Of the options, only `threads` matters.
template <int Order>
  requires ValidOrder<Order>
Solution solve(const Problem& problem, Find find = Find::steady_state,
               const Options& options = {}) {
  return Solution(
      detail::solve_groups(problem, Order, find, options, &detail::make_field_resolvent<Order>));
}

/// A solver in time, whose own results are the sums over the groups; Solution(solver.solution())
/// has each. With neither a time_step nor a tolerance, the tolerance is 1e-6.
template <int Order, TimeScheme Time = DefaultTimeScheme<FullyImplicit, Order>>
  requires(detail::rule(
      scheme_of<Order, FullyImplicit, Time>.exists() &&
          !scheme_of<Order, FullyImplicit, Time>.time.is_custom(),
      "groups take an order from 1 to 5, with ImexBdf<1>, ImexBdf<2>, RadauIIA or Sdirk"))
Solver make_solver(const Problem& problem, const Options& options = {}) {
  return detail::make_group_solver(problem, scheme_of<Order, FullyImplicit, Time>, options,
                                   &detail::make_field_resolvent<Order>);
}

}  // namespace micromacro::groups

#ifndef MICROMACRO_COMPILED
#include "micromacro/groups/groups_impl.hpp"
#endif
