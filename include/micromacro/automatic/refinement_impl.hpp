#pragma once

#include "micromacro/automatic/refinement.hpp"

namespace micromacro {
namespace detail {

inline void require_times(const Outputs& run, const std::vector<double>& times) {
  const bool fits = run.last && run.last->is_steady()
                        ? times.empty() && run.walls.size() == 1
                        : std::ranges::equal(run.walls, times, {}, &WallRecord::time);
  if (fits && run.last && !run.frames.empty()) return;
  refuse({"outputs of ", run.walls.size(), " solutions with ", run.frames.size(),
          " frames are not allowed: they must hold one for each output time, or one steady state, ",
          "and keep a frame at least"});
}

inline void require_same_quantities(const Outputs& run, const std::optional<Outputs>& other) {
  if (!other || other->quantities.size() == run.quantities.size()) return;
  refuse({"outputs with ", run.quantities.size(), " quantities are not allowed beside others with ",
          other->quantities.size(), ": every solve of a model must have the same"});
}

/// The sequence that judges a run. It starts low, since it need only be much the better, and
/// takes the usual scheme whichever the run had.
inline RefinementSequence sequence_for(const Outputs& run, Features features, Goal goal) {
  features.scheme.reset();
  require_times(run, goal.times);
  const Quadrature& velocities = run.last->velocities();
  if (is_telegraph(velocities)) goal.velocities = velocities;
  RefinementSequence sequence(features, std::move(goal), 1e-3, observed_speeds(velocities));
  const Mesh mesh = run.last->mesh();
  if (sequence.span().edge_at(mesh.left()) != 0 || sequence.span().edge_at(mesh.right()) != 1)
    refuse({"the solution is of another problem: its slab differs"});
  return sequence;
}

}  // namespace detail

MICROMACRO_DEFINE Refinement::Refinement(const Features& features, const Goal& goal,
                                         std::optional<Outputs> subject,
                                         std::optional<Problem> problem)
    : sequence_(subject
                    ? detail::sequence_for(*subject, features, detail::with_times(goal, *subject))
                    : detail::RefinementSequence(
                          features, goal, goal.accuracy,
                          leaving_speeds(features.left, features.right, goal.cosines))),
      problem_(std::move(problem)),
      subject_(std::move(subject)) {
  if (subject_ && problem_ && subject_->last->epsilon() != problem_->epsilon)
    detail::refuse({"the solution is of another problem: its epsilon differs"});
  if (subject_ || !goal.times.empty() || features.switches.empty()) return;
  detail::refuse({"a steady state is not allowed with data that switch at t = ",
                  features.switches[0], ": give output times, or leave the data on"});
}

MICROMACRO_DEFINE Refinement::Refinement(const Stack& stack, const Goal& goal,
                                         const std::optional<Scheme>& scheme)
    : Refinement(detail::in_one_group(features_of(stack), scheme), goal, {},
                 stack.problem(Mesh(stack.edges()), telegraph())) {}

MICROMACRO_DEFINE Refinement::Refinement(const Problem& problem, Outputs run, const Goal& goal)
    : Refinement(detail::in_one_group(features_of(problem), {}), goal, std::move(run), problem) {}

MICROMACRO_DEFINE Resolution Refinement::resolution(int level) const {
  return sequence_.resolution(level);
}

MICROMACRO_DEFINE Plan Refinement::plan(int level) const {
  const Resolution at = resolution(level);
  return {detail::problem_at(problem_.value_or(Problem{at.mesh}), at), at.scheme, at.options};
}

MICROMACRO_DEFINE bool Refinement::is_within_reach(int level) const {
  return sequence_.spare_effort(level, sequence_.is_implicit() ? 1 : 1000) >= 1;
}

MICROMACRO_DEFINE void Refinement::add(Outputs run, std::int64_t steps) {
  detail::require_times(run, times());
  detail::require_same_quantities(run, last_ ? last_ : subject_);
  if (last_)
    bars_.add(detail::differences(run, *last_), sequence_.scales(run), sequence_.most_gain());
  last_ = std::move(run);
  steps_ = steps;
  ++level_;
}

MICROMACRO_DEFINE bool Refinement::is_done() const {
  return level_ >= least_solves_ && (std::ranges::max(excesses().entries) <= 1 || !can_go_on());
}

MICROMACRO_DEFINE Answer Refinement::answer() const {
  if (level_ < 2) detail::refuse({"answer: there have been ", level_, " solves; it needs 2"});
  const Outputs& run = subject_ ? *subject_ : *last_;
  const detail::Scales scales = sequence_.scales(run);
  const detail::Quantities errors = subject_ ? subject_errors() : bars_.errors;
  Answer result = detail::answer_of(run, errors, scales);
  const Goal& goal = sequence_.goal;
  const auto shares = detail::worst_shares(errors, sequence_.measure(scales));
  result.error = std::ranges::max(shares.entries);
  if (result.error > goal.accuracy)
    result.shortfall = detail::shortfall_of(shares, result, goal.accuracy) + cause();
  if (!detail::is_all_finite(run) || !detail::is_all_finite(*last_) ||
      !std::ranges::all_of(errors, detail::is_finite)) {
    result.error = detail::infinity;
    result.shortfall = "the accuracy is not met: a result or its error is not a finite number";
  }
  if (result.shortfall.empty()) result.shortfall = sequence_.blind_spot();
  // Errors within the goal say more than the signs of roughness do.
  const bool is_settled = !subject_ && result.is_accurate();
  result.warnings = is_settled ? data_of(*run.last).warnings : run.last->warnings();
  return result;
}

/// For each kind of results, their error over what is aimed for. A solve that serves to judge
/// another need only be much the better one.
MICROMACRO_DEFINE Refinement::Shares Refinement::excesses() const {
  Shares excess = detail::worst_shares(bars_.errors, sequence_.measure(sequence_.scales(*last_)));
  if (!subject_) return (1 / sequence_.goal.accuracy) * excess;
  const Shares apart = detail::worst_shares(detail::differences(*subject_, *last_),
                                            sequence_.measure(sequence_.scales(*subject_)));
  for (int n = 0; n < detail::Quantities::kinds; ++n) excess[n] /= std::max(apart[n], 1e-10);
  return excess;
}
/// Profiles and currents that the present rate of convergence cannot mend get a tenth of the
/// effort, and the judging of a run gets 3% of it. Both shares are round figures.
MICROMACRO_DEFINE bool Refinement::can_go_on() const {
  const double spare = sequence_.spare_effort(level_, steps_) * (subject_ ? 0.03 : 1);
  const double levels = 1 + std::log(spare) / std::log(detail::RefinementSequence::cost_ratio);
  const Shares excess = excesses();
  bool has_hope = level_ < 3 || excess[detail::Quantities::tallies] > 1;
  for (int n = 0; n < detail::Quantities::kinds; ++n)
    has_hope |= excess[n] > 1 && excess[n] < std::pow(std::max(bars_.gains[n], 1.0), levels);
  return spare >= (has_hope ? 1 : 10);
}

MICROMACRO_DEFINE detail::Quantities Refinement::subject_errors() const {
  using detail::Quantities;
  Quantities errors = detail::differences(*subject_, *last_);
  for (Index i = 0; i < Quantities::first_layer; ++i) errors[i] += bars_.errors[i];
  for (Index n = 1; n <= std::ssize(last_->quantities); ++n)
    errors[errors.count() - n] += bars_.errors[bars_.errors.count() - n];
  // A layer of the subject may hold several of ours.
  const std::vector<double> theirs = subject_->last->tally().interfaces;
  const std::vector<double> ours = last_->last->tally().interfaces;
  for (Index n = 0, layer = 0; n <= std::ssize(ours); ++n) {
    errors[Quantities::first_layer + layer] += bars_.errors[Quantities::first_layer + n];
    if (n < std::ssize(ours) && layer < std::ssize(theirs) &&
        ours.begin()[n] == theirs.begin()[layer])
      ++layer;
  }
  return errors;
}

MICROMACRO_DEFINE std::string Refinement::cause() const {
  if (!is_done()) return "The refinement was stopped before it was done";
  if (subject_) return "Use smaller cells or steps, more ordinates, or the automatic mesh";
  const Shares excess = excesses();
  const auto worst = std::ranges::max_element(excess.entries) - excess.entries;
  const char* reason = "The error falls slowly, as it does while sharp fronts cross the slab. ";
  if (times().empty()) reason = "The error has stopped falling, as it does near rounding. ";
  if (level_ < 3 || bars_.gains[worst] >= 3) reason = "";
  if (sequence_.order() < 3) reason = "The order is too low for the error to fall fast. ";
  const Solution& last = *last_->last;
  return detail::text({reason, "A finer solve than that on ", last.mesh().cells(), " cells and ",
                       last.velocities().size(),
                       " ordinates needs more than effort = ", sequence_.goal.effort});
}

}  // namespace micromacro
