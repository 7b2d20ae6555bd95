#pragma once

#include "micromacro/solver/solver.hpp"
#include "micromacro/solver/steady_state.hpp"

// The scheme as a run-time choice. A file that includes this compiles the kernels of every order,
// so the umbrella header leaves it out.
namespace micromacro {
namespace detail {

template <StrategyPolicy Strategy>
inline constexpr Small<StageFactory, limits::order> stages_of{
    Strategy::template stage<1>, Strategy::template stage<2>, Strategy::template stage<3>,
    Strategy::template stage<4>, Strategy::template stage<5>};

inline StageFactory stage_factory(const Scheme& scheme) {
  return (validated(scheme).partition().streaming ? stages_of<FullyImplicit>
                                                  : stages_of<Strategy3>)[scheme.order - 1];
}

}  // namespace detail

inline Solver make_solver(const Scheme& scheme, const Problem& problem,
                          const Options& options = {}) {
  return Solver({problem, scheme, options, detail::stage_factory(scheme)});
}

inline Solution steady_state(int order, const Problem& problem, const Options& options = {}) {
  return detail::solve_steady(problem, order, options,
                              detail::stage_factory({order, StrategyKind::fully_implicit}));
}

}  // namespace micromacro
