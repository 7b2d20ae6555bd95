#pragma once

#include "micromacro/strategy/valid_options.hpp"

namespace micromacro {
namespace detail {

/// IMEX-BDFs-DGs with s up to 3, and one of the three strategies.
constexpr bool is_published(const Scheme& scheme) {
  return scheme.order >= 1 && scheme.order <= 3 && scheme.strategy < StrategyKind::fully_implicit &&
         scheme.time.family == TimeFamily::imex_bdf && scheme.time.index == scheme.order;
}

}  // namespace detail

/// The longest step that is safe for a scheme on a problem; infinite if any step is. The solver's
/// automatic step is this, capped for accuracy. A scheme with no fitted bound is refused.
double stable_time_step(const Scheme& scheme, const Problem& problem, const Options& options = {});

/// dt = a eps h + b sigma_s h^2 for Strategies 1 and 2, and
/// dt = min(h / 2, a eps^2 h / (eps - b sigma_s h)) for Strategy 3.
///
/// The paper's fitted step for IMEX-BDF, with the least h and sigma_s. With explicit absorption it
/// is dt / (1 + sigma_a dt / 2). It holds for 16 Gauss ordinates and may be unstable for others;
/// the solver's own automatic step is safe for all.
double published_time_step(const Scheme& scheme, const Problem& problem);

template <int Order, StrategyPolicy Strategy>
  requires(detail::rule(detail::is_published(scheme_of<Order, Strategy>),
                        "the paper has steps for Strategies 1 to 3, at orders 1 to 3"))
double published_time_step(const Problem& problem) {
  return published_time_step(scheme_of<Order, Strategy>, problem);
}

/// The paper's settings: equal steps of at most `time_step`, the alternating flux on every face,
/// and its first approach to starting, by Runge-Kutta steps in the scheme's own strategy.
inline Options paper_options(double time_step) {
  return {.time_step = time_step, .start = Start::runge_kutta, .flux = Flux::alternating};
}

/// The same with the paper's fitted step. Where that does not hold, as at order 4 or with other
/// ordinates, the step is the longest that the solver would choose.
Options paper_options(const Scheme& scheme, const Problem& problem);

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/solver/time_step_impl.hpp"
#endif
