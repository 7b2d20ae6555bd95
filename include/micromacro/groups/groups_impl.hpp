#pragma once

#include "micromacro/diagnostics/data_checks.hpp"
#include "micromacro/discrete/initial_level.hpp"
#include "micromacro/discrete/results.hpp"
#include "micromacro/groups/continuum.hpp"
#include "micromacro/groups/step_limit.hpp"
#include "micromacro/solver/solver.hpp"

// From a problem in groups to its steady state, one of its modes, or its solver in time.
namespace micromacro::detail {

/// One solve that takes no steps.
class GroupRun {
 public:
  GroupRun(const groups::Problem& problem, int order, const Options& options,
           ResolventFactory factory, groups::Find find)
      : scheme_(steady_scheme(order)),
        physics_(std::make_shared<GroupPhysics>(problem, scheme_, options, factory,
                                                find == groups::Find::alpha)),
        slab_(discretise(physics_->problem, scheme_, options, false, physics_)),
        forcing_(slab_, 0),
        level_(slab_),
        finder_(*physics_, [this] { count_pass(); }) {}

  Solution steady_state() {
    require_constant(slab_.problem);
    if (const std::vector<double> times = switches_in(slab_.problem); !times.empty())
      refuse_switch(times[0]);
    require_losses("steady state");
    if (const double k = physics_->families > 0 ? finder_.k().value : 0; k > 1 - margin) {
      refuse({"there is no steady state, since the slab is ", k > 1 + margin ? "super" : "",
              "critical, with k = ", FormatArg(k, 8), ": find k or alpha, or solve in time"});
    }
    GroupStage({physics_.get(), physics_->families > 0, [this] { count_pass(); }})
        .run(slab_, {{}, infinity, scheme_.partition(), &backward_euler, &forcing_}, level_);
    return solution({});
  }

  Solution k() {
    if (physics_->families == 0) refuse({"there is no k, since no material has a nu_fission"});
    require_losses("k");
    const ModeFinder::Mode mode = finder_.k();
    if (!(mode.value > 0))
      refuse({"there is no k, since no particle from a fission gets to cause another"});
    physics_->k = mode.value;
    store(mode.fields);
    return solution(Eigenvalue{"k", mode.value, mode.value});
  }

  Solution alpha() {
    // The margin keeps the first shift clear of alpha = 0. Its size is not critical.
    const double above = finder_.rate_above(1e-4);
    const ModeFinder::Mode mode = finder_.alpha(above);
    store(mode.fields);
    warn_of_continuum(mode.value);
    // Near 0 it has no digits of its own, and is judged against the rate of loss.
    const double losses = level_.totals[Level::absorbed] - level_.totals[0] - level_.totals[1];
    const double rate = std::abs(losses / content_of(slab_, level_).total);
    const double scale = std::max({std::abs(mode.value), rate, above / 2});
    return solution(Eigenvalue{"alpha", mode.value, scale});
  }

 private:
  /// So near to critical, 10 times the default tolerance, a steady state would have no digits.
  static constexpr double margin = 1e-9;

  void count_pass() {
    ++physics_->passes;
    if (physics_->iteration.observer) physics_->iteration.observer(physics_->passes);
  }

  void require_losses(const char* what) {
    if (!finder_.scattering_sustains(0, margin)) return;
    refuse({"there is no ", what,
            ", since scattering gives back all that is absorbed or leaks, or more: give some "
            "absorption or an open wall, or find alpha"});
  }

  /// No ordinate has the particles that fly along the slab, which are lost only by collisions.
  void warn_of_continuum(double alpha) {
    for (const Zone& zone : physics_->zones) {
      for (Index e = 0; e < physics_->zones.groups; ++e) {
        const double excess = -alpha * zone.slowness[e] - zone.total[e];
        if (excess * slab_.problem.mesh.length() <= physics_->iteration.tolerance) continue;
        physics_->zones.warn(
            Warning::Kind::ordinates, slab_.problem.mesh, zone,
            text({"alpha = ", FormatArg(alpha, 4),
                  " lies in the continuous spectrum, and may belong to the ordinates alone: ",
                  "particles that fly along ", zone.name, " decay only at the rate ",
                  FormatArg(zone.total[e] / zone.slowness[e], 4)}));
        return;
      }
    }
  }

  /// sensitivity = lesser peak^3 / (greater peak dip^2)
  ///
  /// Two cores with a dip in the flux between them are coupled by about dip^2 over the product of
  /// their peaks, and a change in the k of one moves the mode by that change times the sensitivity.
  void warn_of_loose_coupling() {
    if (slab_.is_periodic()) return;  // where a core may be cut in two by the ends
    const Eigen::VectorXd flux = density_of(slab_, level_).cell_averages().cwiseAbs();
    Eigen::VectorXd beyond = flux;
    for (Index j = flux.size() - 1; j > 0; --j) beyond[j - 1] = std::max(beyond[j - 1], beyond[j]);
    const double greater = beyond[0];
    double before = 0;
    double most = 0;
    Index place = 0;
    for (Index j = 0; j < flux.size(); ++j) {
      before = std::max(before, flux[j]);
      const double lesser = std::min(before, beyond[j]) / greater;
      // A deeper dip would be lost in the error of the iteration.
      const double dip = std::max(flux[j] / greater, physics_->iteration.tolerance);
      const double sensitivity = lesser * lesser * lesser / (dip * dip);
      if (sensitivity > most) place = j;
      most = std::max(most, sensitivity);
    }
    // No cross section is known to a millionth.
    if (most < 1e6) return;
    const Mesh& mesh = slab_.problem.mesh;
    physics_->zones.warnings.push_back(
        {Warning::Kind::data, mesh.edge(place), mesh.edge(place + 1), 1,
         text({"the two sides of x = ", FormatArg(mesh.centre(place), 3),
               " are so loosely coupled that the mode is nearly degenerate: a change of about ",
               FormatArg(1 / most, 1), " in the data of one can shift the flux to the other. ",
               "The eigenvalue is not sensitive to that"})});
  }

