#pragma once

#include <cstdint>
#include <utility>

#include "micromacro/solver/refinement.hpp"
#include "micromacro/solver/solver.hpp"
#include "micromacro/solver/steady_state.hpp"

// Answers with error bars; see docs/accuracy.md.
namespace micromacro {
namespace detail {

inline Answer climb(Refinement refinement) {
  return climb(
      std::move(refinement),
      [](const Plan& plan) {
        return steady_state<implicit_scheme.order>(plan.problem, plan.options);
      },
      [](const Plan& plan) {
        return Solver({plan.problem, plan.scheme, plan.options,
                       plan.scheme.partition().streaming
                           ? FullyImplicit::stage<implicit_scheme.order>
                           : Strategy3::stage<explicit_scheme.order>});
      });
}

}  // namespace detail

/// Chooses the mesh, the ordinates, the scheme and its steps, and refines them until the goal is
/// met. If it cannot be, the answer has the errors that were reached, and says why.
inline Answer solve(const Stack& stack, const Goal& goal = {}) {
  return detail::climb(Refinement(stack, goal));
}

/// The results of a run of `problem` on a mesh of one's own, with their errors: those of its cells,
/// its ordinates and its steps together. They are found by automatic solves.
inline Answer assess(const Problem& problem, const Outputs& run, const Goal& goal = {}) {
  return detail::climb(Refinement(problem, run, goal));
}

}  // namespace micromacro
