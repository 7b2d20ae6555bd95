#pragma once

#include <functional>
#include <new>

#include "micromacro/automatic/estimates.hpp"
#include "micromacro/automatic/refinement.hpp"
#include "micromacro/solver/solver.hpp"

// The one driver: it solves any model, once or to an accuracy.
namespace micromacro {

/// Watches a solve, stores it or stops it. Every member may be left out. S is the model's solver.
template <TimeSolver S = Solver>
struct Monitor {
  /// Before each solve.
  std::function<void(const Resolution&)> on_level = {};
  /// Before the first step. It may load a checkpoint, and add the outputs that came before that.
  std::function<void(S&, Outputs&)> on_start = {};
  /// After each step, or at each output time if the solver takes no observer.
  std::function<void(const S&)> on_step = {};
  /// When an output has been added. It may drop frames, to save memory.
  std::function<void(Outputs&)> on_output = {};
  /// After the last step, also of a run that was stopped. It may take the solver.
  std::function<void(S&, const Outputs&)> on_end = {};
  /// With the answer so far, after each level from the second on.
  std::function<void(const Answer&)> on_estimate = {};
  /// Is asked after each step, before each steady solve, and between frequencies.
  std::function<bool()> should_stop = {};
  /// An inversion has no solver, and so calls none of the four members that watch one. If any is
  /// set, a transient goes to the time loop, unless this allows an inversion first.
  bool allows_inversion = false;
};

namespace detail {

template <PhysicsModel M>
struct SolverOf {
  using Type = Solver;
};
template <PhysicsModel M>
  requires TransientModel<M>
struct SolverOf<M> {
  using Type = decltype(std::declval<const M&>().solver(std::declval<const Resolution&>()));
};

/// What one solve has given.
struct Solve {
  Outputs outputs;
  std::int64_t steps = 0;
  bool was_stopped = false;

