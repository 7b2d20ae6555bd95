#include "support/paper_report.hpp"
#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  std::vector<double> epsilons{0.5, 1e-2, 1e-6};
  std::vector<mm::Index> cells{10, 20, 40, 80};
  mm::StrategyKind strategy = mm::StrategyKind::strategy1;
  int highest = 3;
  double end = 1;
  Program program("smooth",
                  "Example 1: the orders on a sine wave, between meshes, in three regimes.",
                  {{"--epsilon", &epsilons, "Knudsen numbers"},
                   {"--cells", &cells, "Meshes"},
                   {"--strategy", &strategy, "What is implicit"},
                   {"--order", &highest, "The highest order"},
                   {"--time", &end, "The final time"}});
  return program.run(argc, argv, [&] {
    require_between("--order", highest, 1, mm::limits::order);
    std::vector<Panel> densities;
    std::vector<Panel> currents;
    for (const double epsilon : epsilons) {
      densities.push_back(error_panel("ε = " + show(epsilon), "ρ"));
      currents.push_back(error_panel("ε = " + show(epsilon), "<vg>"));
      for (int order = 1; order <= highest; ++order) {
        const mm::Scheme scheme{order, strategy};
        const mm::ConvergenceTable table = mm::convergence_study(
            cells, [&](mm::Index n) { return solve(scheme, smooth(n, epsilon), end); });
        std::cout << '\n'
                  << scheme.name() << ", epsilon = " << epsilon << '\n'
                  << table << std::flush;
        plot_errors(scheme.name(), table, densities.back(), currents.back());
      }
    }
    program.save(densities + currents, static_cast<int>(epsilons.size()));
  });
}
