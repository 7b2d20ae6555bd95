// docs/slab.md is the manual of this program.
#include <iostream>
#include <new>

#include "case_file.hpp"
#include "flags.hpp"
#include "watcher.hpp"

namespace slab {
namespace {

std::string in_words(const mm::Stepping& stepping) {
  const auto& [options, limit] = stepping;
  const std::string most = text({show(limit.step), ", set by ", limit.reason});
  if (!options.tolerance) return options.time_step ? most : "at most " + most;
  return text(
      {"set by the tolerance ", *options.tolerance, limit.step < 1e300 ? "; at most " + most : ""});
}

/// So many of the outputs at most, with the first and the last.
mm::Outputs sample_of(const mm::Outputs& all, std::size_t most) {
  const std::size_t count = std::min(most, all.frames.size());
  mm::Outputs some;
  some.last = all.last;
  some.detectors = all.detectors;
  for (std::size_t n = 0; n < count; ++n) {
    const mm::Frame& frame =
        all.frames[n * (all.frames.size() - 1) / std::max<std::size_t>(count - 1, 1)];
    some.frames.push_back(frame);
    const auto record = std::ranges::lower_bound(all.walls, frame.time, {}, &mm::WallRecord::time);
    some.walls.push_back(*record);
    if (!all.readings.empty())
      some.readings.push_back(all.readings.begin()[record - all.walls.begin()]);
    if (all.fields.contains(frame.time)) some.fields[frame.time] = all.fields.at(frame.time);
  }
  return some;
}

/// One run of slab, from its first solve to its pictures.
class Run {
 public:
  Run(const Case& given, const Storage& storage)
      : given_(given), storage_(storage), physics_(*given.physics), watcher_(given, storage) {
    for (const std::string& doubt : given.doubts) watcher_.warn(doubt);
  }

  Results solve() try {
    return given_.resolution ? solve_on_given_cells(*given_.resolution) : solve_to_accuracy();
  } catch (const std::exception&) {
    watcher_.salvage();
    throw;
  }

  void finish(Results results) {
    report(results);
    if (watcher_.solver)
      watcher_.recorder->journal.finish(*watcher_.solver, results.resolution.level);
    if (given_.has_pictures) draw_pictures(given_, storage_, results);
  }

  /// After a signal. The checkpoint and the time series stay those of the level that was stopped.
  void keep_best_answer() {
    if (!watcher_.best) return;
    Results& results = *watcher_.best;
    results.warnings.push_back(
        text({"the run was stopped, and these are the results of level ", *results.resolution.level,
              ", with an error of ", show(results.answer->error, 2)}));
    watcher_.solver.reset();
    watcher_.recorder.emplace(given_, storage_);
    watcher_.recorder->store_profiles(results.outputs);
    print_scheme(results.resolution);
    watcher_.recorder->commit();
    report(results);
  }

 private:
  void report(Results& results) {
    const std::optional<mm::Solver>& solver = watcher_.solver;
    if (!given_.is_steady())
      results.balance = solver ? solver->balance() : mm::balance_of(results.last());
    if (solver) results.steps = solver->steps();
    results.least = watcher_.recorder->least;
    results.tally_unit = physics_.units().tally;
    results.tally = results.last().tally().times(results.tally_unit);
    for (std::size_t side = 0; side < 2 && results.answer; ++side)
      results.answer->outgoing.at(side).error *= results.tally_unit;
    print_results(given_, results);
    results.warnings.insert(results.warnings.begin(), watcher_.warnings.begin(),
                            watcher_.warnings.end());
    write_tables(given_, storage_, results);
    write_summary(given_, storage_, results);
  }

  Results solve_on_given_cells(mm::Resolution at) {
    print_scheme(at);
    if (!given_.is_steady()) {
      at.options.shortest_feature = HUGE_VAL;  // every switch is a breakpoint, and tables are known
      // With a speed, even one of 1, the times are in units of the user's own.
      mm::Stepping stepping =
          physics_.stepping(at, given_.has_speed ? HUGE_VAL : given_.goal.times.back());
      at.options = storage_.resume ? Journal(storage_).options(at.options) : stepping.options;
      if (storage_.resume) watcher_.load(at);
      if (at.options.time_step != stepping.options.time_step ||
          at.options.tolerance != stepping.options.tolerance)
        stepping = {at.options, physics_.solver(at).step_limit()};
      std::cout << "Step:           " << in_words(stepping) << std::endl;
    }
    watcher_.outputs =
        mm::solve_once(physics_, at, given_.goal.times, watcher_.storing(), given_.goal.detectors);
    if (given_.is_steady()) watcher_.store_all();
    watcher_.recorder->commit();
    std::optional<mm::Answer> answer = given_.estimates ? assess() : std::nullopt;
    Results results{at, std::move(watcher_.outputs), std::move(answer)};
    if (results.answer && given_.has_accuracy && !results.answer->is_accurate())
      results.warnings.push_back("on the cells that are given, " + results.answer->shortfall);
    for (const mm::Warning& warning : results.last().warnings())
      results.warnings.push_back(warning.message);
    return results;
  }

