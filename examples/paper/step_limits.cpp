#include <micromacro/analysis/energy.hpp>
#include <micromacro/analysis/fourier.hpp>

#include "support/paper_tables.hpp"
#include "support/program.hpp"

using namespace support;

namespace {

/// The largest step up to 1 at which the energy does not grow, by bisection. Rough data show an
/// instability within `steps` steps, where the paper's sine wave waits for round-off to grow.
double measured_limit(const mm::Scheme& scheme, mm::Problem problem, double stable, int steps) {
  problem.initial = [](double x) { return std::sin(9137 * x * x); };
  const auto decays = [&](double dt) {
    mm::Solver solver =
        mm::make_solver(scheme, problem, {.time_step = dt, .start = mm::Start::runge_kutta});
    const double initial = solver.solution().energy();
    try {
      solver.advance_to(steps * dt);
    } catch (const mm::SolveFailure&) {
      return false;
    }
    return solver.solution().energy() <= initial;
  };
  double unstable = 1;
  if (decays(unstable)) return HUGE_VAL;
  while (unstable > 1.002 * stable) {
    const double middle = std::sqrt(stable * unstable);
    (decays(middle) ? stable : unstable) = middle;
  }
  return stable;
}

template <mm::StrategyPolicy Strategy>
Panel compare(const TextTable& table, double epsilon, const std::vector<mm::Index>& meshes,
              int steps) {
  const mm::Scheme scheme = mm::scheme_of<1, Strategy>;
  Panel panel{scheme.name() + ", ε = " + show(epsilon), "cells",
              "largest step (1 stands for no limit)", Axes::log_log,
              "set key bottom left; set logscale x 2; set format x '%g'"};
  for (const char* label : {"measured", "Fourier", "fitted", "energy", "automatic"})
    panel.add(label);
  for (const mm::Index cells : meshes) {
    const mm::Problem problem = smooth(cells, epsilon);
    const double energy = mm::energy_time_step<Strategy>(problem);
    const std::vector<double> limits{
        measured_limit(scheme, problem, std::min(energy, 1.0) / 2, steps),
        mm::FourierAnalysis(scheme, {.epsilon = epsilon, .width = problem.mesh.width(0)})
            .largest_stable_step(cells),
        mm::published_time_step<1, Strategy>(problem), energy,
        mm::make_solver(scheme, problem).time_step()};
    table.row(
        {scheme.name(), epsilon, cells, limits[0], limits[1], limits[2], limits[3], limits[4]});
    for (std::size_t i = 0; i < limits.size(); ++i)
      panel.series[i].add(static_cast<double>(cells), std::min(limits[i], 1.0));
  }
  return panel;
}

}  // namespace

int main(int argc, char** argv) {
  std::vector<mm::Index> meshes{20, 40, 80, 160};
  int steps = 2000;
  Program program(
      "step_limits",
      "The measured, Fourier, fitted and energy limits on the step of the first-order schemes.",
      {{"--cells", &meshes, "Meshes"}, {"--steps", &steps, "The steps of each trial run"}});
  return program.run(argc, argv, [&] {
    const TextTable table(
        {"scheme", "epsilon", "cells", "measured", "Fourier", "fitted", "energy", "automatic"});
    std::vector<Panel> panels;
    for (const auto strategy : {compare<mm::Strategy1>, compare<mm::Strategy3>}) {
      for (const double epsilon : {0.5, 1e-2, 1e-6})
        panels.push_back(strategy(table, epsilon, meshes, steps));
    }
    program.save(panels);
  });
}
