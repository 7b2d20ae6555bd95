#include "support/exact.hpp"
#include "support/paper_tables.hpp"
#include "support/program.hpp"
#include "support/stopwatch.hpp"

using namespace support;

int main(int argc, char** argv) {
  std::vector<mm::Index> meshes{20, 40, 80, 160, 320};
  double end = 5;
  Program program(
      "bdf_against_rk",
      "Example 1 with Strategy 3: the error that IMEX-BDF and IMEX-RK reach in a given time.",
      {{"--cells", &meshes, "Meshes"}, {"--time", &end, "The final time"}});
  return program.run(argc, argv, [&] {
    struct Test {
      const char* title;
      double epsilon;
      bool by_stage;  // an RK step is as long as one BDF step for each of its stages
    };
    std::vector<Panel> panels;
    const TextTable table({"scheme", "epsilon", "cells", "step / h", "L1 error", "seconds"});
    for (const Test& test : {Test{"ε = 0.5, each at its safe step", 0.5, false},
                             Test{"ε = 1e-6, steps of h/2", 1e-6, false},
                             Test{"ε = 1e-6, h/2 for each stage", 1e-6, true}}) {
      const Waves exact = exact_smooth(mm::gauss_legendre(16), test.epsilon, end);
      Panel& panel = panels.emplace_back(test.title, "seconds", "L1 error in ρ", Axes::log_log,
                                         "set key bottom left");
      for (const int order : {2, 3}) {
        for (const mm::TimeFamily family : {mm::TimeFamily::imex_bdf, mm::TimeFamily::imex_rk}) {
          const mm::Scheme scheme{order, mm::StrategyKind::strategy3, {family, order}};
          const int stages =
              test.by_stage && family == mm::TimeFamily::imex_rk ? 2 * (order - 1) : 1;
          Series& series = panel.add(scheme.name());
          for (const mm::Index cells : meshes) {
            const mm::Problem problem = smooth(cells, test.epsilon);
            const double dt = stages * mm::make_solver(scheme, problem).time_step();
            const auto run = [&] {
              return solve(scheme, problem, end,
                           {.time_step = dt, .start = mm::Start::runge_kutta_same_order});
            };
            series.add(best_seconds(run, 0.005),
                       mm::l1_error(run().density(), [&](double x) { return exact.density(x); }));
            table.row({scheme.name(), test.epsilon, cells, dt / problem.mesh.width(0),
                       series.y.back(), series.x.back()});
          }
        }
      }
    }
    program.save(panels);
  });
}
