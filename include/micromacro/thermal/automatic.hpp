#pragma once

#include <algorithm>
#include <utility>

#include "micromacro/solver/refinement.hpp"
#include "micromacro/thermal/thermal.hpp"

// Answers with error bars, for thermal radiation.
namespace micromacro {
namespace detail {

inline Demands demands_of(const thermal::Stack& stack) {
  return {.cost = 4,
          .is_implicit = true,
          .has_matter = true,
          .is_driven =
              std::ranges::any_of(stack.layers, &Source::depends_on_time, &thermal::Layer::source)};
}

/// A scatterer that needs the same mesh: it has the opacities at the hottest of the data.
inline Stack outline_for(const thermal::Stack& stack, const Goal& goal) {
  if (goal.times.empty())
    refuse({"a steady state is not allowed with thermal radiation: give output times"});
  Stack outline = outline_of(stack);
  const std::vector<double> x = outline.edges();
  const auto centre = [&](std::size_t i) {
    return Matter(stack.layers[i], std::midpoint(x[i], x[i + 1]), 0, stack.radiation_constant);
  };
  double hottest = 0;
  for (std::size_t i = 0; i < stack.layers.size(); ++i)
    hottest = std::max({hottest, centre(i).first, centre(i).first_radiation});
  for (const double share : {0.0, 0.5, 1.0}) {
    const double t = share * goal.times.back();
    const double f = std::max(outline.left.data(1, t), outline.right.data(-1, t));
    hottest = std::max(hottest, temperature_of(f, stack));
  }
  for (std::size_t i = 0; i < stack.layers.size(); ++i) {
    outline.layers[i].scattering = centre(i).absorption(hottest) + centre(i).scattering(hottest);
    if (!is_number(stack.layers[i].source)) outline.layers[i].source = 1;
  }
  return outline;
}

}  // namespace detail

namespace thermal {

/// To drive the solves oneself. Of a plan's problem, take the mesh and the velocities alone.
inline Refinement refinement(const Stack& stack, const Goal& goal,
                             const Scheme& scheme = detail::thermal_scheme) {
  return {detail::outline_for(stack, goal), goal, scheme, detail::demands_of(stack)};
}

/// The same, to find the errors of `run`, a solve of `problem`.
inline Refinement refinement(const Problem& problem, Outputs run, Goal goal) {
  if (run.last) goal.times = {run.last->time()};
  return {detail::on_mesh(detail::outline_for(problem.stack, goal), problem), std::move(run), goal,
          detail::demands_of(problem.stack)};
}

/// Chooses the mesh, the ordinates and the steps, and refines them until the goal is met. The error
/// of the density is also that of a T^4, and Solution(answer.solution()) has the temperatures.
inline Answer solve(const Stack& stack, const Goal& goal) {
  const auto solver_of = [&](const Plan& plan) {
    return make_solver<detail::thermal_scheme.order>(
        {stack, plan.problem.mesh, plan.problem.velocities}, plan.options);
  };
  return detail::climb(
      refinement(stack, goal), [&](const Plan& plan) { return solver_of(plan).solution(); },
      solver_of);
}

}  // namespace thermal
}  // namespace micromacro
