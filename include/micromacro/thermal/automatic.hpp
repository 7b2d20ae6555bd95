#pragma once

#include "micromacro/automatic/driver.hpp"
#include "micromacro/thermal/survey.hpp"

// Answers with error bars, for thermal radiation.
namespace micromacro::thermal {

/// A thermal stack, as a model for the driver.
class Model {
 public:
  /// Leave `resolvents` out. It is how solve() compiles only the order that it chooses.
  using Resolvents = detail::ResolventFactory (*)(int order);
  explicit Model(Stack layers, const Scheme& chosen = detail::thermal_scheme,
                 Resolvents resolvents = &detail::any_resolvent<2>)
      : stack(std::move(layers)), scheme(chosen), resolvents_(resolvents) {}

  [[nodiscard]] Features features(const Goal& goal) const {
    Features features = detail::thermal_features(stack, goal, nullptr);
    detail::add_survey(stack, goal, features);
    features.scheme = scheme;
    return features;
  }
  /// To energies.
  [[nodiscard]] Units units() const { return {1 / stack.speed, stack.speed}; }
  [[nodiscard]] Solver solver(const Resolution& at) const {
    return detail::make_thermal_solver({stack, at.mesh, at.velocities}, at.scheme, at.options,
                                       resolvents_(at.scheme.order));
  }
  /// Round defaults, looser than for linear transport since a front limits the accuracy in space.
  /// At a sharp one, 0.03 was measured to leave far less error in time than the cells do.
  [[nodiscard]] Stepping stepping(const Resolution& at, double duration) const {
    const double usual = at.scheme.order == 2 ? 1e-3 : 1e-4;
    return detail::by_tolerance(at.options,
                                detail::has_sharp_front(stack, at.mesh, duration) ? 0.03 : usual);
  }

  Stack stack;
  Scheme scheme;

 private:
  Resolvents resolvents_;
};

/// solve() of the driver, for that model. The goal holds for T at each output time too. The
/// outputs' fields are T and e, and Solution(answer.solution()) has those of the last time.
inline Answer solve(const Stack& stack, const Goal& goal) {
  constexpr Scheme usual = detail::thermal_scheme;
  return micromacro::solve(Model(stack, usual, &detail::one_resolvent<usual.order>), goal);
}

/// To drive the solves oneself. Of a plan's problem, take the mesh and the velocities alone.
inline Refinement refinement(const Stack& stack, const Goal& goal,
                             const Scheme& scheme = detail::thermal_scheme) {
  return {Model(stack, scheme, nullptr), goal};
}

/// The same, to find the errors of `run`, a solve of `problem`.
inline Refinement refinement(const Problem& problem, Outputs run, Goal goal) {
  goal = detail::with_times(std::move(goal), run);
  Features features = detail::thermal_features(problem.stack, goal, &problem);
  detail::add_survey(problem.stack, goal, features);
  return {features, goal, std::move(run), {}};
}

}  // namespace micromacro::thermal
