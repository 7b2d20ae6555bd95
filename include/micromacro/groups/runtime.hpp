#pragma once

#include "micromacro/groups/groups.hpp"

// The order as a run-time choice. A file that includes this compiles the resolvents of every order.
namespace micromacro {
namespace detail {

/// Calls visit(GroupsAt<order>{}).
template <int Order = limits::order, std::invocable<GroupsAt<1>> F>
std::invoke_result_t<F, GroupsAt<1>> at_order(int order, const F& visit) {
  if constexpr (Order > 1) {
    if (order < Order) return at_order<Order - 1>(order, visit);
  }
  require_between("order", order, 1, limits::order);
  return visit(GroupsAt<Order>{});
}

}  // namespace detail

namespace groups {

inline Solution solve(int order, const Problem& problem, Find find = Find::steady_state,
                      const Options& options = {}) {
  return Solution(
      detail::at_order(order, [&](auto at) { return at.solve(problem, find, options); }));
}

inline Solver make_solver(const Scheme& scheme, const Problem& problem,
                          const Options& options = {}) {
  return detail::at_order(scheme.order,
                          [&](auto at) { return at.solver(problem, scheme, options); });
}

}  // namespace groups
}  // namespace micromacro
