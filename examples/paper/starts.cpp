#include "support/paper_report.hpp"
#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  int rows = 5;
  Program program("starts",
                  "Example 1: a start by Runge-Kutta, and one by adaptive BDF steps and a ramp.",
                  {{"--rows", &rows, "The most meshes of each block"}});
  return program.run(argc, argv, [&] {
    const std::vector<Panel> first = reproduce("Approach 1", initialisation_table(1), 1e-3, rows);
    std::vector<Panel> panels =
        first + reproduce("Approach 2", initialisation_table(2), 1e-2, rows);
    Panel& steps = panels.emplace_back("The first steps of BDF3-DG3-S3, ε = 1e-6", "step number",
                                       "step", Axes::log_y, "set key bottom");
    for (const auto& [label, start] :
         {std::pair("runge_kutta", mm::Start::runge_kutta),
          std::pair("bdf_ramp", mm::Start::bdf_ramp), std::pair("graded", mm::Start::graded)}) {
      mm::Solver solver = mm::make_solver({}, smooth(80, 1e-6), {.start = start});
      Series& series = steps.add(label);
      for (int n = 1; n <= 25; ++n) {
        const double before = solver.time();
        solver.step();
        series.add(n, solver.time() - before);
      }
    }
    program.save(panels);
  });
}
