#include "steps.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <micromacro/solver/runtime.hpp>

#include "support/messages.hpp"
#include "support/text_table.hpp"

namespace slab {
namespace {

using support::text;

std::string account_of(const mm::Options& options, const mm::StepLimit& limit) {
  const std::string most = text({support::show(limit.step), ", set by ", limit.reason});
  if (!options.tolerance) return options.time_step ? most : "at most " + most;
  return text({"set by the tolerance ", *options.tolerance,
               std::isfinite(limit.step) ? "; at most " + most : ""});
}

constexpr std::array<double, 5> tight{1e-4, 1e-6, 1e-7, 1e-8, 1e-9};

}  // namespace

double tight_tolerance(int order) { return tight.at(static_cast<std::size_t>(order - 1)); }

std::vector<Stepping> ways_to_step(const Case& given) {
  mm::Plan plain{*given.problem, *given.scheme, given.goal.options};
  plain.options.shortest_feature = HUGE_VAL;  // every switch is a breakpoint
  if (const std::optional<double> tolerance = given.physics->tolerance(plain.scheme.order)) {
    mm::Options& options = plain.options;
    if (!options.time_step && !options.tolerance) options.tolerance = tolerance;
    return {{plain, account_of(options,
                               {options.time_step.value_or(HUGE_VAL), -1, "the given time_step"})}};
  }
  const mm::StepLimit usual =
      mm::make_solver(plain.scheme, plain.problem, plain.options).step_limit();
  const Stepping as_given{plain, account_of(plain.options, usual)};
  // The limiter's own error is of first order in the step, and no tolerance should chase it.
  if (plain.options.tolerance || plain.options.time_step ||
      plain.options.limiter != mm::Limiter::none)
    return {as_given};

  // The tolerance catches what the usual step misses, and that step keeps the error in time below
  // that of a fine mesh. Where it would take too long, a tighter tolerance serves alone.
  const auto controlled = [&](const std::array<double, 5>& tolerances, double most,
                              const mm::StepLimit& shown) {
    mm::Plan plan = plain;
    plan.options.tolerance = tolerances.at(static_cast<std::size_t>(plan.scheme.order - 1));
    plan.options.time_step = most;
    return Stepping{plan, account_of(plan.options, shown)};
  };
  const double stable = mm::stable_time_step(plain.scheme, plain.problem, plain.options);
  const Stepping capped = controlled({1e-3, 1e-4, 1e-6, 1e-6, 1e-6}, usual.step, usual);
  const Stepping free = controlled(tight, 1e300, {stable, -1, "stability"});
  // The usual step depends on the units, which with a speed are the user's own.
  const bool is_cheap =
      !given.has_speed &&
      given.goal.times.back() <
          usual.step * std::min(2e4, static_cast<double>(plain.options.step_budget));
  if (is_cheap || usual.step == stable) return {capped, free, as_given};
  return {free, capped, as_given};
}

void require_budget(const mm::Solver& solver, const std::vector<double>& times) {
  const mm::StepLimit limit = solver.step_limit();
  const std::int64_t budget = solver.options().step_budget;
  const bool is_given = limit.cell < 0;
  double from = solver.time();
  for (const double time : times) {
    const double needed = (time - from) / limit.step;
    from = std::max(from, time);
    if (needed * (1 - 1e-15) <= static_cast<double>(budget)) continue;
    support::refuse(
        {"the output time ", time, " needs ", support::show(std::ceil(needed)), " steps of ",
         support::show(limit.step), ", more than step_budget = ", budget, ". The step is set by ",
         limit.reason, ". Raise step_budget, or ",
         is_given ? "leave time_step out" : "give strategy = implicit, whose step has no limit"});
  }
}

}  // namespace slab
