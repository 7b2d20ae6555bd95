#pragma once

#include <micromacro/automatic/one_group.hpp>

// solve() chooses between a mesh and exact layers. These two leave it no choice.

inline micromacro::Answer on_mesh(const micromacro::Stack& stack,
                                  const micromacro::Goal& goal = {}) {
  const micromacro::OneGroupModel model(stack);
  return micromacro::refine(model, micromacro::Refinement(model, goal));
}

/// Throws where solve() would not even begin with them.
inline micromacro::Answer by_exact_layers(const micromacro::Stack& stack,
                                          const micromacro::Goal& goal = {}) {
  const micromacro::OneGroupModel model(stack);
  const auto method = model.exact_method(goal);
  if (!method) throw std::logic_error("exact layers have left this to a mesh");
  micromacro::Refinement refinement(method);
  while (!refinement.is_done()) refinement.add(method->solve(refinement.level(), {}).value(), 0);
  return refinement.answer();
}

/// For a test that holds of a mesh, and of whatever solve() chooses.
struct Solving {
  bool is_on_mesh;

  micromacro::Answer operator()(const micromacro::Stack& stack,
                                const micromacro::Goal& goal = {}) const {
    return is_on_mesh ? on_mesh(stack, goal) : micromacro::solve(stack, goal);
  }
};
