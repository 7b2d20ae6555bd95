#include "support/exact.hpp"
#include "support/paper_tables.hpp"
#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  mm::Index cells = 80;
  double epsilon = 0.7;
  double end = 0.15;
  Program program(
      "riemann",
      "Example 4: a Riemann problem for the telegraph equation, with and without the limiter.",
      {{"--cells", &cells, "Cells on [-1, 1]"},
       {"--epsilon", &epsilon, "The Knudsen number"},
       {"--time", &end, "The final time"}});
  return program.run(argc, argv, [&] {
    const mm::Problem problem = riemann(cells, epsilon);
    require_between("--time, for the closed form,", end, 0,
                    std::min(epsilon, 500 * epsilon * epsilon));
    const auto exact = [&](double x) { return exact_riemann(x, end, epsilon); };
    const TextTable table({"scheme", "limiter after", "L1 error", "overshoot"});
    for (const mm::StrategyKind strategy :
         {mm::StrategyKind::strategy2, mm::StrategyKind::strategy3}) {
      std::vector<Panel> panels;
      for (int order = 1; order <= 3; ++order) {
        const mm::Scheme scheme{order, strategy};
        Panel density{scheme.name() + ": ρ", "x", "ρ", Axes::linear,
                      "set xrange [-0.5:0.5]; set yrange [0.9:2.1]"};
        Panel current{scheme.name() + ": <vg>", "x", "<vg>", Axes::linear,
                      "set xrange [-0.5:0.5]; set key bottom center"};
        for (const auto& [label, limiter] :
             {std::pair("never", mm::Limiter::none), std::pair("the step", mm::Limiter::after_step),
              std::pair("rho", mm::Limiter::before_micro)}) {
          const mm::Solution solution = solve(scheme, problem, end,
                                              {.time_step = riemann_step(scheme, problem),
                                               .start = mm::Start::runge_kutta,
                                               .limiter = limiter});
          table.row({scheme.name(), label, mm::l1_error(solution.density(), exact),
                     riemann_overshoot(solution)});
          const std::string legend =
              limiter == mm::Limiter::none ? "no limiter" : std::string("limited after ") + label;
          density.add(legend, solution.density(), Style::points);
          current.add(legend, solution.current(), Style::points);
          if (order == 1) break;
        }
        density.add("exact", exact, -0.5, 0.5);
        panels.insert(panels.begin() + order - 1, density);
        panels.push_back(current);
      }
      program.save(panels, 3,
                   strategy == mm::StrategyKind::strategy2 ? "_strategy2" : "_strategy3");
    }
  });
}
