#include <Eigen/SparseLU>

#include <micromacro/analysis/conditioning.hpp>
#include <micromacro/analysis/matrix_step.hpp>

#include "support/own_schemes.hpp"
#include "support/random_problem.hpp"

namespace {

mm::Problem random_ring(Random& random) {
  mm::Problem problem = random_problem(random, pick<Index>(random, {1, 2, 7}), 1e-2);
  problem.left = problem.right = mm::periodic();
  problem.source = [ripple = Ripple(random)](double x, double t) { return ripple(x, 0, t); };
  return problem;
}

/// A solver just past its start.
mm::Solver started(const OwnScheme& own, const mm::Problem& problem) {
  mm::Solver solver =
      own.solver(problem, mm::paper_options(mm::stable_time_step({3, strategy1}, problem) / 2));
  while (std::ssize(solver.history()) < own.parts.multistep.steps) solver.step();
  return solver;
}

/// rho, and then each g.
Eigen::VectorXd stacked(const mm::DiscreteState& state) {
  Eigen::VectorXd u(state.density.size() + state.micro.size());
  u << state.density, state.micro.reshaped();
  return u;
}

}  // namespace

TEST_CASE("The step written out in matrices is the solver's step", "[unit]") {
  Random random(43);
  for (const OwnScheme& own : partitions_with<Bdf3>()) {
    const mm::Problem problem = random_ring(random);
    mm::Solver solver = started(own, problem);
    std::vector<mm::DiscreteState> history = solver.history();
    mm::MatrixStep step(mm::matrix_form<3>(problem, own.parts.partition), Bdf3::multistep,
                        solver.time_step());
    for (int n = 0; n < 5; ++n) {
      step.advance(history);
      solver.step();
    }
    const Eigen::VectorXd u = stacked(solver.state());
    CAPTURE(own.name());
    CHECK(largest(stacked(history.back()) - u) < 1e-12 * largest(u));
  }
}

TEST_CASE("E and F and G give a step of CNAB2", "[unit]") {
  Random random(44);
  for (const OwnScheme& own : partitions_with<Cnab2>()) {
    const mm::Problem problem = random_ring(random);
    mm::Solver solver = started(own, problem);
    const mm::MatrixForm form = mm::matrix_form<3>(problem, own.parts.partition);
    const double dt = solver.time_step();
    const Eigen::VectorXd before = stacked(solver.history()[0]);
    const Eigen::VectorXd now = stacked(solver.history()[1]);
    Eigen::VectorXd b =
        form.E() * now + dt / 2 * (form.G() * now + form.F() * (3 * now - before).eval());
    b.head(form.M.rows()) += dt / 2 * (form.source(dt) + form.source(2 * dt));
    const Eigen::VectorXd next =
        Eigen::SparseLU<mm::MatrixForm::Sparse>(form.E() - dt / 2 * form.G()).solve(b);
    solver.step();
    CAPTURE(own.name());
    CHECK(largest(stacked(solver.state()) - next) < 1e-12 * largest(next));
  }
}

TEST_CASE("H is the matrix of a step in layers with the flux that it names", "[unit]") {
  // With g = 0 and no streaming, a step of backward Euler is H rho = M rho_old.
  const mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 8),
                            .scattering = mm::Piecewise({0.5}, {0.1, 10}),
                            .absorption = mm::Piecewise({0.5}, {5, 0}),
                            .initial = [](double x) { return std::sin(7 * x); }};
  const double dt = 0.05;
  const mm::MatrixForm form = mm::matrix_form<2>(problem, mm::Strategy3::partition);
  const auto defect = [&](mm::Flux flux) {
    mm::MicroMacroSolver<2, mm::Strategy3, mm::ImexBdf<1>> solver(
        problem, {.time_step = dt, .start = mm::Start::runge_kutta, .flux = flux});
    const Eigen::VectorXd b = form.M * solver.state().density;
    solver.step();
    return largest(mm::SchurComplement<2>(problem, dt).solve(b) - solver.state().density);
  };
  CHECK(defect(mm::SchurComplement<2>::flux) < 1e-13);
  CHECK(defect(mm::Flux::automatic) > 1e-3);
  CHECK(largest(form.H(dt) - mm::schur_matrix<2>(problem, dt)) < 1e-14);
}

TEST_CASE("The matrix form refuses what the paper's does not have", "[unit]") {
  const mm::Problem ring = support::smooth(4, 1);
  const auto with = [&](auto member, auto value) {
    mm::Problem problem = ring;
    problem.*member = value;
    return refusal([&] { return mm::matrix_form<2>(problem, {}); });
  };
  CHECK_THAT(refusal([] { return mm::matrix_form<2>(support::cold_slab(4, 1), {}); }),
             mentions("a wall"));
  CHECK_THAT(refusal([&] { return mm::matrix_form<2>(ring, mm::FullyImplicit::partition); }),
             mentions("implicit streaming"));
  CHECK_THAT(with(&mm::Problem::phase, mm::henyey_greenstein(0.5)), mentions("a phase function"));
  CHECK_THAT(with(&mm::Problem::source, [](double, double v, double) { return v; }),
             mentions("a source that takes v"));
  CHECK_THAT(with(&mm::Problem::planes, std::vector<mm::PlaneSource>{{1, 1.0}}),
             mentions("a plane source"));

  const mm::MatrixForm form = mm::matrix_form<2>(ring, {});
  CHECK_THAT(refusal([&] { return mm::MatrixStep(form, Cnab2::multistep, 0.1); }),
             mentions("c[1] = 0.5"));
  mm::MatrixStep step(form, Bdf2::multistep, 0.1);
  std::vector<mm::DiscreteState> history{mm::make_solver({2}, ring).state()};
  CHECK_THAT(refusal([&] { step.advance(history); }), mentions("states in the history = 1"));
  history.push_back(history[0]);
  CHECK_THAT(refusal([&] { step.advance(history); }), mentions("the step between two states = 0"));
}
