#pragma once

#include "micromacro/solver/pace.hpp"
#include "micromacro/solver/published_step.hpp"

namespace micromacro {

/// The paper's settings: equal steps of at most `time_step`, the alternating flux on every face,
/// and its first approach to starting, by Runge-Kutta steps in the scheme's own strategy.
inline Options paper_options(double time_step) {
  return {.time_step = time_step, .start = Start::runge_kutta, .flux = Flux::alternating};
}

/// The same with the paper's fitted step. Where that does not hold, as at order 4 or with other
/// ordinates, the step is the longest that the solver would choose.
inline Options paper_options(const Scheme& scheme, const Problem& problem) {
  const Options automatic{.flux = Flux::alternating};
  detail::require_known_limit("paper_options without a step", detail::validated(scheme), automatic);
  const detail::Slab slab = detail::make_slab(problem, scheme, automatic);
  return paper_options(detail::is_published_step_safe(scheme, slab)
                           ? published_time_step(scheme, problem)
                           : detail::pace_of(slab, scheme, automatic).usual.step);
}

}  // namespace micromacro
