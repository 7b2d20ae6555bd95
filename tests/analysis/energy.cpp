#include <micromacro/analysis/energy.hpp>

#include "support/random_problem.hpp"

namespace {

/// The largest relative growth of the energy in a step, at `share` times the theorem's bound.
template <mm::StrategyPolicy Strategy>
double energy_growth(const mm::Problem& problem, mm::Options options, double share) {
  options.time_step = share * std::min(mm::energy_time_step<Strategy>(problem, options), 10.0);
  options.start = mm::Start::runge_kutta;
  options.flux = mm::Flux::alternating;
  mm::MicroMacroSolver<1, Strategy> solver(problem, options);
  mm::Solution before = solver.solution();
  double last = HUGE_VAL;
  double growth = -1;
  for (int n = 0; n < 12 && growth < 0.1; ++n) {
    solver.step();
    const mm::Solution now = solver.solution();
    const double energy = mm::discrete_energy<Strategy>(problem, before, now);
    growth = std::max(growth, energy / last - 1);
    last = energy;
    before = now;
  }
  return growth;
}

}  // namespace

TEST_CASE("The energy never grows under the theorem's bounds", "[unit]") {
  Random random(30);
  for (int trial = 0; trial < 60; ++trial) {
    mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, random.integer(2, 12)),
                        .velocities = random_velocities(random),
                        .epsilon = random.log_uniform(1e-4, 1)};
    problem.initial = noise(random, problem);
    problem.scattering = random_layers(random, problem.mesh, 0.1, 10, 0);
    problem.absorption = random_layers(random, problem.mesh, 0.1, 100, 0.5);
    const mm::Options options{.implicit_absorption = random.chance(0.3)};
    CAPTURE(trial, problem.epsilon, options.implicit_absorption);
    CHECK(energy_growth<mm::Strategy1>(problem, options, 1) < 1e-13);
    CHECK(energy_growth<mm::Strategy2>(problem, options, 1) < 1e-13);
    CHECK(energy_growth<mm::Strategy3>(problem, options, 1) < 1e-13);
  }
}

TEST_CASE("The energy grows at three times the theorem's bounds", "[unit]") {
  Random random(31);
  mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 16)};
  problem.initial = noise(random, problem);
  CHECK(energy_growth<mm::Strategy1>(problem, {}, 3) > 0.1);
  CHECK(energy_growth<mm::Strategy2>(problem, {}, 3) > 0.1);
  CHECK(energy_growth<mm::Strategy3>(problem, {}, 3) > 0.1);
}
