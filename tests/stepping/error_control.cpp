#include "support/common.hpp"
#include "support/random.hpp"

namespace {

/// Against the same mesh with tiny steps, so that only the error in time shows.
void check_tolerances(const mm::Problem& problem, const std::vector<double>& times,
                      const std::vector<mm::Scheme>& choices) {
  for (const mm::Scheme& scheme : choices) {
    mm::Solver exact = mm::make_solver({scheme.order, fully_implicit, {radau, 4}}, problem,
                                       {.time_step = times.back() / 200});
    std::vector<mm::Field> references;
    for (const double t : times) {
      exact.advance_to(t);
      references.push_back(exact.density());
    }
    for (const double tolerance : {1e-3, 1e-5, 1e-7, 1e-9}) {
      mm::Solver solver = mm::make_solver(scheme, problem, {.tolerance = tolerance});
      double longest = 0;
      for (std::size_t i = 0; i < times.size(); ++i) {
        solver.advance_to(
            times[i], [&](const mm::Solver& now) { longest = std::max(longest, now.time_step()); });
        CAPTURE(scheme.name(), problem.epsilon, tolerance, times[i], solver.steps());
        CHECK(mm::max_error(solver.density(), references[i]) < 10 * tolerance);
      }
      CHECK(longest <= solver.step_limit().step);
      CHECK(solver.balance().residual < 1e-11);
    }
  }
}

std::vector<mm::Scheme> controlled_schemes() {
  std::vector<mm::Scheme> choices = schemes({3, 4, 5}, {strategy3, fully_implicit});
  choices.push_back({3, strategy1});
  choices.push_back({3, strategy3, {imex_rk, 3}});
  return choices;
}

}  // namespace

TEST_CASE("The error in time follows the tolerance on the pulse", "[accuracy]") {
  for (const double epsilon : {1.0, 1e-6})
    check_tolerances(support::gaussian_pulse(32, epsilon, 8), {0.37, 1}, controlled_schemes());
}

TEST_CASE("The error in time follows the tolerance on the cold slab", "[accuracy]") {
  mm::Problem problem = support::cold_slab(16, 1e-9);
  problem.velocities = mm::gauss_legendre(4);
  check_tolerances(problem, {0.11, 0.5}, controlled_schemes());
}

TEST_CASE("The long steps of Radau follow a faint wave that nothing damps", "[accuracy]") {
  support::Random random(52);
  for (int trial = 0; trial < trials(20, 200); ++trial) {
    const double k = 2 * std::numbers::pi * random.integer(1, 3);
    const double amplitude = random.log_uniform(1e-4, 1);
    const double tolerance = random.log_uniform(1e-6, 1e-2);
    const double end = random.log_uniform(0.3, 10);
    const mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 64),
                              .velocities = mm::telegraph(),
                              .scattering = 0.0,
                              .initial = [=](double x) { return 1 + amplitude * std::sin(k * x); }};
    const mm::Solution solution =
        solve({5, fully_implicit, {radau, 3 + trial % 2}}, problem, end, {.tolerance = tolerance});
    CAPTURE(trial, k, amplitude, tolerance, end);
    CHECK(mm::l1_error(solution.density(), [=](double x) {
            return 1 + amplitude * std::sin(k * x) * std::cos(k * end);
          }) < 3 * tolerance);
  }
}

TEST_CASE("Order 5 passes the initial layer of the pulse in a few dozen steps", "[accuracy]") {
  for (const double epsilon : {1e-2, 1e-4}) {
    mm::Solver solver = mm::make_solver({5, fully_implicit}, support::gaussian_pulse(48, epsilon),
                                        {.tolerance = 1e-6});
    solver.advance_to(0.25);
    const support::Waves exact = support::exact_pulse(mm::gauss_legendre(16), epsilon, 0.25);
    CHECK(mm::max_error(solver.density(), [&](double x) { return exact.density(x); }) < 1e-6);
    CHECK(solver.steps() < 50);
  }
}

