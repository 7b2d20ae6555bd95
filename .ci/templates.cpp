// Instantiates the public templates for the strict warnings and clang-tidy. For that, one order of
// the stages stands for all those of cmake/compiled.
#include <micromacro/analysis/conditioning.hpp>
#include <micromacro/analysis/convergence.hpp>
#include <micromacro/analysis/energy.hpp>
#include <micromacro/analysis/matrix_form.hpp>
#include <micromacro/groups/groups.hpp>
#include <micromacro/imex/imex_stage.hpp>
#include <micromacro/implicit/implicit_stage.hpp>
#include <micromacro/micromacro.hpp>
#include <micromacro/parallel/ensemble.hpp>
#include <micromacro/thermal/thermal.hpp>

namespace mm = micromacro;

template class mm::detail::ImexStage<3>;
template class mm::detail::ImplicitStage<3>;
template class mm::Derivative<3>;
template class mm::SchurComplement<3>;
template class mm::MicroMacroSolver<3, mm::Strategy3>;
template struct mm::ImexBdf<3>;

double use_templates(const mm::Problem& problem) {
  const auto one = [](double) { return 1.0; };
  const auto solve = [&](mm::Index) { return mm::steady_state<3>(problem); };
  const mm::Solution now = solve(1);
  mm::MicroMacroSolver<3, mm::Strategy3>(problem).advance_to(1, [](const mm::Solution&) {});
  mm::convergence_study({1}, solve);
  mm::convergence_study({1}, solve, one, one);
  mm::run_ensemble(1, [&](mm::Index) { return now.density().cell_averages(); });
  mm::limit_oscillations(mm::Field::project(problem.mesh, 1, one), [](mm::Index) { return 1.0; });
  mm::matrix_form<3>(problem, mm::scheme_of<3, mm::Strategy1, mm::ImexRk<2>>.partition());
  mm::groups::solve<3>({{}, problem.mesh});
  mm::groups::make_solver<3>({{}, problem.mesh});
  mm::thermal::make_solver<3>({{}, problem.mesh});
  return mm::condition_number(mm::schur_matrix<3>(problem, 1)) +
         mm::condition_bound<3>(problem, 1) + mm::max_error(now.density(), one) +
         mm::discrete_energy<mm::Strategy3>(problem, now, now) +
         mm::energy_time_step<mm::Strategy1>(problem) +
         mm::energy_time_step<mm::Strategy3>(problem) +
         mm::published_time_step<3, mm::Strategy1>(problem) +
         mm::published_time_step<3, mm::Strategy3>(problem);
}
