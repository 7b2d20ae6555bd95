#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "micromacro/solver/error_bars.hpp"
#include "micromacro/solver/ladder.hpp"

namespace micromacro {

/// error = |result of rung k - result of rung k - 1|
///
/// Solves one problem ever more finely, until two solves agree. solve() and assess() drive it; do
/// so yourself to watch, stop or store the runs: while it is not done, run next() to the goal's
/// times and add() what that gave.
class Refinement {
 public:
  /// To solve a stack to the goal, with a scheme of one's own if one is given.
  Refinement(const Stack& stack, const Goal& goal, const std::optional<Scheme>& scheme = {})
      : Refinement(stack, goal, scheme, {}) {}

  /// To find the errors of `run`, a solve of `problem`. Its times replace those of the goal.
  Refinement(const Problem& problem, Outputs run, const Goal& goal)
      : Refinement(problem, std::move(run), goal, {}) {}

  /// For the library's own use.
  Refinement(const Stack& stack, const Goal& goal, const std::optional<Scheme>& scheme,
             const detail::Demands& demands)
      : ladder_(stack, goal, scheme, demands) {}
  Refinement(const Problem& problem, Outputs run, const Goal& goal, const detail::Demands& demands)
      : ladder_(problem, run, goal, demands), subject_(std::move(run)) {}

  [[nodiscard]] const std::vector<double>& times() const { return ladder_.goal.times; }
  /// The solve on a rung, counted from 0. It does not depend on what the others gave.
  [[nodiscard]] Plan plan(int rung) const { return ladder_.plan(rung); }
  /// False for a rung that is surely beyond the goal's effort.
  [[nodiscard]] bool is_within_reach(int rung) const {
    return ladder_.spare_effort(rung, ladder_.is_implicit() ? 1 : 1000) >= 1;
  }
  /// The number of solves so far.
  [[nodiscard]] int rung() const { return rung_; }
  [[nodiscard]] Plan next() const { return plan(rung_); }

  /// Takes the results of next(), and the steps that it took.
  void add(Outputs run, std::int64_t steps) {
    detail::require_times(run, times());
    if (last_)
      bars_.add(detail::gaps_between(run, *last_), ladder_.scales(run), ladder_.most_gain());
    last_ = std::move(run);
    steps_ = steps;
    ++rung_;
  }

  /// Whether the goal is met, or another solve would be too much effort.
  [[nodiscard]] bool is_done() const { return rung_ >= 2 && (excess() <= 1 || !can_go_on()); }

  [[nodiscard]] Answer answer() const {
    if (rung_ < 2) detail::refuse({"answer: there have been ", rung_, " solves; it needs 2"});
    const Outputs& run = subject_ ? *subject_ : *last_;
    const detail::Scales scales = ladder_.scales(run);
    const detail::Figures errors = subject_ ? subject_errors() : bars_.errors;
    Answer result = detail::answer_of(run, errors, scales);
    const Goal& goal = ladder_.goal;
    const auto shares = detail::worst_shares(errors, ladder_.measure(scales));
    result.error = std::ranges::max(shares.entries);
    if (result.error > goal.accuracy)
      result.shortfall = detail::shortfall_of(shares, result, goal.accuracy) + cause();
    if (!detail::is_all_finite(run) || !detail::is_all_finite(*last_) ||
        !std::ranges::all_of(errors, detail::is_finite)) {
      result.error = detail::infinity;
      result.shortfall = "the accuracy is not met: a result or its error is not a finite number";
    }
    if (result.shortfall.empty()) result.shortfall = ladder_.blind_spot();
    // Errors within the goal say more than the signs of roughness do.
    const bool is_settled = !subject_ && result.is_accurate();
    result.warnings = is_settled ? data_of(*run.last).warnings : run.last->warnings();
    return result;
  }

 private:
  using Shares = detail::Small<double, detail::Figures::groups>;