TEST_CASE("The cold slab reaches t = 1000 in a few hundred steps of few sizes", "[accuracy]") {
  for (const mm::Scheme& scheme : schemes({3, 5}, {strategy3, fully_implicit})) {
    mm::Solver solver = mm::make_solver(scheme, support::cold_slab(40, 1e-9), {.tolerance = 1e-5});
    int changes = 0;
    double step = 0;
    solver.advance_to(1000, [&](const mm::Solver& now) {
      changes += std::exchange(step, now.time_step()) == now.time_step() ? 0 : 1;
    });
    CAPTURE(scheme.name());
    CHECK(solver.steps() < 500);
    CHECK(changes < 60);
    CHECK(mm::max_error(solver.density(), [](double x) { return 1 - x; }) < 1e-5);
  }
}

TEST_CASE("Error control lands on breakpoints and survives a jump that was not declared",
          "[accuracy]") {
  mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 3),
                      .epsilon = 1e-6,
                      .absorption = 1,
                      .source = [](double, double t) { return t < 2 ? 1.0 : 0.0; }};
  for (const bool declared : {true, false}) {
    problem.breakpoints = declared ? std::vector{2.0} : std::vector<double>{};
    for (const mm::Scheme& scheme : schemes({3}, {strategy3, fully_implicit})) {
      mm::Solver solver = mm::make_solver(scheme, problem, {.tolerance = 1e-6});
      bool landed = false;
      solver.advance_to(3, [&](const mm::Solver& now) { landed |= now.time() == 2; });
      CHECK((landed || !declared));
      CHECK_THAT(solver.density()(0.5), WithinAbs(std::exp(-1) - std::exp(-3), 1e-5));
    }
  }
}

TEST_CASE("With a tolerance the given step is a cap and the budget still holds", "[unit]") {
  mm::MicroMacroSolver<2, mm::FullyImplicit> capped(support::smooth(8, 1e-3),
                                                    {.time_step = 0.01, .tolerance = 1e-2});
  capped.advance_to(1);
  CHECK(capped.time_step() == 0.01);
  mm::MicroMacroSolver<2, mm::FullyImplicit> starved(support::smooth(8, 1e-3),
                                                     {.tolerance = 1e-9, .step_budget = 10});
  CHECK_THAT(refusal<mm::SolveFailure>([&] { starved.advance_to(1); }),
             mentions("step_budget = 10"));
}

TEST_CASE("A step share shortens the steps that no tolerance binds", "[unit]") {
  const mm::Stack still{.layers = {{.thickness = 1, .scattering = 1, .initial = 1}},
                        .left = mm::reflective(),
                        .right = mm::reflective()};
  const auto longest_step = [&](const mm::Options& options) {
    mm::Solver solver =
        mm::make_solver({3, fully_implicit}, still.problem(still.mesh(), mm::telegraph()), options);
    double before = 0;
    double longest = 0;
    solver.advance_to(8, [&](const mm::Solver& now) {
      longest = std::max(longest, now.time() - std::exchange(before, now.time()));
    });
    return longest;
  };
  CHECK(longest_step({.tolerance = 1e-2}) > 2);
  // The steps double, so the longest is within a factor of 2 of its cap, 0.1 * 8 / 2.
  CHECK_THAT(longest_step({.tolerance = 1e-2, .step_share = 0.1}), WithinAbs(0.3, 0.101));
  CHECK_THAT(longest_step({.time_step = 2, .tolerance = 1e-2, .step_share = 0.1}),
             WithinAbs(0.2, 1e-9));
  CHECK_THAT(longest_step({.time_step = 2, .step_share = 0.25}), WithinAbs(0.5, 1e-9));
  CHECK_THAT(refusal([&] { return longest_step({.step_share = 0.5}); }),
             mentions("step_share = 0.5"));
}
