#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "micromacro/groups/modes.hpp"
#include "micromacro/solver/solver.hpp"

// From a problem in groups to its steady state, one of its modes, or its solver.
namespace micromacro::detail {

/// One solve that takes no steps.
class GroupRun {
 public:
  GroupRun(const groups::Problem& problem, int order, const Options& options,
           ResolventFactory factory, groups::Find find)
      : scheme_{order, StrategyKind::fully_implicit, {TimeFamily::imex_bdf, 1}},
        model_(std::make_shared<GroupModel>(problem, scheme_, options, factory,
                                            find == groups::Find::alpha)),
        slab_(make_slab(model_->outline, scheme_, options, false, model_)),
        forcing_(slab_, 0),
        level_(slab_),
        finder_(*model_, [this] { count_pass(); }) {}

  Solution steady_state() {
    if (const std::vector<double> times = switches_in(slab_.problem); !times.empty()) {
      refuse({"a steady state is not allowed with data that switch at t = ", times[0],
              ": solve in time, or leave the data on"});
    }
    require_losses("steady state");
    if (const double k = model_->families > 0 ? finder_.k().value : 0; k > 1 - margin) {
      refuse({"there is no steady state, since the slab is ", k > 1 + margin ? "super" : "",
              "critical, with k = ", Piece(k, 8), ": find k or alpha, or solve in time"});
    }
    GroupStage({model_.get(), model_->families > 0, [this] { count_pass(); }})
        .run(slab_, {{}, infinity, scheme_.partition(), &backward_euler, &forcing_}, level_);
    return solution({});
  }

  Solution k() {
    if (model_->families == 0) refuse({"there is no k, since no material has a nu_fission"});
    require_losses("k");
    const ModeFinder::Mode mode = finder_.k();
    if (!(mode.value > 0))
      refuse({"there is no k, since no particle from a fission gets to cause another"});
    model_->k = mode.value;
    show(mode.fields);
    return solution(Eigenvalue{"k", mode.value, mode.value});
  }

  Solution alpha() {
    const double above = finder_.rate_above(1e-4);
    const ModeFinder::Mode mode = finder_.alpha(above);
    show(mode.fields);
    warn_of_continuum(mode.value);
    // Near 0 it has no digits of its own, and is judged against the rate at which particles are
    // lost.
    const double losses = level_.totals[Level::absorbed] - level_.totals[0] - level_.totals[1];
    const double rate = std::abs(losses / content_of(slab_, level_).total);
    return solution(Eigenvalue{"alpha", mode.value, std::max({std::abs(mode.value), rate, above})});
  }

 private:
  /// So near to critical, a steady state would have no digits.
  static constexpr double margin = 1e-9;

  void count_pass() {
    ++model_->passes;
    if (model_->iteration.observer) model_->iteration.observer(model_->passes);
  }

  void require_losses(const char* what) {
    if (!finder_.scattering_sustains(0, margin)) return;
    refuse({"there is no ", what,
            ", since scattering gives back all that is absorbed or leaks, or more: give some "
            "absorption or an open wall, or find alpha"});
  }

  /// No set of ordinates has the particles that fly along the slab, and are lost only by
  /// collisions.
  void warn_of_continuum(double alpha) {
    for (const Zone& zone : model_->zones) {
      for (Index e = 0; e < model_->zones.groups; ++e) {
        if (zone.total[e] == 0 || -alpha * zone.slowness[e] <= zone.total[e]) continue;
        model_->zones.warn(
            Warning::Kind::ordinates, slab_.problem.mesh, zone,
            text({"alpha = ", Piece(alpha, 4),
                  " may belong to the ordinates alone: particles that fly along ", zone.name,
                  " decay only at the rate ", Piece(zone.total[e] / zone.slowness[e], 4)}));
        return;
      }
    }
  }

  void show(GroupFields fields) {
    double flux = 0;
    for (const Field& group : model_->profiles(fields.state[0])) flux += group.integral();
    const double scale = slab_.problem.mesh.length() / flux;
    for (Lanes& value : fields.state[0]) value *= scale;
    for (PerWall<Complex>& currents : fields.walls) currents = scale * currents;
    GroupSum sum{Buffer<Lanes>(model_->state_size())};
    sum.add(*model_, fields, 1);
    sum.show(*model_, level_);
  }

  Solution solution(std::optional<Eigenvalue> eigenvalue) {
    std::vector<Warning> warnings = model_->zones.warnings;
    audit_optics(slab_, warnings);
    audit_data(slab_, 0, warnings);
    // A solution keeps the model, but has no use for these.
    model_->slabs = {};
    model_->iteration.observer = {};
    return solution_of(slab_, level_, 0, {}, setting_of(slab_, forcing_, nullptr), warnings,
                       eigenvalue);
  }

  Scheme scheme_;
  std::shared_ptr<GroupModel> model_;
  Slab slab_;
  Forcing forcing_;
  Level level_;
  ModeFinder finder_;
};

inline Solution solve_groups(groups::Problem problem, int order, groups::Find find,
                             const Options& options, ResolventFactory factory) {
  using enum groups::Find;
  problem.initial.reset();
  if (find != steady_state) problem.stack = unlit(std::move(problem.stack));
  GroupRun run(problem, order, options, factory, find);
  return find == k ? run.k() : find == alpha ? run.alpha() : run.steady_state();
}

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
    model.pack(theirs->field(data_of(start).overlay, entry).coefficients().data(),
               &model.initial[entry], model.entries);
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
  const double longest = growth > 0 ? 1 / growth : 1e300;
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

/// The two ways in, at one order. A project can compile them once.
template <int Order>
  requires ValidOrder<Order>
struct GroupsAt {
  static Solution solve(const groups::Problem& problem, groups::Find find, const Options& options);
  static Solver solver(const groups::Problem& problem, const Scheme& scheme,
                       const Options& options);
};

template <int Order>
  requires ValidOrder<Order>
Solution GroupsAt<Order>::solve(const groups::Problem& problem, groups::Find find,
                                const Options& options) {
  return solve_groups(problem, Order, find, options, &make_field_resolvent<Order>);
}

template <int Order>
  requires ValidOrder<Order>
Solver GroupsAt<Order>::solver(const groups::Problem& problem, const Scheme& scheme,
                               const Options& options) {
  return make_group_solver(problem, scheme, options, &make_field_resolvent<Order>);
}

}  // namespace micromacro::detail