  /// For each group of results, their error over what is aimed for. A solve that serves to judge
  /// another need only be much the better one.
  [[nodiscard]] Shares excesses() const {
    Shares excess = detail::worst_shares(bars_.errors, ladder_.measure(ladder_.scales(*last_)));
    if (!subject_) return (1 / ladder_.goal.accuracy) * excess;
    const Shares apart = detail::worst_shares(detail::gaps_between(*subject_, *last_),
                                              ladder_.measure(ladder_.scales(*subject_)));
    for (int n = 0; n < detail::Figures::groups; ++n) excess[n] /= std::max(apart[n], 1e-10);
    return excess;
  }
  [[nodiscard]] double excess() const { return std::ranges::max(excesses().entries); }

  /// Profiles and currents that the present rate of convergence cannot mend get a tenth of the
  /// effort.
  [[nodiscard]] bool can_go_on() const {
    const double spare = ladder_.spare_effort(rung_, steps_) * (subject_ ? 0.03 : 1);
    const double rungs = 1 + std::log(spare) / std::log(detail::Ladder::cost_ratio);
    const Shares excess = excesses();
    bool has_hope = rung_ < 3 || excess[detail::Figures::tallies] > 1;
    for (int n = 0; n < detail::Figures::groups; ++n)
      has_hope |= excess[n] > 1 && excess[n] < std::pow(std::max(bars_.gains[n], 1.0), rungs);
    return spare >= (has_hope ? 1 : 10);
  }

  [[nodiscard]] detail::Figures subject_errors() const {
    using detail::Figures;
    Figures errors = detail::gaps_between(*subject_, *last_);
    for (Index i = 0; i < Figures::first_layer; ++i) errors[i] += bars_.errors[i];
    // A layer of the subject may hold several of ours.
    const std::vector<double> theirs = subject_->last->tally().interfaces;
    const std::vector<double> ours = last_->last->tally().interfaces;
    for (Index n = 0, layer = 0; n <= std::ssize(ours); ++n) {
      errors[Figures::first_layer + layer] += bars_.errors[Figures::first_layer + n];
      if (n < std::ssize(ours) && layer < std::ssize(theirs) &&
          ours.begin()[n] == theirs.begin()[layer])
        ++layer;
    }
    return errors;
  }

  [[nodiscard]] std::string cause() const {
    if (subject_) return "Use smaller cells or steps, more ordinates, or the automatic mesh";
    const Shares excess = excesses();
    const auto worst = std::ranges::max_element(excess.entries) - excess.entries;
    const char* reason = "The error falls slowly, as it does while sharp fronts cross the slab. ";
    if (times().empty()) reason = "The error has stopped falling, as it does near rounding. ";
    if (rung_ < 3 || bars_.gains[worst] >= 3) reason = "";
    if (ladder_.order() < 3) reason = "The order is too low for the error to fall fast. ";
    const Solution& last = *last_->last;
    return detail::text({reason, "A finer solve than that on ", last.mesh().cells(), " cells and ",
                         last.velocities().size(),
                         " ordinates needs more than effort = ", ladder_.goal.effort});
  }

  detail::Ladder ladder_;
  std::optional<Outputs> subject_, last_;
  detail::ErrorBars bars_;
  int rung_ = 0;
  std::int64_t steps_ = 0;
};

namespace detail {

/// Drives a refinement to its end, given the steady state of a plan and its solver.
Answer climb(Refinement refinement, std::invocable<const Plan&> auto&& steady,
             std::invocable<const Plan&> auto&& solver_of) {
  while (!refinement.is_done()) {
    const Plan plan = refinement.next();
    if (refinement.times().empty()) {
      refinement.add(steady(plan), 0);
      continue;
    }
    auto solver = solver_of(plan);
    Outputs run;
    for (const double t : refinement.times()) {
      solver.advance_to(t);
      run.add(solver.solution());
    }
    refinement.add(std::move(run), solver.steps());
  }
  return refinement.answer();
}

}  // namespace detail
}  // namespace micromacro
