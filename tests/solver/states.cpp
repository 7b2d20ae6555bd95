#include "support/own_schemes.hpp"
#include "support/random_problem.hpp"

TEST_CASE("The state holds the coefficients of rho and of each g", "[unit]") {
  Random random(41);
  for (const bool is_mirrored : {false, true}) {
    mm::Solver solver =
        mm::make_solver({}, random_problem(random, 7, 0.1), {.mirrored_fluxes = is_mirrored});
    solver.advance_to(4.5 * solver.time_step());
    const mm::DiscreteState state = solver.state();
    CHECK(state.time == solver.time());
    CHECK(state.density == solver.density().coefficients().reshaped());
    // Each forms g from its three parts, and the compiler may fuse those operations differently.
    for (Index q = 0; q < state.micro.cols(); ++q) {
      const Eigen::VectorXd g = solver.solution().micro(q).coefficients().reshaped();
      CHECK(largest(state.micro.col(q) - g) < 1e-15 * largest(state.micro));
    }
  }
}

TEST_CASE("A solver that is given another's history goes on as that one does", "[unit]") {
  Random random(42);
  std::vector<mm::Scheme> choices =
      schemes({1, 3, 5}, {strategy1, strategy2, strategy3, fully_implicit});
  for (const OwnScheme& own : partitions_with<Cnab2>()) choices.push_back(own.scheme);
  for (const mm::Scheme& scheme : choices) {
    const mm::Problem problem = random_problem(random, 6, 1e-2, walls_for(scheme));
    mm::Options options =
        mm::paper_options(mm::stable_time_step({scheme.order, strategy1}, problem) / 4);
    options.mirrored_fluxes = random.chance(0.5);
    mm::Solver first = mm::make_solver(scheme, problem, options);
    mm::Solver second = first;
    for (int n = 0; n < 7; ++n) first.step();
    CAPTURE(scheme.name(), options.mirrored_fluxes);
    REQUIRE(std::ssize(first.history()) == scheme.time.levels());
    second.set_history(first.history());
    CHECK(second.time() == first.time());
    for (int n = 0; n < 5; ++n) {
      first.step();
      second.step();
    }
    CHECK(distance(first.solution(), second.solution()) < 1e-12);
    CHECK(second.balance().residual < 1e-12);
  }
}

TEST_CASE("With exact old levels no start is taken", "[unit]") {
  // rho' = -rho, for which one step of BDF2 is (4 rho_1 - rho_0) / (3 + 2 dt).
  const mm::Problem problem{
      .mesh = mm::Mesh::uniform(0, 1, 2), .velocities = mm::telegraph(), .absorption = 1.0};
  const auto exact = [](double t) -> mm::DiscreteState {
    return {t, std::exp(-t) * Eigen::VectorXd{{1, 0, 1, 0}}, Eigen::MatrixXd::Zero(4, 2)};
  };
  mm::MicroMacroSolver<2, mm::Strategy3> solver(problem, {.time_step = 0.1});
  solver.set_history({exact(2), exact(2.1)});
  solver.step();
  CHECK_THAT(solver.time(), WithinRel(2.2, 1e-15));
  CHECK_THAT(solver.density()(0.3), WithinRel((4 * std::exp(-2.1) - std::exp(-2.0)) / 3.2, 1e-14));

  solver = mm::MicroMacroSolver<2, mm::Strategy3>(problem, {.time_step = 1e-3});
  solver.set_state(exact(-1));
  solver.advance_to(0);
  CHECK_THAT(solver.density()(0.3), WithinAbs(1, 1e-6));
  CHECK_THAT(solver.balance().absorbed, WithinAbs(std::numbers::e - 1, 1e-6));
}

TEST_CASE("A state that does not fit is refused, and the solver is as it was", "[unit]") {
  mm::Problem problem = support::cold_slab(4, 1);
  problem.breakpoints = {1};
  mm::Solver solver = mm::make_solver({2}, problem);
  solver.advance_to(0.1);
  const mm::Solution before = solver.solution();
  const auto at = [state = solver.state()](double t) {
    return mm::DiscreteState{t, state.density, state.micro};
  };
  const auto why = [&](const std::vector<mm::DiscreteState>& states) {
    return refusal([&] { solver.set_history(states); });
  };
  mm::DiscreteState spoilt = at(0);
  spoilt.micro(3, 2) = std::nan("");
  CHECK_THAT(why({spoilt}), mentions("a coefficient of the state"));
  CHECK_THAT(why({{}}), mentions("it must have 8"));
  CHECK_THAT(why({}), mentions("the number of states in a history = 0"));
  CHECK_THAT(why({at(0), at(0.1), at(0.2)}), mentions("the number of states in a history = 3"));
  CHECK_THAT(why({at(0.2), at(0.1)}), mentions("must increase"));
  CHECK_THAT(why({at(0.9), at(1.1)}), mentions("no breakpoint"));
  CHECK(solver.time() == 0.1);
  CHECK(distance(solver.solution(), before) == 0);

  problem.left = mm::beam(1.0);
  solver = mm::make_solver({2}, problem);
  CHECK_THAT(why({at(0)}), mentions("under a beam"));
}
