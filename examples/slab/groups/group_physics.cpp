#include "group_physics.hpp"

#include <micromacro/groups/automatic.hpp>
#include <micromacro/groups/runtime.hpp>

#include "../case.hpp"
#include "../progress.hpp"
#include "../steps.hpp"
#include "support/messages.hpp"

namespace slab {

mm::Solution GroupPhysics::steady(const mm::Plan& plan) const {
  Progress progress(0, 1);
  mm::groups::Problem watched = problem(plan);
  watched.iteration.observer = [&](std::int64_t passes) { progress.count(passes); };
  const mm::groups::Solution solution =
      mm::groups::solve(plan.scheme.order, watched, find_, plan.options);
  return static_cast<const mm::Solution&>(solution);
}

mm::Solver GroupPhysics::solver(const mm::Plan& plan) const {
  return mm::groups::make_solver(plan.scheme, problem(plan), plan.options);
}

mm::Refinement GroupPhysics::refinement(const Case& given) const {
  return given.scheme ? mm::groups::refinement(stack_, given.goal, find_, *given.scheme)
                      : mm::groups::refinement(stack_, given.goal, find_);
}

mm::Refinement GroupPhysics::assessment(const mm::Plan& plan, mm::Outputs run,
                                        const mm::Goal& goal) const {
  return mm::groups::refinement(problem(plan), std::move(run), goal, find_);
}

std::optional<double> GroupPhysics::tolerance(int order) const { return tight_tolerance(order); }

std::string GroupPhysics::subject() const {
  using enum mm::groups::Find;
  return find_ == k ? "k" : find_ == alpha ? "alpha" : Physics::subject();
}

std::string GroupPhysics::setting(const Case& /*given*/) const {
  return support::text({stack_.groups(), stack_.groups() == 1 ? " group" : " groups"});
}

std::vector<double> GroupPhysics::energies() const {
  for (const mm::groups::Layer& layer : stack_.layers) {
    if (!layer.material.energies.empty()) return layer.material.energies;
  }
  return {};
}

}  // namespace slab
