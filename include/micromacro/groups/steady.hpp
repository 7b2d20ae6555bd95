#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "micromacro/discrete/audit.hpp"
#include "micromacro/discrete/snapshot.hpp"
#include "micromacro/groups/modes.hpp"

// From a problem in groups to its steady state, or one of its modes.
namespace micromacro::detail {

/// One solve that takes no steps.
class GroupRun {
 public:
  GroupRun(const groups::Problem& problem, int order, const Options& options,
           ResolventFactory factory, groups::Find find)
      : scheme_(steady_scheme(order)),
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
    for (PerWall<ComplexNumber>& currents : fields.walls) currents = scale * currents;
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

}  // namespace micromacro::detail
