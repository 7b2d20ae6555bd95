#pragma once

#include "micromacro/solver/solver.hpp"
#include "micromacro/stepping/states.hpp"

namespace micromacro {

MICROMACRO_DEFINE Solver::Solver(const Problem& problem, const Scheme& scheme,
                                 const Options& options, detail::StageFactory factory,
                                 std::shared_ptr<const detail::Physics> physics)
    : loop_(std::make_unique<detail::TimeLoop>(problem, scheme, options, factory,
                                               std::move(physics))) {}

MICROMACRO_DEFINE void Solver::advance_while(double t, const std::function<bool()>& goes_on) {
  loop_->advance_to(t, goes_on);
}

MICROMACRO_DEFINE void Solver::step() { loop_->step(); }
MICROMACRO_DEFINE double Solver::time() const { return loop_->clock.time; }
MICROMACRO_DEFINE StepLimit Solver::step_limit() const { return loop_->sizes().limit(); }
MICROMACRO_DEFINE const Problem& Solver::problem() const { return loop_->slab().problem; }
MICROMACRO_DEFINE const Options& Solver::options() const { return loop_->options; }
MICROMACRO_DEFINE const Scheme& Solver::scheme() const { return loop_->scheme; }

MICROMACRO_DEFINE std::int64_t Solver::steps() const {
  return static_cast<std::int64_t>(loop_->clock.steps);
}

MICROMACRO_DEFINE double Solver::time_step() const {
  const detail::StepSize& sizes = loop_->sizes();
  return options().tolerance || sizes.step < sizes.ceiling ? sizes.step : sizes.usual.step;
}

MICROMACRO_DEFINE Field Solver::density() const {
  const detail::Level& level = loop_->trajectory.shown();
  return detail::plus(density_of(loop_->slab(), level), uncollided_moments(loop_->slab(), level));
}

MICROMACRO_DEFINE Field Solver::current() const {
  const detail::Level& level = loop_->trajectory.shown();
  return detail::plus(current_of(loop_->slab(), level),
                      uncollided_moments(loop_->slab(), level).current);
}

MICROMACRO_DEFINE Solution Solver::solution() const {
  const detail::Trajectory& run = loop_->trajectory;
  return solution_of(run.slab(), run.shown(), time(), run.initial, run.metadata, loop_->warnings());
}

MICROMACRO_DEFINE Balance Solver::balance() const {
  return balance_of(loop_->slab(), loop_->trajectory.shown(), loop_->trajectory.initial);
}

MICROMACRO_DEFINE DiscreteState Solver::state() const {
  return state_of(loop_->slab(), loop_->trajectory.shown(), time());
}

MICROMACRO_DEFINE std::vector<DiscreteState> Solver::history() const { return history_of(*loop_); }

MICROMACRO_DEFINE void Solver::set_history(const std::vector<DiscreteState>& states) {
  detail::set_history(*loop_, states);
}

}  // namespace micromacro
