#include "support/random_problem.hpp"

TEST_CASE("A steady state used as initial data stays put", "[unit]") {
  Random random(11);
  for (const mm::Scheme& scheme :
       schemes({1, 2, 3, 4, 5}, {strategy1, strategy2, strategy3, fully_implicit})) {
    mm::Problem problem = support::reed(2);
    problem.epsilon = random.log_uniform(1e-2, 1);
    problem.right = mm::inflow([](double v) { return v * v; },
                               pick<mm::Wall>(random, {mm::Wall::upwind, mm::Wall::half_space}));
    const mm::Options options{.mirrored_fluxes = random.chance(0.5)};
    const mm::Solution steady = mm::steady_state(scheme.order, problem, options);
    problem.initial = steady;
    mm::Solver solver = mm::make_solver(scheme, problem, options);
    solver.advance_to(50 * solver.time_step());
    CAPTURE(scheme.name(), problem.epsilon);
    CHECK(distance(solver.solution(), steady) < 1e-11);
  }
}

TEST_CASE("A long transient reaches the steady state", "[accuracy]") {
  const mm::Problem problem = support::reed(4);
  const mm::Solution steady = mm::steady_state<3>(problem);
  CHECK(distance(solve({3, strategy3}, problem, 400), steady) < 1e-10);
  CHECK(distance(solve({3, fully_implicit}, problem, 1e4, {.tolerance = 1e-4}), steady) < 1e-10);
}

TEST_CASE("The steady state is exact for a linear profile at any epsilon", "[accuracy]") {
  for (const double epsilon : {1e3, 1.0, 1e-4, 1e-14}) {
    mm::Problem problem = support::cold_slab(5, epsilon);
    problem.left = mm::inflow([=](double v) { return 1 + epsilon * v; });
    problem.right = mm::inflow([=](double v) { return epsilon * v; });
    const mm::Solution solution = mm::steady_state<2>(problem);
    CHECK(mm::max_error(solution.density(), [](double x) { return 1 - x; }) <
          1e-12 * (1 + epsilon));
    CHECK_THAT(solution.wall_currents(mm::Side::left).net, WithinRel(1.0 / 3, 1e-11));
  }
}

TEST_CASE("A periodic steady state is exact for a cosine source in the limit", "[accuracy]") {
  const mm::Problem problem{
      .mesh = support::circle(40), .epsilon = 1e-9, .absorption = 1, .source = [](double x) {
        return std::cos(x);
      }};
  CHECK(mm::max_error(mm::steady_state<5>(problem).density(),
                      [](double x) { return 0.75 * std::cos(x); }) < 1e-8);
}

TEST_CASE("A problem with no unique steady state is refused", "[unit]") {
  mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 4)};
  const auto message = [&] { return refusal([&] { return mm::steady_state<2>(problem); }); };
  CHECK_THAT(message(), mentions("no unique steady state") && mentions("nothing absorbs"));
  problem.left = problem.right = mm::reflective();
  CHECK_THAT(message(), mentions("nothing leaks"));
  problem = support::reed(1);
  problem.velocities = mm::gauss_legendre(3);
  CHECK_THAT(message(), mentions("v = 0") && mentions("cell 3"));
}

TEST_CASE("A Solution starts a transient on another mesh and order and epsilon", "[unit]") {
  mm::Problem problem = support::reed(2);
  const mm::Solution coarse = mm::steady_state<2>(problem);
  problem.initial = coarse;
  problem.mesh = problem.mesh.refined(3);
  problem.epsilon = 0.25;
  const mm::Solution refined = mm::MicroMacroSolver<3, mm::Strategy3>(problem).solution();
  CHECK(mm::max_error(refined.distribution(2), coarse.distribution(2)) < 1e-12);

  problem.mesh = mm::Mesh::graded(0, 8, 7, 3);
  CHECK_THAT((mm::MicroMacroSolver<1, mm::Strategy1>(problem).density().integral()),
             WithinRel(coarse.density().integral(), 1e-14));
  problem.mesh = mm::Mesh::uniform(0, 9, 7);
  CHECK_THAT(refusal([&] { return mm::make_solver({}, problem); }),
             mentions("must cover the mesh"));
  problem.mesh = coarse.mesh();
  problem.velocities = mm::double_gauss(8);
  CHECK_THAT(refusal([&] { return mm::make_solver({}, problem); }), mentions("same velocities"));
}
