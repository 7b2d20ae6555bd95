// Memory as the system sees it, from Linux's counters of resident pages.
#include <fstream>

#include <micromacro/solver/runtime.hpp>

#include "suite.hpp"
#include "support/text_table.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace bench {

namespace mm = micromacro;

double resident_bytes(const std::string& counter) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  std::ifstream status("/proc/self/status");
  double kilobytes = NAN;
  for (std::string word; status >> word;) {
    if (word == counter) status >> kilobytes;
  }
  return 1024 * kilobytes;
}

void print_memory() {
  const support::TextTable table({"bytes an unknown", "stepping", "peak"}, 46);
  const auto measure = [&](const mm::Scheme& scheme, mm::Index cells, mm::Index ordinates,
                           bool is_graded) {
    const double before = resident_bytes("VmRSS:");
    const mm::Problem problem = lit_slab(cells, ordinates, is_graded);
    // The automatic step would resolve the initial layer, since the run ends within it.
    const double dt =
        std::min(0.5 / static_cast<double>(cells), mm::stable_time_step(scheme, problem));
    mm::Solver solver = mm::make_solver(scheme, problem, {.time_step = dt});
    double peak = 0;
    solver.advance_to(6 * solver.time_step(), [&](const mm::Solver& /*now*/) {
      peak = std::max(peak, resident_bytes("VmRSS:"));
    });
    const auto unknowns = static_cast<double>(cells * ordinates * scheme.order);
    table.row({mm::detail::text(
                   {scheme.name(), ", ", cells, " x ", ordinates, is_graded ? ", graded" : ""}),
               (resident_bytes("VmRSS:") - before) / unknowns, (peak - before) / unknowns});
  };
  measure({3}, 131072, 32, false);
  for (const mm::Index ordinates : {16, 64}) {
    for (const bool is_graded : {false, true})
      measure({3, mm::StrategyKind::fully_implicit}, 1280, ordinates, is_graded);
  }
}

}  // namespace bench
