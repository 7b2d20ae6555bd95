#pragma once

#include "micromacro/automatic/exact_layers.hpp"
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
    : stack_(stack), has_scheme_(scheme), units_{1 / stack.speed}, stages_(stages) {
  if (detail::unlike_index(stack, stack.edges())) {
    detail::require_valid_walls(stack);
    return;
  }
  meshed_ = {stack.problem(stack.mesh(), telegraph()), detail::in_one_group(stack, scheme)};
  if (stack.epsilon == 1) units_.current = meshed_->problem.epsilon;
}

MICROMACRO_DEFINE OneGroupModel::OneGroupModel(const Problem& problem,
                                               const std::optional<Scheme>& scheme, Stages stages)
    : meshed_({problem, detail::in_one_group(problem, scheme)}),
      has_scheme_(scheme),
      stages_(stages) {
  if (detail::is_telegraph(problem.velocities)) meshed_->features.velocities = problem.velocities;
}

MICROMACRO_DEFINE const OneGroupModel::Meshed& OneGroupModel::meshed() const {
  if (!meshed_) detail::require_one_index(*stack_, stack_->edges());
  return *meshed_;
}

MICROMACRO_DEFINE std::shared_ptr<const ExactMethod> OneGroupModel::exact_method(
    const Goal& goal) const {
  return stack_ ? detail::exact_layers(*stack_, goal, has_scheme_ ? "a given scheme" : "")
                : nullptr;
}

MICROMACRO_DEFINE Solution OneGroupModel::steady_state(const Resolution& resolution) const {
  const int order = resolution.scheme.order;
  return detail::solve_steady(detail::problem_at(meshed().problem, resolution), order,
                              resolution.options, stages_(detail::steady_scheme(order)));
}

MICROMACRO_DEFINE Solver OneGroupModel::solver(const Resolution& resolution) const {
  return {detail::problem_at(meshed().problem, resolution), resolution.scheme, resolution.options,
          stages_(resolution.scheme)};
}

MICROMACRO_DEFINE Stepping OneGroupModel::stepping(const Resolution& resolution,
                                                   double duration) const {
  // These, and the 2e4 steps that count as affordable, were set by hand.
  constexpr detail::FixedArray<double, limits::order> beside_usual_step{1e-3, 1e-4, 1e-6, 1e-6,
                                                                        1e-6};
  Options options = resolution.options;
  if (meshed().features.is_stepwise && !options.shortest_feature)
    options.shortest_feature = detail::infinity;
  const StepLimit usual = solver(resolution).step_limit();
  // The limiter's own error is of first order in the step, and no tolerance should chase it.
  if (options.tolerance || options.time_step || options.limiter != Limiter::none)
    return {options, usual};
  const double stable = stable_time_step(resolution.scheme,
                                         detail::problem_at(meshed().problem, resolution), options);
  const double affordable = std::min(2e4, static_cast<double>(options.step_budget));
  const bool keeps_step =
      usual.step == stable || (units_.current == 1 && duration < affordable * usual.step);
  options.tolerance =
      (keeps_step ? beside_usual_step : detail::tight_tolerances)[resolution.scheme.order - 1];
  options.time_step = keeps_step ? usual.step : detail::no_cap;
  return {options, keeps_step ? usual : StepLimit{stable, -1, "stability"}};
}

namespace detail {

/// The model for a mesh is made only if it is needed, since that takes as long as exact layers do.
inline Answer solve_stack(const Stack& stack, const Goal& goal,
                          const std::shared_ptr<const ExactMethod>& method,
                          const Monitor<>& monitor) {
  return solve_by(method, monitor, [&] {
    const OneGroupModel model(stack, {}, &automatic_stage);
    return refine(model, Refinement(model, goal), monitor);
  });
}

inline void solve_together(std::span<const Stack> stacks, const Goal& goal,
                           const Monitor<>& monitor, Attempt* attempts) {
  const auto attempt = [&](std::size_t n, auto&& work) {
    try {
      if (attempts[n].error.empty()) work();
    } catch (const std::exception& error) {
      attempts[n].error = *error.what() == 0 ? "an exception with no message" : error.what();
    } catch (...) {
      attempts[n].error = "an exception that is not a std::exception";
    }
  };
  std::vector<std::shared_ptr<const ExactLayers>> methods(stacks.size());
  std::vector<const ExactLayers*> steady;
  for (std::size_t n = 0; n < stacks.size(); ++n) {
    attempt(n, [&] {
      methods[n] = exact_layers(stacks[n], goal);
      if (methods[n] && methods[n]->is_steady()) steady.push_back(methods[n].get());
    });
  }
  try {
    const bool is_stopped = monitor.should_stop && monitor.should_stop();
    if (steady.size() > 1 && !is_stopped) ExactLayers::prepare(steady);
  } catch (...) {  // NOLINT(*-empty-catch): the stack that is at fault throws again, by itself
  }
  for (std::size_t n = 0; n < stacks.size(); ++n)
    attempt(n, [&] {
      attempts[n].answer = solve_stack(stacks[n], goal, std::exchange(methods[n], {}), monitor);
    });
}

}  // namespace detail

MICROMACRO_DEFINE Answer solve(const Stack& stack, const Goal& goal) {
  return solve(stack, goal, {});
}

MICROMACRO_DEFINE Answer solve(const Stack& stack, const Goal& goal, const Monitor<>& monitor) {
  return detail::solve_stack(stack, goal, detail::exact_layers(stack, goal), monitor);
}

MICROMACRO_DEFINE std::vector<Attempt> solve_each(const std::vector<Stack>& stacks,
                                                  const Goal& goal) {
  return solve_each(stacks, goal, {});
}

MICROMACRO_DEFINE std::vector<Attempt> solve_each(const std::vector<Stack>& stacks,
                                                  const Goal& goal,
                                                  const std::function<bool()>& should_stop) {
  const Monitor<> monitor{.should_stop = should_stop};
  const int threads = goal.options.threads;
  detail::require_between("threads", threads, 1, 1024);
  Goal each = goal;
  each.options.threads = 1;
  // A batch has enough layers to fill the lanes, and so few that it stays in the cache.
  std::vector<std::size_t> starts{0};
  const bool is_steady = goal.times.empty() && goal.frequencies.empty();
  for (std::size_t n = 0, layers = 0; n < stacks.size(); ++n) {
    layers += stacks[n].layers.size();
    if (is_steady && layers < 4 * std::size_t{detail::lane_count} && n + 1 < stacks.size())
      continue;
    starts.push_back(n + 1);
    layers = 0;
  }
  std::vector<Attempt> attempts(stacks.size());
#ifdef _OPENMP
#pragma omp parallel for num_threads(threads) schedule(dynamic) if (threads > 1)
#endif
  for (std::size_t batch = 1; batch < starts.size(); ++batch) {
    const std::size_t first = starts[batch - 1];
    detail::solve_together({&stacks[first], starts[batch] - first}, each, monitor,
                           &attempts[first]);
  }
  return attempts;
}

MICROMACRO_DEFINE Answer assess(const Problem& problem, const Outputs& run, const Goal& goal) {
  return refine(OneGroupModel(problem, {}, &detail::automatic_stage),
                Refinement(problem, run, goal));
}

}  // namespace micromacro
