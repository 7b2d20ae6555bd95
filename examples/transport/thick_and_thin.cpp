#include "support/paper_tables.hpp"
#include "support/program.hpp"
#include "support/stopwatch.hpp"

using namespace support;

int main(int argc, char** argv) {
  mm::Index cells = 60;
  int order = 3;
  double epsilon = 1e-4;
  double end = 0.2;
  Program program(
      "thick_and_thin",
      "A void between two thick layers sets the step of Strategy 3, and not that of FullyImplicit.",
      {{"--cells", &cells, "Cells on [0, 1], best a multiple of 5"},
       {"--order", &order, "The order"},
       {"--epsilon", &epsilon, "The Knudsen number"},
       {"--time", &end, "The final time"}});
  return program.run(argc, argv, [&] {
    mm::Problem problem = cold_slab(cells, epsilon);
    problem.scattering = mm::Piecewise({0.4, 0.6}, {1, 0, 1});
    const mm::Field reference =
        solve({5, mm::StrategyKind::fully_implicit}, problem, end, {.tolerance = 1e-8}).density();
    Panel panel{"A void on [0.4, 0.6], ε = " + show(epsilon) + ", t = " + show(end), "x", "ρ"};
    const TextTable table({"scheme", "step", "steps", "seconds", "L1 error"});
    for (const mm::Scheme& scheme :
         {mm::Scheme{order}, {order, mm::StrategyKind::fully_implicit}}) {
      const Stopwatch watch;
      mm::Solver solver = mm::make_solver(scheme, problem);
      solver.advance_to(end);
      table.row({scheme.name(), solver.time_step(), solver.steps(), watch.seconds(),
                 mm::l1_error(solver.density(), reference)});
      panel.add(scheme.name() + ", " + std::to_string(solver.steps()) + " steps", solver.density(),
                panel.series.empty() ? Style::line : Style::points);
    }
    program.save({panel});
  });
}
