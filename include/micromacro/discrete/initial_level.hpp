#pragma once

#include "micromacro/discrete/results.hpp"

namespace micromacro::detail {

inline void project_functions(const Discretisation& slab, const InitialParts& parts, Level& level) {
  const Problem& problem = slab.problem;
  Projector projector(slab.sampling);
  const auto isotropic = [&](double x) {
    return finite("initial", parts.rho ? parts.rho(x) : parts.constant, x);
  };
  const auto& anisotropic = parts.f ? parts.f : parts.g;
  const double to_g = parts.f ? 1 / problem.epsilon : 1;
  slab.layout.for_each_cell([&](Index j, Place at) {
    CellModes rho =
        projector(problem.mesh, slab.cell(j), isotropic, parts.layers.get()).modes(slab.order);
    if (anisotropic) {
      const auto at_ordinate = [&](Index q) {
        const double v = problem.velocities.nodes()[q];
        return projector(problem.mesh, slab.cell(j),
                         [&](double x) { return finite("initial", anisotropic(x, v), x, v); })
            .modes(slab.order);
      };
      const CellModes mean = project_ordinates(slab, at, at_ordinate, to_g, level.micro);
      rho = rho + (parts.f ? 1 : problem.epsilon) * mean;
    }
    slab.put(&level.density[at.row * slab.order], at.lane, rho);
  });
}

MICROMACRO_COLD void project_solution(const Discretisation& slab, const InitialParts& parts,
                                      Level& level) {
  const Solution& solution = *parts.solution;
  const auto projected = [&](Index q) {
    return parts.project(solution, slab.problem.mesh, slab.problem.velocities, slab.order, q);
  };
  slab.pack(projected(-1), level.density);
  Buffer<Lanes> g(slab.macro_size());
  Buffer<Lanes> mean(slab.macro_size());
  const double rescale = solution.epsilon() / slab.problem.epsilon;
  for (Index k = 0; k < slab.ordinates; ++k) {
    slab.pack(projected(slab.ordinate(k)), g);
    for (Index i = 0; i < g.count(); ++i) {
      level.micro[slab.offset(i / slab.order, k) + i % slab.order] = rescale * g[i];
      mean[i] += slab.w[k] * rescale * g[i];
    }
  }
  // The ordinates only sample the fans of a solution, so there <g> is not quite 0.
  for (Index k = 0; k < slab.ordinates && metadata_of(solution).fans; ++k) {
    for (Index i = 0; i < g.count(); ++i)
      level.micro[slab.offset(i / slab.order, k) + i % slab.order] -= mean[i];
  }
}

/// Gives a level that has only rho and g its current and its values on the walls.
inline void complete_level(const Discretisation& slab, const Forcing& forcing, Level& level) {
  for (Index row = 0; row < slab.layout.rows(); ++row) {
    for (Index k = 0; k < slab.ordinates; ++k) {
      const Lanes* g = &level.micro[slab.offset(row, k)];
      for (int i = 0; i < slab.order; ++i) {
        level.current[row * slab.order + i] += slab.w[k] * slab.v[k] * g[i];
      }
    }
  }
  level.take_inflow(forcing);
  for (int s = 0; s < 2; ++s) {
    if (slab.is_periodic()) level.net[s] = inward(s) * slab.trace(0, level.current);
    if (slab.is_open(s)) {
      level.net[s] = (forcing.admitted[s] - outgoing(slab, level, s)) / slab.problem.epsilon;
    }
  }
}

/// The L2 projection of the initial data.
inline Level initial_level(const Discretisation& slab, const Forcing& forcing) {
  Level level(slab);
  const InitialParts& parts = parts_of(slab.problem.initial);
  if (slab.has_fans) {
    level.uncollided_totals[place_of(Account::unspent, from_within)] =
        forcing.uncollided.in_flight[from_within];
  } else if (parts.solution) {
    project_solution(slab, parts, level);
  } else {
    project_functions(slab, parts, level);
  }
  level.state = slab.physics->initial;
  complete_level(slab, forcing, level);
  return level;
}

}  // namespace micromacro::detail
