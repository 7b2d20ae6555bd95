#include "run.hpp"

#include <csignal>
#include <iostream>

#include <micromacro/io/file.hpp>
#include <micromacro/solver/runtime.hpp>

#include "progress.hpp"
#include "results.hpp"
#include "support/messages.hpp"

namespace slab {
namespace {

using support::show;

volatile std::sig_atomic_t stop_signal = 0;

/// A second signal ends the program at once.
void note_signal(int number) {
  stop_signal = number;
  std::signal(number, SIG_DFL);
}

/// Finds out now, and not after a long run, whether the results can be written.
void require_writable(const std::filesystem::path& stem) {
  std::error_code error;
  std::filesystem::create_directories(stem.parent_path(), error);
  if (error) support::cannot("write", stem.parent_path(), error.message());
  const std::string probe = stem.string() + ".probe";
  mm::write_file(probe, "slab");
  std::filesystem::remove(probe);
}

void print_scheme(const std::string& name, const mm::Problem& problem) {
  std::cout << "Scheme:         " << name << ", " << problem.mesh.cells() << " cells, "
            << problem.velocities.size() << " ordinates, epsilon = " << problem.epsilon
            << std::endl;
}

void print_step(const mm::Solver& solver) {
  const mm::StepLimit limit = solver.step_limit();
  std::cout << "Step:           ";
  if (const auto tolerance = solver.options().tolerance) {
    std::cout << "set by the tolerance " << *tolerance
              << (std::isfinite(limit.step) ? "; at most " : "");
  }
  if (!solver.options().tolerance && !solver.options().time_step) std::cout << "at most ";
  if (std::isfinite(limit.step)) std::cout << show(limit.step) << ", set by " << limit.reason;
  std::cout << std::endl;
}

void print_warnings(const mm::Solution& solution) {
  for (const mm::Warning& warning : solution.warnings())
    std::cout << "Warning:        " << warning.message << '\n';
}

void run_steady(const Case& given, const Storage& storage) {
  if (storage.resume) support::refuse({"--resume is not allowed with a steady state"});
  print_scheme("steady state, DG" + std::to_string(given.scheme.order), given.problem);
  const mm::Solution steady = mm::steady_state(given.scheme.order, given.problem);
  print_steady_balance(given.problem, steady);
  print_warnings(steady);
  write_results(given, storage.stem, {{0, steady.density(), steady.current()}}, steady);
}

/// Runs to each output time that has no frame yet, or until a signal comes.
void advance(mm::Solver& solver, const std::vector<double>& times, const Storage& storage,
             Journal& journal, std::vector<mm::Frame>& frames) {
  Progress progress(solver.time(), times.back());
  support::Stopwatch since_checkpoint;
  const auto after_step = [&](const mm::Solver& now) {
    if (since_checkpoint.seconds() >= storage.checkpoint_seconds) {
      journal.checkpoint(now);
      since_checkpoint = {};
    }
    progress.update(now.time());
    return stop_signal == 0;
  };
  for (const double time : times) {
    if (time < solver.time() || (!frames.empty() && time == frames.back().time)) continue;
    solver.advance_to(time, after_step);
    if (stop_signal != 0) return;
    const mm::Solution now = solver.solution();
    frames.push_back({time, now.density(), now.current()});
    journal.record(now);
    progress.clear();
    std::cout << "  t = " << show(time, 7) << " after " << solver.steps() << " steps" << std::endl;
  }
}

int run_transient(const Case& given, const Storage& storage) {
  mm::Solver solver = mm::make_solver(given.scheme, given.problem, given.options);
  print_scheme(given.scheme.name(), given.problem);
  print_step(solver);
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, note_signal);
  std::vector<mm::Frame> frames;
  Journal journal(storage, solver, frames);
  if (given.times.back() < solver.time()) {
    support::refuse({"the last output time, ", given.times.back(),
                     ", is not allowed: it must be at least the checkpoint's, ", solver.time()});
  }
  try {
    advance(solver, given.times, storage, journal, frames);
  } catch (const std::exception&) {
    if (!frames.empty()) write_profiles(storage.stem, frames, false);
    throw;
  }
  if (stop_signal != 0) {
    std::cerr << "slab: stopped at t = " << solver.time()
              << (journal.checkpoint(solver) ? "; add --resume to go on\n" : "\n");
    if (!frames.empty()) write_profiles(storage.stem, frames, false);
    return 128 + stop_signal;
  }
  print_balance(solver.balance());
  print_warnings(solver.solution());
  write_results(given, storage.stem, frames, solver.solution());
  journal.finish(solver);
  return 0;
}

}  // namespace

int run(const Case& given, const Storage& storage) {
  require_writable(storage.stem);
  if (!given.is_steady()) return run_transient(given, storage);
  run_steady(given, storage);
  return 0;
}

}  // namespace slab
