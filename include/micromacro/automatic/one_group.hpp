#pragma once

#include "micromacro/automatic/driver.hpp"
#include "micromacro/solver/steady_state.hpp"

// Answers with error bars, in one group; see docs/accuracy.md.
namespace micromacro {

/// f_t / c + v f_x = Sigma_s (K f - f) - Sigma_a f + Q
///
/// Transport in one group, as a model for the driver. With a scheme, every level takes that one.
class OneGroupModel {
 public:
  /// Leave `stages` out. It is how solve() compiles only the two schemes that it may choose.
  using Stages = detail::StageFactory (*)(const Scheme&);
  explicit OneGroupModel(const Stack& stack, const std::optional<Scheme>& scheme = {},
                         Stages stages = &detail::any_stage<>);
  /// The problem's mesh must resolve those of its data that are functions.
  explicit OneGroupModel(const Problem& problem, const std::optional<Scheme>& scheme = {},
                         Stages stages = &detail::any_stage<>);

  [[nodiscard]] const Features& features(const Goal& /*goal*/) const { return meshed().features; }
  /// Exact layers, where they serve the goal better than a mesh. They refer to this model.
  [[nodiscard]] std::shared_ptr<const ExactMethod> exact_method(const Goal& goal) const;
  [[nodiscard]] Units units() const { return units_; }
  [[nodiscard]] Solution steady_state(const Resolution& resolution) const;
  [[nodiscard]] Solver solver(const Resolution& resolution) const;
  /// A tolerance catches what the usual step misses, and that step keeps the error in time below
  /// that of a fine mesh. If a run of that `duration` would take too many, or the step depends on
  /// the user's units, a tighter tolerance serves alone.
  [[nodiscard]] Stepping stepping(const Resolution& resolution, double duration) const;

 private:
  struct Meshed {
    Problem problem;
    Features features;
  };
  /// Refuses a stack with unlike indices.
  [[nodiscard]] const Meshed& meshed() const;

  std::optional<Stack> stack_;
  std::optional<Meshed> meshed_;
  bool has_scheme_;
  Units units_;
  Stages stages_;
};

/// solve() and assess() of the driver, for that model.
Answer solve(const Stack& stack, const Goal& goal = {});
Answer solve(const Stack& stack, const Goal& goal, const Monitor<>& monitor);
Answer assess(const Problem& problem, const Outputs& run, const Goal& goal = {});

/// What one of many stacks gave: an answer, or the message of the exception that it threw.
struct Attempt {
  std::optional<Answer> answer;
  std::string error;
};

/// solve() of each stack, such as those of a spectrum, with the same digits. They share the vector
/// lanes, and up to goal.options.threads threads.
std::vector<Attempt> solve_each(const std::vector<Stack>& stacks, const Goal& goal = {});
/// Each solve asks `should_stop` as a monitor's is asked, on any of those threads.
std::vector<Attempt> solve_each(const std::vector<Stack>& stacks, const Goal& goal,
                                const std::function<bool()>& should_stop);

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/automatic/one_group_impl.hpp"
#endif
