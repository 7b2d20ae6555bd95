#pragma once

#include <string>
#include <vector>

#include <micromacro/solver/solver.hpp>

#include "case.hpp"

// How slab steps on cells that the user has chosen.
namespace slab {

struct Stepping {
  mm::Plan plan;
  /// What sets the step, in words.
  std::string account;
};

/// The way to step, followed by the others that a checkpoint of this case may have been made with.
std::vector<Stepping> ways_to_step(const Case& given);

/// Refuses a run that its step budget cannot finish, before it has replaced anything.
void require_budget(const mm::Solver& solver, const std::vector<double>& times);

/// One that keeps the error in time below that of a fine mesh.
double tight_tolerance(int order);

}  // namespace slab
