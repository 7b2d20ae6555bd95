#pragma once

#include "micromacro/solver/solver.hpp"
#include "micromacro/solver/steady_state.hpp"

// The scheme as a run-time choice. Without micromacro::compiled, a file that includes this compiles
// the kernels of every order, so the umbrella header leaves it out.
namespace micromacro {

inline Solver make_solver(const Scheme& scheme, const Problem& problem,
                          const Options& options = {}) {
  return {problem, scheme, options, detail::any_stage<>(scheme)};
}

inline Solution steady_state(int order, const Problem& problem, const Options& options = {}) {
  return detail::solve_steady(problem, order, options,
                              detail::any_stage<>(detail::steady_scheme(order)));
}

}  // namespace micromacro
