// The work that Marshak waves take.
#include <iostream>

#include <micromacro/thermal/runtime.hpp>

#include "suite.hpp"
#include "support/marshak.hpp"
#include "support/text_table.hpp"

namespace bench {
namespace {

namespace mm = micromacro;
using support::Marshak;

mm::Solver wave(const mm::thermal::Problem& problem, int order, int time_order, double tolerance) {
  mm::Solver solver = mm::thermal::make_solver(
      {order, mm::StrategyKind::fully_implicit, {mm::TimeFamily::sdirk, time_order}}, problem,
      {.tolerance = tolerance});
  solver.advance_to(Marshak::time);
  return solver;
}

/// The mean T in each of the 25 cells of the Marshak problem that comes with Branson.
Eigen::VectorXd branson_wave(mm::Index cells, mm::Index ordinates, int order, double tolerance) {
  mm::thermal::Stack stack = Marshak::on(1).stack;
  stack.layers = {{0.25, mm::thermal::power_law(100, -3), mm::thermal::heat_capacity(1), 0.01}};
  const mm::Solver solver =
      wave({stack, mm::Mesh::uniform(0, 0.25, cells), mm::double_gauss(ordinates)}, order, order,
           tolerance);
  return mm::thermal::Solution(solver.solution())
      .temperature()
      .projected(mm::Mesh::uniform(0, 0.25, 25), 1)
      .cell_averages();
}

}  // namespace

void add_thermal(Suite& suite) {
  const support::TextTable table(
      {"scheme", "tolerance", "energy error", "steps", "retried", "linear solves"}, 20);
  const auto row = [&](int order, int time_order, double tolerance) {
    const mm::Solver solver = wave(Marshak::on(20), order, time_order, tolerance);
    const auto [solves, retried] = mm::thermal::work(solver);
    const double error = solver.balance().content / Marshak::energy - 1;
    table.row({solver.scheme().name(), tolerance, error, std::to_string(solver.steps()),
               std::to_string(retried), std::to_string(solves)});
    return std::abs(error);
  };
  require_same("the Marshak wave", row(3, 2, 0.1), 3e-3);
  for (int order = 2; order <= 5; ++order) row(order, std::min(order, 3), 1e-2);

  const Eigen::VectorXd fine = branson_wave(100, 8, 3, 2e-2);
  const double error = (branson_wave(14, 4, 2, 0.1) - fine).cwiseAbs().sum() / fine.sum();
  std::cout << "Branson's problem is off by " << support::show(error, 2) << '\n';
  require_same("Branson's problem", error, 3e-2);
  suite.compare(
      "Marshak to 0.3% / Branson's problem to 3%",
      suite.time("Marshak",
                 []() -> Suite::Work { return [] { wave(Marshak::on(20), 3, 2, 0.1); }; }),
      suite.time("Branson's", []() -> Suite::Work { return [] { branson_wave(14, 4, 2, 0.1); }; }));
}

}  // namespace bench
