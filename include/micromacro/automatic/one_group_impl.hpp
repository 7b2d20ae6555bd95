#pragma once

#include "micromacro/automatic/one_group.hpp"

namespace micromacro {
namespace detail {

inline StageFactory automatic_stage(const Scheme& scheme) {
  return scheme.partition().streaming ? &make_implicit_stage<implicit_scheme.order>
                                      : &make_imex_stage<explicit_scheme.order>;
}

}  // namespace detail

MICROMACRO_DEFINE OneGroupModel::OneGroupModel(const Stack& stack,
                                               const std::optional<Scheme>& scheme, Stages stages)
    : problem_(stack.problem(stack.mesh(), telegraph())),
      features_(detail::in_one_group(features_of(stack), scheme)),
      units_{1 / stack.speed},
      stages_(stages) {}

MICROMACRO_DEFINE OneGroupModel::OneGroupModel(const Problem& problem,
                                               const std::optional<Scheme>& scheme, Stages stages)
    : problem_(problem),
      features_(detail::in_one_group(features_of(problem), scheme)),
      stages_(stages) {
  if (detail::is_telegraph(problem.velocities)) features_.velocities = problem.velocities;
}

MICROMACRO_DEFINE Solution OneGroupModel::steady_state(const Resolution& resolution) const {
  const int order = resolution.scheme.order;
  return detail::solve_steady(detail::problem_at(problem_, resolution), order, resolution.options,
                              stages_(detail::steady_scheme(order)));
}

MICROMACRO_DEFINE Solver OneGroupModel::solver(const Resolution& resolution) const {
  return {detail::problem_at(problem_, resolution), resolution.scheme, resolution.options,
          stages_(resolution.scheme)};
}

MICROMACRO_DEFINE Stepping OneGroupModel::stepping(const Resolution& resolution,
                                                   double duration) const {
  // These, and the 2e4 steps that count as affordable, were set by hand.
  constexpr detail::FixedArray<double, limits::order> beside_usual_step{1e-3, 1e-4, 1e-6, 1e-6,
                                                                        1e-6};
  Options options = resolution.options;
  if (features_.is_stepwise && !options.shortest_feature)
    options.shortest_feature = detail::infinity;
  const StepLimit usual = solver(resolution).step_limit();
  // The limiter's own error is of first order in the step, and no tolerance should chase it.
  if (options.tolerance || options.time_step || options.limiter != Limiter::none)
    return {options, usual};
  const double stable =
      stable_time_step(resolution.scheme, detail::problem_at(problem_, resolution), options);
  const double affordable = std::min(2e4, static_cast<double>(options.step_budget));
  const bool keeps_step =
      usual.step == stable || (units_.current == 1 && duration < affordable * usual.step);
  options.tolerance =
      (keeps_step ? beside_usual_step : detail::tight_tolerances)[resolution.scheme.order - 1];
  options.time_step = keeps_step ? usual.step : detail::no_cap;
  return {options, keeps_step ? usual : StepLimit{stable, -1, "stability"}};
}

MICROMACRO_DEFINE Answer solve(const Stack& stack, const Goal& goal) {
  return solve(OneGroupModel(stack, {}, &detail::automatic_stage), goal);
}

MICROMACRO_DEFINE Answer assess(const Problem& problem, const Outputs& run, const Goal& goal) {
  return refine(OneGroupModel(problem, {}, &detail::automatic_stage),
                Refinement(problem, run, goal));
}

}  // namespace micromacro
