#include "suite.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <memory>
#include <stdexcept>

#include "support/text_table.hpp"

namespace bench {
namespace {

/// Keeps the least time of each benchmark, which is the one least disturbed by other work.
class BestTimes : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      const double time = run.real_accumulated_time / static_cast<double>(run.iterations);
      double& best = seconds.try_emplace(run.run_name.function_name, time).first->second;
      best = std::min(best, time);
    }
  }
  std::map<std::string, double> seconds;
};

}  // namespace

std::string Suite::time(const std::string& name, const std::function<Work()>& prepare) {
  timings_.try_emplace(name, prepare);
  return name;
}

void Suite::run() const {
  if (timings_.empty()) return;
  benchmark::ClearRegisteredBenchmarks();
  // Only the benchmark that is running keeps its memory.
  Work work;
  std::string prepared;
  for (const auto& timing : timings_) {
    const auto repeat = [&](benchmark::State& state) {
      if (prepared != timing.first) {
        work = nullptr;
        work = timing.second();
        prepared = timing.first;
      }
      while (state.KeepRunning()) work();
    };
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the registry owns it
    benchmark::RegisterBenchmark(timing.first.c_str(), repeat)
        ->UseRealTime()
        ->MinTime(0.05)
        ->Repetitions(3);
  }
  // Several rounds, so that a busy spell on the machine does not fall on one side of a ratio.
  BestTimes best;
  for (int round = 0; round < 3; ++round) benchmark::RunSpecifiedBenchmarks(&best);
  const support::TextTable table({"case", "above, us", "below, us", "ratio"}, 60);
  for (const Ratio& ratio : ratios_) {
    if (!best.seconds.contains(ratio.above) || !best.seconds.contains(ratio.below)) continue;
    const double above = best.seconds[ratio.above];
    const double below = best.seconds[ratio.below];
    table.row({ratio.about, 1e6 * above, 1e6 * below, support::show(above / below, 3)});
  }
}

Suite::Work stepping(micromacro::Solver solver, int start) {
  for (int n = 0; n < start; ++n) solver.step();
  return [shared = std::make_shared<micromacro::Solver>(std::move(solver))] { shared->step(); };
}

micromacro::Problem lit_slab(micromacro::Index cells, micromacro::Index ordinates, bool is_graded) {
  return {.mesh = micromacro::Mesh::graded(0, 8, cells, is_graded ? 4 : 1),
          .velocities = micromacro::gauss_legendre(ordinates),
          .epsilon = 0.5,
          .left = micromacro::inflow(1.0),
          .right = micromacro::vacuum(),
          .initial = 1.0};
}

void require_same(const std::string& about, double difference, double allowed) {
  if (difference <= allowed) return;
  throw std::runtime_error(about + ": the answers differ by " + support::show(difference) +
                           ", more than " + support::show(allowed));
}

}  // namespace bench
