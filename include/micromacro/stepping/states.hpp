#pragma once

#include <span>

#include "micromacro/model/solution.hpp"
#include "micromacro/stepping/time_loop.hpp"

// The levels of a run, read and set as coefficients.
namespace micromacro::detail {

inline void require_one_field(const Discretisation& slab) {
  if (!slab.physics->has_state()) return;
  refuse({"the state of a solver for ", slab.physics->name,
          " is not allowed as coefficients, since it is more than one rho and g: use its Solution ",
          "or a checkpoint"});
}

inline DiscreteState state_of(const Discretisation& slab, const Level& level, double time) {
  require_one_field(slab);
  const Index size = slab.layout.cells() * slab.order;
  DiscreteState state{time, density_of(slab, level).coefficients().reshaped(),
                      Eigen::MatrixXd(size, slab.ordinates)};
  slab.layout.for_each_cell([&](Index j, Place at) {
    for (Index k = 0; k < slab.ordinates; ++k) {
      for (int i = 0; i < slab.order; ++i) {
        state.micro(slab.cell(j) * slab.order + i, slab.ordinate(k)) =
            slab.sign(i) * level.g(slab, at, k, i);
      }
    }
  });
  return state;
}

inline std::vector<DiscreteState> history_of(const TimeLoop& run) {
  const History& history = run.trajectory.history;
  std::vector<DiscreteState> states;
  double time = run.trajectory.shows_output() ? run.clock.newest() : run.clock.time;
  for (int k = 0; k < history.size; time -= history.gaps[k++])
    states.push_back(state_of(run.slab(), run.trajectory.stepper.level(history.places[k]), time));
  std::reverse(states.begin(), states.end());
  return states;
}

/// If <g> is not zero, it moves into rho.
inline Level level_of(const Discretisation& slab, const DiscreteState& state,
                      const Forcing& forcing) {
  Level level(slab);
  slab.layout.for_each_cell([&](Index j, Place at) {
    const auto modes_of = [&](const auto& coefficients) {
      CellModes modes{};
      for (int i = 0; i < slab.order; ++i) {
        modes[i] = finite("a coefficient of the state", coefficients[slab.cell(j) * slab.order + i],
                          slab.problem.mesh.centre(slab.cell(j)), unused, state.time);
      }
      return modes;
    };
    const CellModes mean = project_ordinates(
        slab, at, [&](Index q) { return modes_of(state.micro.col(q)); }, 1, level.micro);
    slab.put(&level.density[at.row * slab.order], at.lane,
             modes_of(state.density) + slab.problem.epsilon * mean);
  });
  complete_level(slab, forcing, level);
  return level;
}

/// Adds `duration` times the rates of one level to the accounts of another. A wall's current is
/// taken as the trace of <v g>, which unlike `net` magnifies no error of the state by 1 / epsilon.
inline void add_rates(const Discretisation& slab, const Level& from, double emission,
                      double duration, Level& to) {
  for (int s = 0; s < 2; ++s) {
    if (slab.leaks(s)) to.totals[s] += duration * inward(s) * slab.trace(s, from.current);
  }
  for (Index row = 0; row < slab.layout.rows() && slab.absorbs(); ++row) {
    for (Index i = row * slab.order; i < (row + 1) * slab.order; ++i) {
      const Lanes loss = duration * slab.absorption.blocks[i * slab.order] * from.density[i];
      to.losses[row] += loss;
      to.totals[Level::absorbed] += sum(loss);
    }
  }
  to.totals[Level::emitted] += duration * emission;
  to.supplied = to.supplied + duration * from.incoming;
  to.uncollided_totals = to.uncollided_totals + duration * from.uncollided.rates;
}

/// A multistep scheme carries its accounts through all its levels. They begin at the newest, and
/// those of an older one are minus the integral of the polynomial through the rates. What the
/// levels hold beyond that counts as emitted, so the balance closes whatever they are.
inline void open_accounts(const Discretisation& slab, std::span<const DiscreteState> states,
                          const Buffer<double>& emissions, Buffer<Level>& levels) {
  const Index count = levels.count();
  const auto time = [&](Index k) { return states.begin()[k].time - states.back().time; };
  for (Index old = 0; old + 1 < count; ++old) {
    Level& level = levels[old];
    for (const auto& [y, weight] : gauss_rule(3)) {
      const double t = time(old) * (1 + y) / 2;
      for (Index k = 0; k < count; ++k) {
        const double share = weight * time(old) * lagrange_weight(k, count, t, time);
        add_rates(slab, levels[k], emissions[k], share, level);
      }
    }
    level.totals[Level::emitted] = content_of(slab, level).total -
                                   content_of(slab, levels.back()).total - level.totals[0] -
                                   level.totals[1] + level.totals[Level::absorbed];
  }
}

inline void require_history(const TimeLoop& run, std::span<const DiscreteState> states) {
  const Discretisation& slab = run.slab();
  require_one_field(slab);
  if (!slab.uncollided.empty()) {
    refuse({"setting the state is not allowed ",
            slab.has_fans ? "with exact_uncollided" : "under a beam",
            ", which no ordinate carries: go on from a checkpoint"});
  }
  require_between("the number of states in a history", std::ssize(states), 1,
                  run.scheme.time.levels());
  const double end = Segment::from(states.front().time, slab.breakpoints).end;
  for (auto state = states.begin(); state != states.end(); ++state) {
    require_fits(*state, slab.layout.cells() * slab.order, slab.ordinates);
    if (state == states.begin() || (state->time > state[-1].time && state->time <= end)) continue;
    refuse({"a history with t = ", state->time, " after t = ", state[-1].time,
            " is not allowed: its times must increase, with no breakpoint between them"});
  }
}

/// Leaves the run as it was if the states are refused.
inline void set_history(TimeLoop& run, std::span<const DiscreteState> states) {
  require_history(run, states);
  const Discretisation& slab = run.slab();
  const Segment segment = Segment::from(states.front().time, slab.breakpoints);
  Forcing forcing = run.trajectory.stepper.forcing();
  Buffer<Level> levels;
  Buffer<double> emissions;
  for (const DiscreteState& state : states) {
    forcing.update(slab, segment.clamp(state.time));
    levels.push_back(level_of(slab, state, forcing));
    emissions.push_back(forcing.emission);
  }
  open_accounts(slab, states, emissions, levels);

  // Times that the user has added up or multiplied lie on the grid of steps, but for rounding.
  const double rounding =
      Segment::margin(std::abs(states.front().time) + std::abs(states.back().time));
  FixedArray<double, most_terms> gaps{};
  double grid = run.sizes().usual.step;
  for (Index k = 0; k + 1 < levels.count(); ++k) {
    const double gap = states.end()[-1 - k].time - states.end()[-2 - k].time;
    gaps[k] = grid = std::abs(gap - grid) <= rounding ? grid : gap;
  }
  run.go_on_from(std::move(levels), gaps, states.front().time, states.back().time);
}

}  // namespace micromacro::detail
