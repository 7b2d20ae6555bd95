#include "support/paper_tables.hpp"
#include "support/program.hpp"
#include "support/published_report.hpp"

using namespace support;

int main(int argc, char** argv) {
  mm::Index cells = 160;
  mm::Index ordinates = 32;
  int order = 3;
  mm::StrategyKind strategy = mm::StrategyKind::strategy3;
  Program program("gaussian_pulse",
                  "f = exp(-4 x^2) spreads in a pure scatterer, against Bennett and McClarren's "
                  "values at t = 1.",
                  {{"--cells", &cells, "Cells on [-4, 4]"},
                   {"--ordinates", &ordinates, "Gauss ordinates"},
                   {"--order", &order, "The order"},
                   {"--strategy", &strategy, "What is implicit"}});
  return program.run(argc, argv, [&] {
    const mm::Scheme scheme{order, strategy};
    const mm::Field density = solve(scheme, gaussian_pulse(cells, 1, ordinates), 1).density();
    program.save({beside_published("The Gaussian pulse at t = 1", scheme.name(), density,
                                   "Bennett and McClarren", published::gaussian_pulse_at_1)});
  });
}
