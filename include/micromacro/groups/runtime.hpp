#pragma once

#include "micromacro/groups/groups.hpp"

// The order as a run-time choice. Without micromacro::compiled, that compiles every order.
namespace micromacro::groups {

inline Solution solve(int order, const Problem& problem, Find find = Find::steady_state,
                      const Options& options = {}) {
  return Solution(
      detail::solve_groups(problem, order, find, options, detail::any_resolvent<>(order)));
}

inline Solver make_solver(const Scheme& scheme, const Problem& problem,
                          const Options& options = {}) {
  return detail::make_group_solver(problem, scheme, options, detail::any_resolvent<>(scheme.order));
}

}  // namespace micromacro::groups
