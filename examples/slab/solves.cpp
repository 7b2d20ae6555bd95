#include "solves.hpp"

#include <exception>
#include <iostream>

#include <micromacro/solver/runtime.hpp>

#include "progress.hpp"
#include "signals.hpp"

namespace slab {

void run_recorded(mm::Solver& solver, const Case& given, const Storage& storage, Recorder& recorder,
                  bool announces) {
  Progress progress(solver.time(), given.goal.times.back());
  support::Stopwatch since_checkpoint;
  const auto after_step = [&](const mm::Solver& now) {
    if (since_checkpoint.seconds() >= storage.checkpoint_seconds) {
      recorder.journal.checkpoint(now);
      since_checkpoint = {};
    }
    progress.update(now.time());
    return stop_signal == 0;
  };
  const std::vector<mm::WallRecord>& done = recorder.outputs.walls;
  for (const double time : given.goal.times) {
    if (time < solver.time() || (!done.empty() && time == done.back().time)) continue;
    try {
      solver.advance_to(time, after_step);
    } catch (const std::exception&) {
      recorder.commit();
      throw;
    }
    if (stop_signal != 0) {
      progress.clear();
      stop(solver, recorder);
      recorder.commit();
      throw Stopped();
    }
    recorder.add(solver.solution());
    if (!announces) continue;
    progress.clear();
    std::cout << "  t = " << support::show(time, 7) << " after " << solver.steps() << " steps"
              << std::endl;
  }
}

void run_unrecorded(const Physics& physics, mm::Refinement& refinement) {
  const mm::Plan plan = refinement.next();
  if (refinement.times().empty()) return refinement.add(physics.steady(plan), 0);
  mm::Solver solver = physics.solver(plan);
  Progress progress(solver.time(), refinement.times().back());
  mm::Outputs outputs;
  for (const double time : refinement.times()) {
    solver.advance_to(time, [&](const mm::Solver& now) {
      progress.update(now.time());
      return stop_signal == 0;
    });
    if (stop_signal != 0) throw Stopped();
    outputs.add(solver.solution());
  }
  refinement.add(std::move(outputs), solver.steps());
}

void stop(const mm::Solver& solver, Recorder& recorder) {
  const bool is_saved = recorder.journal.checkpoint(solver);
  std::cerr << "slab: stopped at t = " << solver.time()
            << (is_saved ? "; add --resume to go on\n" : "\n");
}

mm::Solver load_fitting(const Physics& physics, const Storage& storage,
                        const std::function<std::optional<mm::Plan>(int)>& plan, int& index) {
  std::string nearest;  // the refusal that names the fewest differences
  for (index = 0; const std::optional<mm::Plan> next = plan(index); ++index) {
    mm::Solver solver = physics.solver(*next);
    try {
      Journal::load(storage, solver);
      return solver;
    } catch (const mm::InvalidInput& error) {
      const std::string message = error.what();
      if (nearest.empty() || message.size() < nearest.size()) nearest = message;
    }
  }
  throw mm::InvalidInput(nearest);
}

}  // namespace slab
