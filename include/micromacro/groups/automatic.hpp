#pragma once

#include <algorithm>
#include <utility>

#include "micromacro/groups/groups.hpp"
#include "micromacro/solver/refinement.hpp"

// Answers with error bars, for groups.
namespace micromacro {
namespace detail {

inline Demands demands_of(const groups::Stack& stack, groups::Find find) {
  Demands demands{.memory = static_cast<double>(stack.groups()),
                  .slowest = infinity,
                  .is_implicit = true,
                  .has_eigenvalue = find != groups::Find::steady_state};
  // In solves of one group, with their factors.
  demands.cost = demands.memory * (demands.has_eigenvalue ? 20 : 2);
  for (const groups::Layer& layer : stack.layers) {
    demands.moments = std::max(demands.moments, std::ssize(layer.material.transfer));
    for (const double speed : layer.material.speeds) {
      if (speed > 0) demands.slowest = std::min(demands.slowest, speed);
    }
  }
  return demands;
}

inline Stack outline_for(const groups::Stack& stack, groups::Find find) {
  return outline_of(find == groups::Find::steady_state ? validated(stack)
                                                       : unlit(validated(stack)));
}

}  // namespace detail

namespace groups {

/// To drive the solves oneself. Of a plan's problem, take the mesh and the velocities alone.
inline Refinement refinement(const Stack& stack, const Goal& goal, Find find = Find::steady_state,
                             const Scheme& scheme = detail::implicit_scheme) {
  if (find != Find::steady_state && !goal.times.empty())
    detail::refuse({"output times are not allowed with k or alpha: leave them out"});
  return {detail::outline_for(stack, find), goal, scheme, detail::demands_of(stack, find)};
}

/// The same, to find the errors of `run`, a solve of `problem`.
inline Refinement refinement(const Problem& problem, Outputs run, const Goal& goal,
                             Find find = Find::steady_state) {
  if (problem.initial) {
    detail::refuse(
        {"the errors of a run that starts from a solution cannot be found, since that "
         "has only one mesh: start from the layers' data, or from a reactivity"});
  }
  return {detail::outline_for(problem.stack, find).problem(problem.mesh, problem.velocities),
          std::move(run), goal, detail::demands_of(problem.stack, find)};
}

/// Chooses the mesh, the ordinates and the steps, and refines them until the goal is met. The
/// answer's figures are sums over the groups, and Solution(answer.solution()) has each.
inline Answer solve(const Stack& stack, const Goal& goal = {}, Find find = Find::steady_state) {
  using At = detail::GroupsAt<detail::implicit_scheme.order>;
  const auto on = [&](const Plan& plan) {
    return Problem{stack, plan.problem.mesh, plan.problem.velocities};
  };
  return detail::climb(
      refinement(stack, goal, find),
      [&](const Plan& plan) { return At::solve(on(plan), find, plan.options); },
      [&](const Plan& plan) { return At::solver(on(plan), plan.scheme, plan.options); });
}

}  // namespace groups
}  // namespace micromacro
