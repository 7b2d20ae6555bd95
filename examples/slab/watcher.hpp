#pragma once

#include <iostream>

#include "progress.hpp"
#include "results.hpp"
#include "signals.hpp"

namespace slab {

/// Thrown when a signal has asked for a stop.
struct Stopped {};

/// Refuses a run that its step budget cannot finish, before it has replaced anything.
inline void require_budget(const mm::Solver& solver, const std::vector<double>& times) {
  const mm::StepLimit limit = solver.step_limit();
  const std::int64_t budget = solver.options().step_budget;
  const bool is_given = limit.cell < 0;
  double from = solver.time();
  for (const double time : times) {
    const double needed = (time - from) / limit.step;
    from = std::max(from, time);
    if (needed * (1 - 1e-15) <= static_cast<double>(budget)) continue;
    refuse(
        {"the output time ", time, " needs ", show(std::ceil(needed)), " steps of ",
         show(limit.step), ", more than step_budget = ", budget, ". The step is set by ",
         limit.reason, ". Raise step_budget, or ",
         is_given ? "leave time_step out" : "give strategy = implicit, whose step has no limit"});
  }
}

/// Shows the progress of the driver's solves, stores them as they go, and stops them on a signal.
class Watcher {
 public:
  Watcher(const Case& given, const Storage& storage) : given_(given), storage_(storage) {}

  /// For solves of which nothing is stored.
  mm::Monitor<> quiet() {
    return {.on_start = [this](const mm::Solver& now, mm::Outputs&) { show_progress(now.time()); },
            .on_step = [this](const mm::Solver& now) { step(now); },
            .on_end = [this](const mm::Solver&, const mm::Outputs&) { end(); },
            .should_stop = [] { return stop_signal != 0; }};
  }

  /// For those that may give the results. Levels below that of a checkpoint are solved quietly.
  mm::Monitor<> storing() {
    mm::Monitor<> monitor = quiet();
    monitor.on_level = [this](const mm::Resolution& at) { begin(at); };
    monitor.on_start = [this](mm::Solver& now, mm::Outputs& before) { start(now, before); };
    monitor.on_output = [this](mm::Outputs& so_far) { store(so_far); };
    monitor.on_end = [this](mm::Solver& now, const mm::Outputs& all) {
      if (is_storing_) solver = std::move(now);
      if (is_storing_ && resolution->level) outputs = all;
      end();
    };
    monitor.on_estimate = [this](const mm::Answer& answer) {
      whole_ = begun_;
      if (!best || answer.error <= best->answer->error) best = {*whole_, answer.outputs, answer};
    };
    monitor.should_stop = [this] {
      if (progress_ && begun_->is_exact) progress_->wait();
      return stop_signal != 0;
    };
    monitor.allows_inversion = true;
    return monitor;
  }

  /// Loads the checkpoint, which is to be of a solve at this resolution.
  void load(const mm::Resolution& at) {
    loaded_ = given_.physics->solver(at);
    loaded_at_ = at;
    Journal(storage_).load(*loaded_);
    if (given_.goal.times.back() < loaded_->time()) {
      refuse({"the last output time, ", given_.goal.times.back(),
              ", is not allowed: it must be at least the checkpoint's, ", loaded_->time()});
    }
    std::cout << "Resumed:        at t = " << loaded_->time() << ", from " << storage_.checkpoint()
              << '\n';
  }

  /// If the last level has failed, makes the one before it give the results. Returns whether it
  /// has.
  bool fall_back() {
    if (resolution && resolution->level == whole_.value().level) return false;
    loaded_.reset();
    resolution = whole_;
    return true;
  }

  /// For results that no solver has stepped to.
  void store_all() {
    recorder.emplace(given_, storage_);
    recorder->store_all(outputs);
  }

  /// Ends a solve. After a signal it leaves a checkpoint of the last solve that was stored.
  void end() {
    progress_.reset();
    const bool was_storing = std::exchange(is_storing_, false);
    if (stop_signal == 0) return;
    if (solver) {
      const bool is_saved = recorder->journal.checkpoint(*solver, resolution->level);
      std::cerr << "slab: stopped at t = " << solver->time()
                << (is_saved ? "; add --resume to go on\n" : "\n");
    } else {
      const bool has_checkpoint = fs::exists(storage_.checkpoint());
      std::cerr << (has_checkpoint ? "slab: stopped; the checkpoint is as it was\n"
                                   : "slab: stopped\n");
    }
    if (was_storing) recorder->commit();
    throw Stopped();
  }

