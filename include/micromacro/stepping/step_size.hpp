#pragma once

#include "micromacro/stepping/clock.hpp"
#include "micromacro/stepping/safe_step.hpp"

namespace micromacro::detail {

MICROMACRO_COLD StepLimit limit_in_cell(const char* what, double step, const Mesh& mesh, Index j) {
  return {
      step, j,
      text(
          {what, " in cell ", j, ", from x = ", {mesh.edge(j), 6}, " to ", {mesh.edge(j + 1), 6}})};
}

/// The least safe step of any cell; none if the scheme has no known limit. A cell's own values are
/// not enough where the mesh or the material changes, so each takes the worst of its own and its
/// neighbours'.
MICROMACRO_COLD StepLimit stability_limit(const Discretisation& slab, const Scheme& scheme,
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
MICROMACRO_COLD StepLimit fixed_step(const Discretisation& slab, const Options& options,
                                     const Partition& partition, const StepLimit& stable) {
  if (const std::optional<double> given = options.time_step)
    return {*given * (*given < no_cap ? options.step_share.value_or(1) : 1), -1,
            "the given time_step"};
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

/// ceiling = (goal - now) / ceil((goal - now) / usual step)
///
/// The size of the regular steps, and the limits on it.
struct StepSize {
  /// The longest step that the run may take.
  [[nodiscard]] const StepLimit& limit() const { return follows_stable ? stable : usual; }

  /// At most `longest`. Doubling leads from there to a cap that `is_given`, or else to the share.
  [[nodiscard]] double first_step(double longest, bool is_given, const Clock& clock) const {
    const double cap = is_given && ceiling < no_cap ? ceiling : share_of_span(clock);
    if (longest >= cap || cap >= no_cap) return std::min({longest, cap, ceiling});
    return std::min(std::ldexp(cap, std::ilogb(longest / cap)), ceiling);
  }

  /// Lengthens a step that is under half of `longest`, and returns whether it has. With no cap to
  /// keep to, the new steps end on the goal, which saves the factors of an output step.
  bool raise_to(double longest, const Clock& clock) {
    if (2 * step > std::min(longest, ceiling) && clock.elapsed() > 0) return false;
    const double gap = clock.until(goal);
    step = ceiling < no_cap && ceiling < gap * (1 + 1e-9)
               ? std::ldexp(ceiling, std::min(std::ilogb(longest / ceiling), 0))
               : gap / steps_for(gap, longest);
    return true;
  }

  /// Changes the step a little, so that an even number of them ends on a goal that is some way off.
  /// Those are the only new factors if the next goals are as far apart.
  void end_on_goal(const Clock& clock) {
    const double gap = clock.until(goal);
    if (ceiling >= no_cap && gap > 4 * step && !divides(step, gap))
      step = gap / (2 * std::round(gap / step / 2));
  }

  /// After a step of dt, whether `longer` ones would end on the goal if more of dt would.
  [[nodiscard]] bool stays_on_grid(double dt, double longer, const Clock& clock) const {
    const double gap = clock.until(goal) - dt;
    return !divides(dt, gap) || divides(longer, gap);
  }

  /// `share` of the time from the last start to the goal; infinite if there is none.
  [[nodiscard]] double share_of_span(const Clock& clock) const {
    return share > 0 ? share * (goal - clock.origin) : infinity;
  }

  /// Refuses a target in the past, or one that the budget cannot reach.
  void admit(double now, double target, std::int64_t budget) const {
    if (!(target >= now && is_finite(target))) {
      refuse({"advance_to: t = ", target,
              " is not allowed: it must be finite and at least the present time, ", now});
    }
    const double needed = steps_for(target - now, limit().step);
    if (needed <= static_cast<double>(budget)) return;
    refuse({"advance_to: t = ", target, " needs ", needed, " steps of ", FormatArg(limit().step, 4),
            ", more than step_budget = ", budget, ". The step is set by ", limit().reason,
            ". Raise the budget, or ", cure()});
  }

  /// Ends a call that began at step `first`, if error control has made it use up the budget.
  void require_budget(const Clock& clock, double first, std::int64_t budget) const {
    if (step >= ceiling || clock.steps - first < static_cast<double>(budget)) return;
    fail({"the run used up step_budget = ", budget, " at t = ", clock.time, ", with a step of ",
          step, ". Raise the budget, or give a looser tolerance"});
  }

  /// Chooses a grid of steps that ends on the goal, if the step `is_free` to change.
  void divide(const Clock& clock, bool is_free) {
    const double gap = clock.until(goal);
    const double needed = steps_for(gap, usual.step);
    const double on_grid = std::round(gap / ceiling);
    const bool fresh = clock.elapsed() == 0;
    const bool fits = is_finite(gap) && divides(ceiling, gap);
    if (!fresh && on_grid <= needed && fits) return;
    const double most = step < ceiling && !fresh ? step : infinity;
    ceiling = is_free && needed >= 2 && is_finite(gap) ? gap / needed : usual.step;
    step = std::min(most, ceiling);
  }

  StepLimit stable, usual;
  bool follows_stable = false;
  bool is_stable_known = true;
  double ceiling = limit().step;  // the step unless error control shortens it
  double step = usual.step;
  double share = 0;       // of the time from the start to the goal; 0 if there is none
  double goal = no_goal;  // the time that `step` was chosen for

  static constexpr double no_goal = std::numeric_limits<double>::lowest();

 private:
  [[nodiscard]] const char* cure() const {
    if (!is_stable_known) return "give a longer time_step, if the scheme is stable at it";
    if (is_finite(stable.step))
      return "use the implicit strategy with a tolerance, whose step has no limit";
    return "give a tolerance and no time_step, which leaves the step no limit";
  }

  [[nodiscard]] bool divides(double dt, double gap) const {
    return std::abs(gap - std::round(gap / dt) * dt) <= slack(goal);
  }

  static double steps_for(double gap, double dt) {
    return std::ceil(gap / dt * (1 - 4 * round_off));
  }
};

MICROMACRO_COLD StepSize step_size_of(const Discretisation& slab, const Scheme& scheme,
                                      const Options& options) {
  if (!options.time_step) require_known_limit("the automatic step", scheme, options);
  const Partition partition = partition_of(scheme, options);
  const StepLimit stable = stability_limit(slab, scheme, partition);
  const StepLimit usual = fixed_step(slab, options, partition, stable);
  return {stable, usual, options.tolerance && !(options.time_step && usual.step < stable.step),
          has_known_limit(scheme.time, partition)};
}

}  // namespace micromacro::detail