  void store(GroupFields fields) {
    double flux = 0;
    for (const Field& group : physics_->profiles(fields.state[0])) flux += group.integral();
    const double scale = slab_.problem.mesh.length() / flux;
    for (Lanes& value : fields.state[0]) value *= scale;
    for (PerWall<ComplexNumber>& currents : fields.walls) currents = scale * currents;
    GroupSum sum{Buffer<Lanes>(physics_->state_size())};
    sum.add(*physics_, fields, 1);
    sum.store(*physics_, level_);
    warn_of_loose_coupling();
  }

  Solution solution(std::optional<Eigenvalue> eigenvalue) {
    std::vector<Warning> warnings = physics_->zones.warnings;
    audit_optics(slab_, warnings);
    audit_data(slab_, 0, warnings);
    // A solution keeps the physics, but has no use for these.
    physics_->slabs = {};
    physics_->iteration.observer = {};
    return solution_of(slab_, level_, 0, {}, metadata_of(slab_, forcing_, nullptr), warnings,
                       eigenvalue);
  }

  Scheme scheme_;
  std::shared_ptr<GroupPhysics> physics_;
  Discretisation slab_;
  Forcing forcing_;
  Level level_;
  ModeFinder finder_;
};

MICROMACRO_DEFINE Solution solve_groups(groups::Problem problem, int order, groups::Find find,
                                        const Options& options, ResolventFactory factory) {
  using enum groups::Find;
  problem.initial.reset();
  if (find != steady_state) problem.stack = without_sources(std::move(problem.stack));
  GroupRun run(problem, order, options, factory, find);
  return find == k ? run.k() : find == alpha ? run.alpha() : run.steady_state();
}

MICROMACRO_DEFINE void require_discrete_alpha(const groups::Stack& stack, int order,
                                              ResolventFactory factory) {
  groups::Stack first = stack;
  for (groups::Layer& layer : first.layers) layer.changes.clear();
  ContinuousSpectrum(first, order, factory).require_alpha();
}

inline void start_from(const Solution& start, GroupPhysics& physics) {
  const auto* theirs = dynamic_cast<const GroupPhysics*>(metadata_of(start).physics.get());
  const auto require = [](bool is_same, const char* what) {
    if (!is_same)
      refuse({"initial: the solution differs from the problem in its ", what, "; it must not"});
  };
  require(theirs != nullptr && theirs->zones.groups == physics.zones.groups, "groups");
  require(theirs->precursors == physics.precursors, "families of precursors");
  require(theirs->order == physics.order, "order");
  require(std::ranges::equal(start.mesh().edges(), physics.problem.mesh.edges()), "mesh");
  require_compatible(physics.problem.mesh, physics.problem.velocities, start);
  for (Index entry = physics.flux(0); entry < physics.fluence(0); entry += physics.order) {
    const ByColumns modes = theirs->field(data_of(start).state, entry).coefficients();
    physics.pack(modes.data(), &physics.initial[entry], physics.entries);
  }
  physics.problem.initial = start;
}

inline void set_initial(const groups::Problem& problem, GroupPhysics& physics) {
  physics.initial = Buffer<Lanes>(physics.state_size());
  if (problem.initial) start_from(*problem.initial, physics);
  physics.for_each_cell([&](const Zone& zone, Index /*cell*/, Place at) {
    const double flux = problem.stack.layers[zone.layer].initial;
    if (flux != 0 && problem.initial) {
      refuse({zone.name, ": initial = ", flux,
              " is not allowed in a run that starts from a mode or a solution: leave it at 0"});
    }
    for (Index e = 0; e < physics.zones.groups && flux != 0; ++e)
      set(physics.initial[at.row * physics.entries + physics.flux(e)], at.lane,
          flux * zone.spectrum[e]);
  });
  Level level(physics.frame);
  GroupSum{std::move(physics.initial)}.store(physics, level);
  physics.initial = std::move(level.state);
}

MICROMACRO_DEFINE Solver make_group_solver(groups::Problem problem, const Scheme& scheme,
                                           const Options& options, ResolventFactory factory) {
  if (const std::optional<double> reactivity = problem.stack.reactivity) {
    if (problem.initial) refuse({"initial is not allowed with a reactivity, which sets the start"});
    Options steady = options;
    steady.first_step_share.reset();
    problem.initial = solve_groups(problem, scheme.order, groups::Find::k, steady, factory);
    problem.stack.fission_scale /= data_of(*problem.initial).eigenvalue->value * (1 - *reactivity);
  }
  const auto physics = std::make_shared<GroupPhysics>(problem, scheme, options, factory, true);
  set_initial(problem, *physics);
  physics->warnings = physics->zones.warnings;
  const Options limited = with_step_limit(options, *physics);
  return {physics->problem, scheme, limited, &GroupStage::make, physics};
}

}  // namespace micromacro::detail