  template <PhysicsModel M>
  void add(const M& model, const std::derived_from<Solution> auto& solution) {
    outputs.add(solution);
    if constexpr (
        requires { &M::quantities; } || requires { model.quantities(solution); })
      outputs.quantities = model.quantities(solution);
  }
};

template <PhysicsModel M, TimeSolver S>
Solve solve_in_time(const M& model, S solver, const std::vector<double>& times,
                    const Monitor<S>& monitor, Solve solve) {
  const auto goes_on = [&](const S& now) {
    if (monitor.on_step) monitor.on_step(now);
    solve.was_stopped = monitor.should_stop && monitor.should_stop();
    return !solve.was_stopped;
  };
  // A run that is resumed has some of the times behind it. The solver refuses any before its start.
  const double start = solver.time();
  if (monitor.on_start) monitor.on_start(solver, solve.outputs);
  const Window behind{start, solver.time()};
  for (const double t : times) {
    const std::vector<WallRecord>& stored = solve.outputs.walls;
    if (behind.contains(t) || (!stored.empty() && t == stored.back().time)) continue;
    if constexpr (requires { solver.advance_to(t, goes_on); }) {
      solver.advance_to(t, goes_on);
    } else {
      solver.advance_to(t);
      goes_on(solver);
    }
    if (solve.was_stopped) break;
    solve.add(model, solver.solution());
    if (monitor.on_output) monitor.on_output(solve.outputs);
  }
  solve.steps = solver.steps();
  if (monitor.on_end) monitor.on_end(solver, solve.outputs);
  return solve;
}

template <PhysicsModel M, TimeSolver S>
Solve solve_at(const M& model, const Resolution& resolution, const std::vector<double>& times,
               const std::vector<Detector>& detectors, const Monitor<S>& monitor) {
  Solve solve;
  solve.outputs.detectors = detectors;
  if (monitor.on_level) monitor.on_level(resolution);
  if constexpr (TransientModel<M>) {
    if (!times.empty())
      return solve_in_time(model, model.solver(resolution), times, monitor, std::move(solve));
  }
  if constexpr (SteadyModel<M>) {
    if (times.empty()) {
      solve.was_stopped = monitor.should_stop && monitor.should_stop();
      if (!solve.was_stopped) solve.add(model, model.steady_state(resolution));
      return solve;
    }
  }
  refuse(
      {times.empty()
           ? "a steady state is not allowed: the model has no steady_state(), so give output times"
           : "output times are not allowed: the model has no solver(), so leave them out"});
}

/// The first levels are coarse, and may be all that is wrong: a slab can be supercritical on them
/// alone. So where a later level would throw, they give nothing.
template <PhysicsModel M, TimeSolver S>
std::optional<Solve> try_level(const M& model, const Resolution& resolution,
                               const Refinement& refinement, const Monitor<S>& monitor) {
  try {
    return solve_at(model, resolution, refinement.times(), refinement.detectors(), monitor);
  } catch (const InvalidInput&) {
    if (resolution.level > 1 || !refinement.times().empty()) throw;
  } catch (const SolveFailure&) {
    if (resolution.level > 0) throw;
  }
  return {};
}

/// Gives the refinement what a level has given. Returns false if that was stopped.
inline bool take(Solve solve, Refinement& refinement) {
  if (solve.was_stopped && !refinement.has_answer())
    fail({"the refinement was stopped after ", refinement.level(), " solves; an answer needs 2"});
  if (!solve.was_stopped) refinement.add(std::move(solve.outputs), solve.steps);
  return !solve.was_stopped;
}

template <TimeSolver S>
bool add_level(const ExactMethod& method, Refinement& refinement, const Monitor<S>& monitor) {
  if (monitor.on_level) monitor.on_level(refinement.resolution(refinement.level()));
  std::optional<Outputs> run = method.solve(refinement.level(), monitor.should_stop);
  return take({run ? std::move(*run) : Outputs(), 0, !run}, refinement);
}

/// Solves the next level. Returns false if the monitor has stopped it.
template <PhysicsModel M, TimeSolver S>
bool add_level(const M& model, Refinement& refinement, const Monitor<S>& monitor) {
  const std::vector<double>& times = refinement.times();
  const Resolution resolution = refinement.resolution(refinement.level());
  std::optional<Solve> solve = try_level(model, resolution, refinement, monitor);
  if (!solve) {
    refinement.skip();
    return true;
  }
  // A run that was resumed may have had other output times, which no other level can be held to.
  if (!solve->was_stopped && !times.empty() &&
      !std::ranges::equal(solve->outputs.walls, times, {}, &WallRecord::time))
    solve = solve_at(model, resolution, times, refinement.detectors(),
                     Monitor<S>{.should_stop = monitor.should_stop});
  return take(std::move(*solve), refinement);
}

template <PhysicsModel M, TimeSolver S>
void find_cause(const M& model, Refinement& refinement, const Monitor<S>& monitor) {
  std::vector<Outputs> probed;
  for (const Resolution& at : refinement.probes()) {
    Solve solve = solve_at(model, at, refinement.times(), refinement.detectors(), monitor);
    if (solve.was_stopped) return;
    probed.push_back(std::move(solve.outputs));
  }
  if (!probed.empty()) refinement.explain_by(probed);
}

template <class M, TimeSolver S>
  requires PhysicsModel<M> || std::same_as<M, ExactMethod>
void run_levels(const M& model, Refinement& refinement, const Monitor<S>& monitor) try {
  while (!refinement.is_done()) {
    if (!add_level(model, refinement, monitor)) return;
    if (monitor.on_estimate && refinement.has_answer()) monitor.on_estimate(refinement.answer());
  }
  if constexpr (PhysicsModel<M>)
    find_cause(model, refinement, Monitor<S>{.should_stop = monitor.should_stop});
} catch (const std::bad_alloc&) {
  if (!refinement.has_answer()) throw;
  if (!refinement.is_done()) refinement.give_up("ran out of memory");
} catch (const SolveFailure& failure) {
  if (!refinement.has_answer()) throw;
  if (!refinement.is_done()) refinement.give_up(text({"failed: ", failure.what()}));
}

/// By the exact method, if there is one. Where that cannot meet the goal of a transient, `on_mesh`
/// takes over, and the better of the two answers stands.
template <TimeSolver S>
Answer solve_by(const std::shared_ptr<const ExactMethod>& method, const Monitor<S>& monitor,
                std::invocable auto&& on_mesh) {
  if (!method) return on_mesh();
  const bool is_transient = !method->goal.times.empty();
  const bool has_fallback = is_transient && method->necessity.empty();
  const bool is_watched =
      monitor.on_start || monitor.on_step || monitor.on_output || monitor.on_end;
  if (is_transient && is_watched && !monitor.allows_inversion) {
    if (has_fallback) return on_mesh();
    refuse({"a monitor that watches the solver is not allowed with ", method->necessity,
            ", which only an inversion can solve: set allows_inversion"});
  }
  bool was_stopped = false;
  Monitor<S> quiet{.on_level = monitor.on_level, .on_estimate = monitor.on_estimate};
  if (monitor.should_stop) quiet.should_stop = [&] { return was_stopped = monitor.should_stop(); };
  // A monitor that watches a solver gets one even after a stop, so that it can leave a checkpoint.
  const auto falls_back = [&] { return has_fallback && (is_watched || !was_stopped); };
  Refinement refinement(method);
  try {
    run_levels(*method, refinement, quiet);
  } catch (const SolveFailure&) {
    if (!falls_back()) throw;
    return on_mesh();
  }
  Answer exact = refinement.answer();
  if (exact.is_accurate() || !falls_back()) return exact;
  Answer stepped = on_mesh();
  return is_watched || stepped.error <= exact.error ? stepped : exact;
}

}  // namespace detail

template <PhysicsModel M>
using MonitorOf = Monitor<typename detail::SolverOf<M>::Type>;

/// One solve, at a resolution of your own. With no `times` it is the steady state. If the options
/// have neither a time_step nor a tolerance, the model's stepping() may choose them.
template <PhysicsModel M>
Outputs solve_once(const M& model, Resolution resolution, const std::vector<double>& times = {},
                   const MonitorOf<M>& monitor = {}, const std::vector<Detector>& detectors = {}) {
  if constexpr (requires { model.stepping(resolution, 1.0); }) {
    if (!times.empty() && !resolution.options.time_step && !resolution.options.tolerance)
      resolution.options = model.stepping(resolution, times.back()).options;
  }
  return detail::solve_at(model, resolution, times, detectors, monitor).outputs;
}

/// Solves level after level, until the refinement is done. If the monitor stops it, or a level
/// fails or runs out of memory, the answer is that of the last whole level. Before there are two
/// there is none, and it throws: a SolveFailure if it was stopped.
template <PhysicsModel M>
Answer refine(const M& model, Refinement refinement, const MonitorOf<M>& monitor = {}) {
  detail::run_levels(model, refinement, monitor);
  return refinement.answer();
}

/// What solve() tries first; null if the model has no exact method, or none for this goal.
template <PhysicsModel M>
std::shared_ptr<const ExactMethod> exact_method_of(const M& model, const Goal& goal) {
  if constexpr (requires { model.exact_method(goal); }) return model.exact_method(goal);
  return nullptr;
}

/// Chooses the method, the mesh, the ordinates, the scheme and its steps, and refines them until
/// the goal is met. If it cannot be, the answer has the errors that were reached, and says why.
template <PhysicsModel M>
Answer solve(const M& model, const Goal& goal = {}, const MonitorOf<M>& monitor = {}) {
  return detail::solve_by(exact_method_of(model, goal), monitor,
                          [&] { return refine(model, Refinement(model, goal), monitor); });
}

/// The results of a run at a resolution of your own, with their errors: those of its cells, its
/// ordinates and its steps together. They are found by automatic solves.
template <PhysicsModel M>
Answer assess(const M& model, const Outputs& run, const Goal& goal = {},
              const MonitorOf<M>& monitor = {}) {
  return refine(model, Refinement(model, run, goal), monitor);
}

}  // namespace micromacro