  /// Keeps the profiles of a run that has failed.
  void salvage() {
    progress_.reset();
    if (is_storing_) recorder->commit();
  }

  void warn(const std::string& warning) {
    std::cout << "Warning:        " << warning << std::endl;
    warnings.push_back(warning);
  }

  /// Of the last solve that was stored.
  std::optional<mm::Resolution> resolution;
  std::optional<mm::Solver> solver;
  mm::Outputs outputs;
  std::optional<Recorder> recorder;
  /// Of the levels that have ended, the one with the least error.
  std::optional<Results> best;
  /// Those that have been printed.
  std::vector<std::string> warnings;

 private:
  void show_progress(double start) {
    const std::string error = best ? ", error so far " + show(best->answer->error, 2) : "";
    progress_.emplace(start, given_.goal.times.back(),
                      begun_ && begun_->level ? text({"level ", *begun_->level, error, ": "}) : "");
  }

  void begin(const mm::Resolution& usual) {
    const mm::Resolution& at = loaded_ && usual.level == loaded_at_->level ? *loaded_at_ : usual;
    begun_ = at;
    progress_.reset();
    if (at.is_exact && !given_.is_steady()) show_progress(0);
    // Every answer needs two solves. Only steps that have a limit can be too many.
    const bool has_limit = !at.scheme.partition().streaming || at.options.time_step < 1e300;
    if (at.level == 0 && has_limit && !at.is_exact && !given_.is_steady()) {
      const mm::Refinement refinement(*given_.physics, given_.goal);
      require_budget(given_.physics->solver(refinement.resolution(1)), given_.goal.times);
    }
    if (loaded_ && at.level != loaded_at_->level) return;
    resolution = at;
    if (at.level) std::cout << "  " << describe(given_, at) << std::endl;
  }

  void start(mm::Solver& now, mm::Outputs& before) {
    const bool resumes = resolution && loaded_;
    if (resumes) now = *std::exchange(loaded_, {});
    show_progress(now.time());
    if (!resolution) return;
    require_budget(now, given_.goal.times);
    solver.reset();
    outputs = {};
    recorder.emplace(given_, storage_);
    if (resumes) recorder->resume(now.solution(), before);
    if (resumes) warn_of_missed_times(now.time(), before);
    since_checkpoint_ = {};
    steps_ = now.steps();
    is_storing_ = true;
  }

  void step(const mm::Solver& now) {
    if (is_storing_ && since_checkpoint_.seconds() >= storage_.checkpoint_seconds) {
      recorder->journal.checkpoint(now, resolution->level);
      since_checkpoint_ = {};
    }
    steps_ = now.steps();
    progress_->update(now.time());
  }

  void store(mm::Outputs& so_far) {
    if (is_storing_) recorder->store(so_far);
    if (!is_storing_ || resolution->level) return;
    progress_->clear();
    std::cout << "  t = " << show(so_far.last->time(), 7) << " after " << steps_ << " steps"
              << std::endl;
  }

  void warn_of_missed_times(double now, const mm::Outputs& before) {
    std::vector<double> missed;
    for (const double time : given_.goal.times) {
      if (time < now && !std::ranges::binary_search(before.walls, time, {}, &mm::WallRecord::time))
        missed.push_back(time);
    }
    if (missed.empty()) return;
    warn(text({"the results lack the output time ", missed[0],
               missed.size() > 1 ? text({" and ", missed.size() - 1, " more"}) : "", ", which ",
               storage_.series(),
               " does not hold and the checkpoint is past. --fresh starts again"}));
  }

  const Case& given_;
  const Storage& storage_;
  std::optional<mm::Solver> loaded_;
  std::optional<mm::Resolution> loaded_at_;
  std::optional<mm::Resolution> begun_, whole_;  // the last level to begin, and to end
  std::optional<Progress> progress_;
  support::Stopwatch since_checkpoint_;
  std::int64_t steps_ = 0;
  bool is_storing_ = false;
};

}  // namespace slab
