#include "support/random_problem.hpp"

TEST_CASE("The automatic step is stable on random slabs", "[stability]") {
  std::vector<mm::Scheme> choices = all_schemes();
  std::erase_if(choices,
                [](const mm::Scheme& scheme) { return scheme.strategy == fully_implicit; });
  const std::vector<mm::Scheme> defaults = schemes({1, 2, 3, 4, 5});
  Random random(9);
  for (int trial = 0; trial < trials(400, 2000); ++trial) {
    const mm::Scheme scheme = pick(random, trial % 3 == 0 ? choices : defaults);
    mm::Problem problem{
        .mesh = random_mesh(random, random.integer(1, 24), pick<double>(random, {1, 1, 3, 30})),
        .velocities = random.chance(0.3) ? mm::telegraph() : random_velocities(random),
        .epsilon = random.log_uniform(1e-5, 1)};
    problem.initial = noise(random, problem);
    if (random.chance(0.7))
      problem.scattering =
          random_layers(random, problem.mesh, 0.1, 100, pick<double>(random, {0, 0.3}));
    if (random.chance(0.4)) problem.absorption = random_layers(random, problem.mesh, 0.1, 1e5, 0.5);
    std::vector<mm::Wall> walls = walls_for(scheme);
    // It feeds particles at rest, whose energy then stays in a void; see docs/walls.md.
    if (problem.velocities.size() % 2 != 0) std::erase(walls, mm::Wall::close_loop);
    set_random_walls(random, problem, walls, 0);
    mm::Options options{.implicit_absorption = random.chance(0.3),
                        .mirrored_fluxes = random.chance(0.3)};
    // The ceiling itself, since error control would hide an instability by shortening it.
    options.time_step = mm::make_solver(scheme, problem, options).step_limit().step;
    mm::Solver solver = mm::make_solver(scheme, problem, options);
    const double initial = solver.solution().energy();
    CAPTURE(trial, scheme.name(), problem.epsilon, problem.mesh.cells(), problem.velocities.size(),
            problem.left.kind, problem.right.kind);
    CHECK_NOTHROW(solver.advance_to(2000 * solver.time_step()));
    CHECK(solver.solution().energy() <= initial * (1 + 1e-9));
  }
}

TEST_CASE("FullyImplicit loses energy at any step in a near void between mirrors", "[stability]") {
  Random random(10);
  const mm::Problem problem{
      .mesh = random_mesh(random, 6),
      .velocities = mm::double_gauss(4),
      .scattering = 1e-4,
      .left = mm::reflective(),
      .right = mm::reflective(),
      .initial = [](double x, double v) { return 1 + std::sin(40 * x * x + 3 * v); }};
  for (const mm::Scheme& scheme : schemes({1, 2, 3, 4, 5}, {fully_implicit})) {
    for (const double dt : {1e-3, 0.1, 10.0, 1e4, 1e9}) {
      mm::Solver solver = mm::make_solver(scheme, problem, {.time_step = dt});
      double least = solver.solution().energy();
      double growth = 0;
      solver.advance_to(2000 * dt, [&](const mm::Solution& now) {
        growth = std::max(growth, now.energy() / least - 1);
        least = std::min(least, now.energy());
      });
      CAPTURE(scheme.name(), dt);
      CHECK(growth < 1e-11);
      CHECK(solver.balance().residual < 1e-11);
    }
  }
}

TEST_CASE("The published step is the paper's formula", "[unit]") {
  const mm::Problem problem = support::two_materials(1, mm::Wall::upwind);
  CHECK_THAT((mm::published_time_step<1, mm::Strategy1>(problem)),
             WithinRel(0.7 * 0.05 / (1 + 0.35 * 0.05), 1e-14));
  CHECK_THAT((mm::published_time_step<3, mm::Strategy2>(problem)),
             WithinRel(0.062 * 0.05 / (1 + 0.031 * 0.05), 1e-14));
  CHECK_THAT((mm::published_time_step<1, mm::Strategy3>(problem)), WithinRel(0.5 * 0.05, 1e-14));
  CHECK_THAT((mm::published_time_step<2, mm::Strategy3>(problem)), WithinRel(0.2 * 0.05, 1e-14));
}

TEST_CASE("A run past the step budget is refused at once and names the cell", "[unit]") {
  mm::Problem problem = support::cold_slab(10, 1e-9);
  problem.scattering = mm::Piecewise({0.7, 0.8}, {1, 0, 1});
  mm::MicroMacroSolver<3, mm::Strategy3> solver(problem);
  CHECK_THAT(refusal([&] { solver.advance_to(1); }),
             mentions("step_budget = 100000000") && mentions("stability in cell 7"));
  CHECK(solver.steps() == 0);
  CHECK(solver.step_limit().cell == 7);
}

TEST_CASE("A step above the limit ends in SolveFailure long before overflow", "[unit]") {
  for (const mm::Scheme& scheme : schemes({1, 3})) {
    const mm::Problem problem = support::cold_slab(40, 0.2);
    mm::Solver solver = mm::make_solver(
        scheme, problem, {.time_step = 3 * mm::make_solver(scheme, problem).time_step()});
    CHECK_THAT(refusal<mm::SolveFailure>([&] { solver.advance_to(100); }),
               mentions("blew up at t = ") && mentions("above the safe step"));
    CHECK(largest(solver.density().coefficients()) < 1e8);
    CHECK_THROWS_AS(solver.step(), mm::SolveFailure);
  }
}
