#include "run.hpp"

#include <algorithm>
#include <iostream>
#include <memory>

#include <micromacro/solver/runtime.hpp>

#include "results.hpp"
#include "signals.hpp"
#include "solves.hpp"
#include "steps.hpp"
#include "support/messages.hpp"
#include "support/text_table.hpp"

namespace slab {
namespace {

using support::show;
using support::text;

void count(double unit, Results& results) {
  mm::Tally& tally = results.tally = results.last().tally();
  for (double* value : {&tally.emitted, &tally.initial, &tally.content}) *value *= unit;
  for (double& value : tally.absorbed) value *= unit;
  for (const std::size_t side : {0U, 1U}) {
    mm::Parts& parts = tally.parts.at(side);
    for (double* value : {&tally.incoming.at(side), &tally.outgoing.at(side), &parts.specular,
                          &parts.direct, &parts.diffuse})
      *value *= unit;
    if (results.answer) results.answer->outgoing.at(side).error *= unit;
  }
}

/// One run of slab, from its first solve to its pictures.
class Run {
 public:
  Run(const Case& given, const Storage& storage) : given_(given), storage_(storage) {
    for (const std::string& doubt : given.doubts) warn(doubt);
  }

  Results solve_on_given_cells() {
    mm::Plan plan{*given_.problem, *given_.scheme, given_.goal.options};
    print_scheme(plan);
    if (given_.is_steady()) {
      record(physics().steady(plan));
    } else {
      const std::vector<Stepping> ways = ways_to_step(given_);
      int way = 0;
      if (storage_.resume) {
        load(
            [&](int n) {
              return n < std::ssize(ways) ? std::optional(ways.begin()[n].plan) : std::nullopt;
            },
            way);
      }
      plan = ways.begin()[way].plan;
      std::cout << "Step:           " << ways.begin()[way].account << std::endl;
      run_transient(plan, true);
    }
    recorder_->commit();
    Results results{plan, recorder_->outputs};
    if (given_.estimates) results.answer = assess(plan);
    if (results.answer && given_.has_accuracy && !results.answer->is_accurate())
      results.warnings.push_back("on the cells that are given, " + results.answer->shortfall);
    for (const mm::Warning& warning : results.last().warnings())
      results.warnings.push_back(warning.message);
    return results;
  }

  Results solve_to_accuracy() {
    mm::Refinement refinement = physics().refinement(given_);
    if (!given_.is_steady()) prepare(refinement);
    mm::Plan plan = refinement.next();
    while (loaded_ || !refinement.is_done()) {
      plan = refinement.next();
      std::cout << "  " << describe(given_, plan) << std::endl;
      if (given_.is_steady()) {
        run_unrecorded(physics(), refinement);
        continue;
      }
      run_transient(plan, false);
      // A series that was resumed may have other times than those asked for.
      if (std::ranges::equal(recorder_->outputs.walls, given_.goal.times, {},
                             &mm::WallRecord::time)) {
        refinement.add(recorder_->outputs, solver_->steps());
      } else {
        run_unrecorded(physics(), refinement);
      }
    }
    const mm::Answer answer = refinement.answer();
    if (given_.is_steady()) record(answer.solution());
    print_scheme(plan);
    recorder_->commit();
    Results results{plan, recorder_->outputs, answer};
    if (!answer.is_accurate()) results.warnings.push_back(answer.shortfall);
    for (const mm::Warning& warning : answer.warnings) results.warnings.push_back(warning.message);
    if (given_.goal.velocities && given_.estimates) judge_ordinates(results);
    return results;
  }

  void finish(Results results) {
    if (solver_) {
      results.balance = solver_->balance();
      results.steps = solver_->steps();
    }
    results.fields = recorder_->fields;
    results.last_fields = physics().fields(results.last());
    count(physics().count_unit(), results);
    print_results(given_, results, recorder_->least);
    results.warnings.insert(results.warnings.begin(), warnings_.begin(), warnings_.end());
    write_tables(given_, storage_, results);
    write_summary(given_, storage_, results);
    if (solver_) recorder_->journal.finish(*solver_);
    draw_pictures(given_, storage_, results);
  }

 private:
  [[nodiscard]] const Physics& physics() const { return *given_.physics; }

  void warn(const std::string& warning) {
    std::cout << "Warning:        " << warning << std::endl;
    warnings_.push_back(warning);
  }

  void print_scheme(const mm::Plan& plan) const {
    std::cout << "Scheme:         " << describe(given_, plan) << ", " << physics().setting(given_)
              << std::endl;
  }

