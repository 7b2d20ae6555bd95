#include "physics.hpp"

#include "case.hpp"
#include "support/text_table.hpp"

namespace slab {

mm::Solution Physics::steady(const mm::Plan& plan) const {
  return mm::steady_state(plan.scheme.order, plan.problem, plan.options);
}

mm::Solver Physics::solver(const mm::Plan& plan) const {
  return mm::make_solver(plan.scheme, plan.problem, plan.options);
}

mm::Refinement Physics::refinement(const Case& given) const {
  return {given.stack, given.goal, given.scheme};
}

mm::Refinement Physics::assessment(const mm::Plan& plan, mm::Outputs run,
                                   const mm::Goal& goal) const {
  return {plan.problem, std::move(run), goal};
}

std::string Physics::setting(const Case& given) const {
  return given.has_speed ? "speed = " + support::show(given.stack.speed, 6)
                         : "epsilon = " + support::show(given.stack.epsilon, 6);
}

}  // namespace slab