  Results solve_to_accuracy() {
    const mm::Answer answer = storage_.resume || (storage_.keep_checkpoint && !given_.is_steady())
                                  ? solve_by_steps()
                                  : mm::solve(physics_, given_.goal, watcher_.storing());
    watcher_.end();
    // A level that has failed may have replaced some files of the one before.
    const bool has_steps = !given_.is_steady() && !answer.solution().is_exact();
    if (watcher_.fall_back() && has_steps)
      mm::solve_once(physics_, *watcher_.resolution, given_.goal.times, watcher_.storing(),
                     given_.goal.detectors);
    if (!has_steps) watcher_.outputs = answer.outputs;
    if (!has_steps) watcher_.store_all();
    print_scheme(*watcher_.resolution);
    watcher_.recorder->commit();
    Results results{*watcher_.resolution, watcher_.outputs, answer};
    if (!answer.is_accurate()) results.warnings.push_back(answer.shortfall);
    for (const mm::Warning& warning : answer.warnings) results.warnings.push_back(warning.message);
    const std::optional<mm::Answer> whole =
        given_.goal.velocities && given_.estimates ? assess() : std::nullopt;
    // The factor 3, a round one, keeps the scatter of two estimates from raising the warning.
    if (whole && whole->error > std::max(given_.goal.accuracy, 3 * answer.error)) {
      results.warnings.push_back(
          text({"the errors leave out that of the ", given_.goal.velocities->size(),
                " ordinates that are given. With it they are up to ", show(whole->error, 2)}));
    }
    return results;
  }

  /// A checkpoint is of the time loop, so an inversion is not tried.
  mm::Answer solve_by_steps() {
    mm::Refinement refinement(physics_, given_.goal);
    if (storage_.resume) {
      const mm::Resolution at = Journal(storage_).level(refinement);
      watcher_.load(at);
      refinement.require_level(at.level.value());
    }
    return mm::refine(physics_, refinement, watcher_.storing());
  }

  void print_scheme(const mm::Resolution& at) const {
    std::cout << "Scheme:         " << describe(given_, at) << ", " << physics_.setting
              << std::endl;
  }

  /// The results stand without their errors, so a failure here only leaves those out. The errors
  /// are taken at 24 of the times at most, a round number that bounds the cost.
  std::optional<mm::Answer> assess() try {
    mm::Goal goal = given_.goal;
    goal.velocities.reset();
    goal.options = {.shortest_feature = HUGE_VAL};
    return mm::assess(physics_, sample_of(watcher_.outputs, 24), goal, watcher_.quiet());
  } catch (const std::exception& error) {
    watcher_.warn(text({"the errors could not be estimated: ", error.what()}));
    return {};
  }

  const Case& given_;
  const Storage& storage_;
  const Physics& physics_;
  Watcher watcher_;
};

/// Solves a case and writes its results. Returns the exit status: 0, or 128 plus the number of the
/// signal that stopped it.
int run(const Case& given, const Storage& storage) {
  if (!given.measurements.empty()) {
    run_fit(given, storage);
    return 0;
  }
  if (storage.resume && given.is_steady())
    refuse({"--resume is not allowed with a steady state or a mode"});
  const Claim claim(storage);
  Journal(storage).admit();
  if (!given.is_steady()) catch_signals();
  Run run(given, storage);
  try {
    run.finish(run.solve());
  } catch (const Stopped&) {
    run.keep_best_answer();
    return 128 + stop_signal;
  }
  return 0;
}

}  // namespace
}  // namespace slab

int main(int argc, char** argv) try {
  int status = 0;
  if (auto command = slab::read_command(argc, argv, status)) {
    const std::string path = command->storage.case_file.string();
    const slab::Document file = path.empty() ? slab::Document{} : slab::read_case(path);
    const slab::Case given = slab::make_case({file, command->flags});
    command->storage.inputs = given.inputs;
    status = slab::run(given, command->storage);
  }
  if (!std::cout.flush() && status == 0)
    throw std::runtime_error("cannot write to standard output");
  return status;
} catch (const std::bad_alloc&) {
  std::cerr << "slab: there is not enough memory; use fewer cells or ordinates\n";
  return 1;
} catch (const std::exception& error) {
  std::cerr << "slab: " << error.what() << '\n';
  return 1;
}