  void record(const mm::Solution& steady) {
    recorder_ = std::make_unique<Recorder>(given_, storage_);
    recorder_->add(steady);
  }

  void load(const std::function<std::optional<mm::Plan>(int)>& plan, int& index) {
    loaded_ = load_fitting(physics(), storage_, plan, index);
    if (given_.goal.times.back() < loaded_->time()) {
      support::refuse({"the last output time, ", given_.goal.times.back(),
                       ", is not allowed: it must be at least the checkpoint's, ",
                       loaded_->time()});
    }
    std::cout << "Resumed:        at t = " << loaded_->time() << ", from " << storage_.checkpoint()
              << '\n';
  }

  /// Checks that the two solves that every answer needs can be made. A checkpoint is of one rung,
  /// so the cheaper ones below it are solved again.
  void prepare(mm::Refinement& refinement) {
    const mm::Plan second = refinement.plan(1);
    require_budget(physics().solver(second), given_.goal.times);
    if (!storage_.resume) return;
    int rung = 0;
    load(
        [&](int n) {
          return n < 2 || refinement.is_within_reach(n) ? std::optional(refinement.plan(n))
                                                        : std::nullopt;
        },
        rung);
    try {
      while (refinement.rung() < rung) run_unrecorded(physics(), refinement);
    } catch (const Stopped&) {
      std::cerr << "slab: stopped; the checkpoint is as it was\n";
      throw;
    }
  }

  /// Runs a plan, or the solver that was loaded for it.
  void run_transient(const mm::Plan& plan, bool announces) {
    const bool resumes = loaded_.has_value();
    solver_ = resumes ? std::exchange(loaded_, {}) : physics().solver(plan);
    require_budget(*solver_, given_.goal.times);
    recorder_.reset();
    recorder_ = std::make_unique<Recorder>(given_, storage_);
    if (resumes) {
      recorder_->resume(solver_->solution());
      warn_of_missed_times();
    }
    run_recorded(*solver_, given_, storage_, *recorder_, announces);
  }

  void warn_of_missed_times() {
    std::vector<double> missed;
    for (const double time : given_.goal.times) {
      if (time < solver_->time() &&
          !std::ranges::binary_search(recorder_->outputs.walls, time, {}, &mm::WallRecord::time))
        missed.push_back(time);
    }
    if (missed.empty()) return;
    warn(text({"the results lack the output time ", missed[0],
               missed.size() > 1 ? text({" and ", missed.size() - 1, " more"}) : "", ", which ",
               storage_.series(),
               " does not hold and the checkpoint is past. --fresh starts again"}));
  }

  /// The results stand without their errors, so a failure here only leaves those out.
  std::optional<mm::Answer> assess(const mm::Plan& plan) {
    mm::Goal goal = given_.goal;
    goal.velocities.reset();
    goal.options = {.shortest_feature = HUGE_VAL};
    try {
      mm::Refinement refinement = physics().assessment(plan, recorder_->sample(24), goal);
      while (!refinement.is_done()) run_unrecorded(physics(), refinement);
      return refinement.answer();
    } catch (const Stopped&) {
      stop(*solver_, *recorder_);
      throw;
    } catch (const std::exception& error) {
      warn(text({"the errors could not be estimated: ", error.what()}));
      return {};
    }
  }

  void judge_ordinates(Results& results) {
    const std::optional<mm::Answer> whole = assess(results.plan);
    if (!whole || whole->error <= std::max(given_.goal.accuracy, 3 * results.answer->error)) return;
    results.warnings.push_back(
        text({"the errors leave out that of the ", given_.goal.velocities->size(),
              " ordinates that are given. With it they are up to ", show(whole->error, 2)}));
  }

  const Case& given_;
  const Storage& storage_;
  std::vector<std::string> warnings_;  // those that have been printed
  std::optional<mm::Solver> loaded_, solver_;
  std::unique_ptr<Recorder> recorder_;
};

}  // namespace

int run(const Case& given, const Storage& storage) try {
  if (storage.resume && given.is_steady())
    support::refuse({"--resume is not allowed with a steady state or a mode"});
  const Claim claim(storage);
  Journal::admit(storage);
  if (!given.is_steady()) catch_signals();
  Run run(given, storage);
  run.finish(given.problem ? run.solve_on_given_cells() : run.solve_to_accuracy());
  return 0;
} catch (const Stopped&) {
  return 128 + stop_signal;
}

}  // namespace slab
