#pragma once

#include "micromacro/groups/solution.hpp"
#include "micromacro/groups/transient.hpp"

// Energy groups and fission; see docs/groups.md. Link micromacro::groups, which brings Spectra.
namespace micromacro::detail {

/// The two ways in, at one order. A project can compile them once.
template <int Order>
  requires ValidOrder<Order>
struct GroupsAt {
  static Solution solve(const groups::Problem& problem, groups::Find find, const Options& options);
  static Solver solver(const groups::Problem& problem, const Scheme& scheme,
                       const Options& options);
};

template <int Order>
  requires ValidOrder<Order>
Solution GroupsAt<Order>::solve(const groups::Problem& problem, groups::Find find,
                                const Options& options) {
  return solve_groups(problem, Order, find, options, &make_field_resolvent<Order>);
}

template <int Order>
  requires ValidOrder<Order>
Solver GroupsAt<Order>::solver(const groups::Problem& problem, const Scheme& scheme,
                               const Options& options) {
  return make_group_solver(problem, scheme, options, &make_field_resolvent<Order>);
}

}  // namespace micromacro::detail

namespace micromacro::groups {

/// The steady state, or the mode of k or of alpha. A mode leaves out the sources and the inflows.
/// Of the options, only `threads` matters.
template <int Order>
  requires ValidOrder<Order>
Solution solve(const Problem& problem, Find find = Find::steady_state,
               const Options& options = {}) {
  return Solution(detail::GroupsAt<Order>::solve(problem, find, options));
}

/// A solver in time, whose own results are the sums over the groups; Solution(solver.solution())
/// has each. With neither a time_step nor a tolerance, the tolerance is 1e-6.
template <int Order, TimeScheme Time = DefaultTimeScheme<FullyImplicit, Order>>
  requires(detail::rule(
      scheme_of<Order, FullyImplicit, Time>.exists() &&
          !scheme_of<Order, FullyImplicit, Time>.time.is_custom(),
      "groups take an order from 1 to 5, with ImexBdf<1>, ImexBdf<2>, RadauIIA or Sdirk"))
Solver make_solver(const Problem& problem, const Options& options = {}) {
  return detail::GroupsAt<Order>::solver(problem, scheme_of<Order, FullyImplicit, Time>, options);
}

}  // namespace micromacro::groups
