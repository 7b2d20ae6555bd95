// The program that docs/building-on-the-paper.md follows.
#include <iostream>
#include <numbers>

#include <micromacro/analysis/convergence.hpp>
#include <micromacro/analysis/fourier.hpp>
#include <micromacro/analysis/matrix_step.hpp>
#include <micromacro/micromacro.hpp>

#include "support/program.hpp"

namespace mm = micromacro;

namespace own {

mm::Problem wave(mm::Index cells, double epsilon) {
  return {.mesh = mm::Mesh::uniform(0, 2 * std::numbers::pi, cells),
          .velocities = mm::gauss_legendre(4),
          .epsilon = epsilon,
          .absorption = 0.5,
          .initial = mm::micro_macro([](double x) { return std::sin(x); },
                                     [](double x, double v) { return -v * std::cos(x); })};
}

void study_convergence() {
  using Solver = mm::MicroMacroSolver<3, mm::Strategy3>;
  std::cout << mm::convergence_study({10, 20, 40, 80}, [](mm::Index cells) {
    const mm::Problem problem = wave(cells, 0.5);
    Solver solver(problem, mm::paper_options(mm::scheme_of<3, mm::Strategy3>, problem));
    solver.advance_to(1);
    return solver.solution();
  });
}

struct ExplicitAbsorption {
  static constexpr mm::Partition partition{.current = true, .gradient = true};
};

struct Cnab2 {
  static constexpr mm::ImexMultistep multistep{
      .steps = 2, .a = {0, 1}, .b = {-0.5, 1.5}, .c = {0, 0.5, 0.5}};
};
static_assert(Cnab2::multistep.order() == 2);

struct Euler {
  static constexpr mm::ImexTableau tableau{
      .stages = 1, .explicit_rows = {{{1}}}, .implicit_rows = {{{0, 1}}}};
};
static_assert(Euler::tableau.order() == 1);

template <mm::StrategyPolicy Strategy, mm::TimeScheme Time>
void study_limit() {
  constexpr mm::Scheme scheme = mm::scheme_of<2, Strategy, Time>;
  const support::TextTable table({scheme.name(), "stable step", "steps", "from the limit"}, 30);
  for (const double epsilon : {1.0, 1e-2, 1e-4}) {
    const mm::Problem problem = wave(40, epsilon);
    const mm::UniformMedium medium{problem.velocities, epsilon, 1, 0.5, problem.mesh.width(0)};
    const double stable = mm::FourierAnalysis(scheme, medium).largest_stable_step(40);
    const double dt = std::min(stable / 2, 0.02);
    mm::MicroMacroSolver<2, Strategy, Time> solver(problem, mm::paper_options(dt));
    solver.advance_to(1);
    const auto limit = [](double x) { return std::exp(-1.0 / 3 - 0.5) * std::sin(x); };
    const double distance = mm::l1_error(solver.density(), limit);
    table.row({"eps = " + support::show(epsilon), stable, solver.steps(), distance});
  }
}

/// The limit in the paper's variables, for which epsilon and the width of a cell can be 1.
support::Panel stability_regions(double gamma, int points) {
  support::Panel panel{"γ = ε σa h = " + support::show(gamma), "α = ε / (σs h)",
                       "largest stable β = Δt / (ε h)", support::Axes::log_log,
                       "set yrange [1e-3:1e4]; set key bottom left"};
  for (const auto& [label, scheme] :
       {std::pair("Strategy 1, BDF2", mm::scheme_of<2, mm::Strategy1>),
        std::pair("Strategy 3, BDF2", mm::scheme_of<2, mm::Strategy3>),
        std::pair("ExplicitAbsorption, BDF2", mm::scheme_of<2, ExplicitAbsorption>),
        std::pair("Strategy 3, Cnab2", mm::scheme_of<2, mm::Strategy3, Cnab2>)}) {
    support::Series& curve = panel.add(label);
    for (int i = 0; i < points; ++i) {
      const double alpha = std::pow(10, -4 + 5.0 * i / (points - 1));
      const mm::FourierAnalysis analysis(scheme, {mm::gauss_legendre(4), 1, 1 / alpha, gamma});
      curve.add(alpha, std::min(analysis.largest_stable_step(20), 1e9));  // or off the top
    }
  }
  return panel;
}

void step_by_matrices() {
  const mm::Problem problem = wave(20, 0.5);
  mm::MicroMacroSolver<2, ExplicitAbsorption> solver(problem, mm::paper_options(0.01));
  solver.advance_to(0.1);
  std::vector<mm::DiscreteState> history = solver.history();

  const mm::MatrixForm form = mm::matrix_form<2>(problem, ExplicitAbsorption::partition);
  mm::MatrixStep(form, mm::ImexBdf<2>::multistep, 0.01).advance(history);
  solver.step();
  const double difference = (history.back().micro - solver.state().micro).norm();
  std::cout << "\nThe matrices and the kernel differ by " << difference << '\n';
}

}  // namespace own

int main(int argc, char** argv) {
  int points = 21;
  support::Program program(
      "own_scheme", "A convergence and AP study, then a fourth strategy and a new time scheme.",
      {{"--points", &points, "Values of alpha in the picture, from 1e-4 to 10"}});
  return program.run(argc, argv, [&] {
    support::require_between("--points", points, 2, 1000);
    own::study_convergence();
    own::study_limit<mm::Strategy3, mm::ImexBdf<2>>();
    own::study_limit<own::ExplicitAbsorption, mm::ImexBdf<2>>();
    own::study_limit<mm::Strategy3, own::Cnab2>();
    own::step_by_matrices();
    program.save({own::stability_regions(0, points), own::stability_regions(0.01, points)}, 2);
  });
}
