#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "micromacro/groups/steady.hpp"
#include "micromacro/solver/solver.hpp"

// From a problem in groups to its solver in time.
namespace micromacro::detail {

inline void start_from(const Solution& start, GroupModel& model) {
  const auto* theirs = dynamic_cast<const GroupModel*>(setting_of(start).overlay.get());
  const auto require = [](bool is_same, const char* what) {
    if (!is_same)
      refuse({"initial: the solution differs from the problem in its ", what, "; it must not"});
  };
  require(theirs != nullptr && theirs->zones.groups == model.zones.groups, "groups");
  require(theirs->precursors == model.precursors, "families of precursors");
  require(theirs->order == model.order, "order");
  require(std::ranges::equal(start.mesh().edges(), model.outline.mesh.edges()), "mesh");
  require_compatible(model.outline, start);
  for (Index entry = model.flux(0); entry < model.fluence(0); entry += model.order) {
    const ByColumns modes = theirs->field(data_of(start).overlay, entry).coefficients();
    model.pack(modes.data(), &model.initial[entry], model.entries);
  }
  model.outline.initial = start;
}

inline void set_initial(const groups::Problem& problem, GroupModel& model) {
  model.initial = Buffer<Lanes>(model.state_size());
  if (problem.initial) start_from(*problem.initial, model);
  model.for_each_cell([&](const Zone& zone, Index /*cell*/, Place at) {
    const double flux = problem.stack.layers.begin()[&zone - model.zones.data()].initial;
    if (flux != 0 && problem.initial) {
      refuse({zone.name, ": initial = ", flux,
              " is not allowed in a run that starts from a mode or a solution: leave it at 0"});
    }
    for (Index e = 0; e < model.zones.groups && flux != 0; ++e)
      set(model.initial[at.row * model.entries + model.flux(e)], at.lane, flux * zone.spectrum[e]);
  });
  Level level(model.frame);
  GroupSum{std::move(model.initial)}.show(model, level);
  model.initial = std::move(level.overlay);
}

/// Long implicit steps damp a growing mode that is still too small for error control to see.
inline Options with_step_limit(Options options, const GroupModel& model) {
  if (!options.time_step && !options.tolerance) options.tolerance = 1e-6;
  const double growth = ModeFinder(model, {}).rate_above(-1e-8);
  const double longest = growth > 0 ? 1 / growth : no_cap;
  if (!options.tolerance && *options.time_step > longest) {
    refuse({"time_step = ", *options.time_step,
            " is not allowed: the slab multiplies so fast that ", "it must be at most ",
            Piece(longest, 3), ". Or give a tolerance"});
  }
  options.time_step = std::min(options.time_step.value_or(longest), longest);
  return options;
}

inline Solver make_group_solver(groups::Problem problem, const Scheme& scheme,
                                const Options& options, ResolventFactory factory) {
  if (const std::optional<double> reactivity = problem.stack.reactivity) {
    if (problem.initial) refuse({"initial is not allowed with a reactivity, which sets the start"});
    problem.initial = solve_groups(problem, scheme.order, groups::Find::k, options, factory);
    problem.stack.fission_scale /= data_of(*problem.initial).eigenvalue->value * (1 - *reactivity);
  }
  const auto model = std::make_shared<GroupModel>(problem, scheme, options, factory, true);
  set_initial(problem, *model);
  Integrator run(model->outline, scheme, with_step_limit(options, *model), &GroupStage::make,
                 model);
  run.data.warnings.insert(run.data.warnings.end(), model->zones.warnings.begin(),
                           model->zones.warnings.end());
  return Solver(std::move(run));
}

}  // namespace micromacro::detail
