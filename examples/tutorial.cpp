// The code of docs/tutorial.md. It writes into the current folder.
#include <iostream>

#include <micromacro/io/csv.hpp>
#include <micromacro/micromacro.hpp>
#ifdef MICROMACRO_HAS_HDF5
#include <micromacro/io/hdf5.hpp>
#endif

namespace mm = micromacro;

int main() try {
  mm::Problem problem{
      .mesh =
          mm::Mesh::regions(0, {{.end = 1, .cells = 20}, {.end = 3, .cells = 40, .growth = 10}}),
      .velocities = mm::double_gauss(16),
      .epsilon = 1e-3,
      .scattering = mm::Piecewise({1}, {0, 1}),
      .absorption = mm::Piecewise({1}, {0.5, 0}),
      .left = mm::inflow([](double v, double t) { return t < 2 ? v : 0; }),
      .right = mm::vacuum(),
      .breakpoints = {2},
  };

  const mm::Options options{.tolerance = 1e-6};
  mm::MicroMacroSolver<3, mm::FullyImplicit> solver(problem, options);
  double peak = 0;
  solver.advance_to(3, [&](const mm::Solver& now) { peak = std::max(peak, now.density()(2)); });

  const mm::Solution solution = solver.solution();
  std::cout << "peak of rho at x = 2:  " << peak << '\n'
            << "f at x = 0, v near -1: " << solution.distribution(0)(0) << '\n'
            << "rate of leakage:       " << -solution.wall_currents(mm::Side::right).net << '\n'
            << "balance residual:      " << solver.balance().residual << '\n';
  for (const mm::Warning& warning : solution.warnings()) std::cout << warning.message << '\n';
  mm::write_csv("profile.csv", mm::profile(solution));

#ifdef MICROMACRO_HAS_HDF5
  mm::TimeSeries series = mm::TimeSeries::create("series.h5", solver.solution());
  for (const double t : {4, 5, 6}) {
    solver.advance_to(t);
    series.append(solver.solution());
    mm::save_checkpoint("checkpoint.h5", solver);
  }

  mm::MicroMacroSolver<3, mm::FullyImplicit> resumed(problem, options);
  mm::load_checkpoint("checkpoint.h5", resumed);
  series = mm::TimeSeries::resume("series.h5", resumed.solution());
  resumed.advance_to(7);
#endif

  problem.left = mm::inflow(1.0);
  problem.initial = mm::steady_state<3>(problem);
  problem.left = mm::reflective();
  mm::MicroMacroSolver<3, mm::FullyImplicit> decay(problem);
  decay.advance_to(1);
  std::cout << "content after a decay: " << decay.balance().content << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
