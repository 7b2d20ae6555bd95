#pragma once

#include <algorithm>
#include <string>

#include "micromacro/solver/published_step.hpp"  // released programs find it here
#include "micromacro/solver/safe_step.hpp"

namespace micromacro {

/// A step, and what sets it.
struct StepLimit {
  double step = detail::infinity;
  /// The cell that sets it, or -1 if none does.
  Index cell = -1;
  /// In words, such as "stability in cell 3, from x = 0.15 to 0.2".
  std::string reason = "nothing";
};

namespace detail {

inline StepLimit limit_in_cell(const char* what, double step, const Mesh& mesh, Index j) {
  return {
      step, j,
      text(
          {what, " in cell ", j, ", from x = ", {mesh.edge(j), 6}, " to ", {mesh.edge(j + 1), 6}})};
}

/// `needs` says what cannot do without a safe step.
inline void require_known_limit(const char* needs, const Scheme& scheme, const Options& options) {
  if (has_known_limit(scheme.time, partition_of(scheme, options))) return;
  refuse({needs, " is not allowed with ", scheme.name(), ", which has no fitted safe step: give ",
          "the solver a time_step, below FourierAnalysis::largest_stable_step() of the thinnest ",
          "cell"});
}

/// The least safe step of any cell; none if the scheme has no known limit. A cell's own values are
/// not enough where the mesh or the material changes, so each takes the worst of its own and its
/// neighbours'.
inline StepLimit stability_limit(const Slab& slab, const Scheme& scheme,
                                 const Partition& partition) {
  const Mesh& mesh = slab.problem.mesh;
  const Index cells = mesh.cells();
  if (partition.streaming || scheme.time.is_custom()) return {};
  if (partition.is_coupled() && scheme.time.levels() > 3 && slab.has_close_loop()) {
    refuse({"Wall::close_loop is not allowed with ", scheme.name(),
            ", which it makes unstable: use Wall::upwind, or a time scheme of order 3 at most"});
  }
  if (!has_known_limit(scheme.time, partition)) return {};
  const SafeStep safe(slab, scheme, partition);
  double step = infinity;
  double own_step = infinity;
  Index limiting = 0;
  for (Index j = 0; j < cells; ++j) {
    double width = mesh.width(j);
    double scattering = slab.damping(j);
    const double own = safe(width, scattering);
    for (const Index neighbour : {j - 1, j + 1}) {
      if (!slab.is_periodic() && (neighbour < 0 || neighbour == cells)) continue;
      width = std::min(width, mesh.width((neighbour + cells) % cells));
      scattering = std::min(scattering, slab.damping((neighbour + cells) % cells));
    }
    const double here = safe(width, scattering);
    if (here > step || (here == step && own >= own_step)) continue;  // ties name the real culprit
    step = here;
    own_step = own;
    limiting = j;
  }
  return !is_finite(step) ? StepLimit{} : limit_in_cell("stability", step, mesh, limiting);
}

/// The step without error control: the one given, or the stable one capped for accuracy. The cap is
/// half a cell, in units of the time to cross it if that is longer. FullyImplicit goes by the mean
/// cell, so that refining a boundary layer does not shorten its step.
inline StepLimit fixed_step(const Slab& slab, const Options& options, const Partition& partition,
                            const StepLimit& stable) {
  if (options.time_step) return {*options.time_step, -1, "the given time_step"};
  const Mesh& mesh = slab.problem.mesh;
  const double factor = std::max(1.0, slab.problem.epsilon) / 2;
  if (partition.streaming) {
    return {factor * (mesh.length() / static_cast<double>(mesh.cells())), -1,
            "accuracy in the mean cell"};
  }
  const double* widths = mesh.widths().data();
  const Index j = std::min_element(widths, widths + mesh.cells()) - widths;
  const double cap = factor * widths[j];
  return stable.step < cap ? stable : limit_in_cell("accuracy", cap, mesh, j);
}

}  // namespace detail

/// The longest step that is safe for a scheme on a problem; infinite if any step is. The solver's
/// automatic step is this, capped for accuracy. A scheme with no fitted bound is refused.
inline double stable_time_step(const Scheme& scheme, const Problem& problem,
                               const Options& options = {}) {
  detail::require_known_limit("stable_time_step", detail::validated(scheme), options);
  if (scheme.partition().streaming) return detail::infinity;
  const detail::Slab slab = detail::make_slab(problem, scheme, detail::validated(options, scheme));
  return detail::stability_limit(slab, scheme, detail::partition_of(scheme, options)).step;
}

}  // namespace micromacro
