#include "support/legendre.hpp"
#include "support/random_layers.hpp"
#include "support/random_problem.hpp"

namespace {

const std::initializer_list<mm::StrategyKind> four{strategy1, strategy2, strategy3, fully_implicit};

}  // namespace

TEST_CASE("All strategies keep their orders with anisotropic scattering", "[accuracy]") {
  const mm::Quadrature velocities = mm::gauss_legendre(8);
  for (const double g : {0.9, -0.5}) {
    for (const double epsilon : {0.5, 1e-2, 1e-6}) {
      const double end = g > 0 ? 0.125 : 0.5;
      support::Waves exact;
      exact.add(velocities, epsilon, end, 1, {0, -1}, -1 / (1 - g), gauss_kernel(velocities, g));
      for (const mm::Scheme& scheme : schemes({1, 2, 3, 4, 5}, four)) {
        const auto on_cells = [&](Index cells) {
          mm::Problem problem = support::smooth(cells, epsilon);
          problem.velocities = velocities;
          problem.phase = mm::henyey_greenstein(g);
          problem.initial =
              mm::micro_macro([](double x) { return std::sin(x); },
                              [=](double x, double v) { return -v * std::cos(x) / (1 - g); });
          const double step = end / static_cast<double>(cells);
          return solve(scheme, problem, end,
                       {.time_step = std::min(step, mm::stable_time_step(scheme, problem))});
        };
        const Index cells = scheme.order < 3 ? 40 : scheme.order < 5 ? 20 : 12;
        CAPTURE(scheme.name(), g, epsilon);
        check_order(mm::convergence_study(
                        {cells, 2 * cells}, on_cells, [&](double x) { return exact.density(x); },
                        [&](double x) { return exact.current(x); }),
                    scheme.order);
      }
    }
  }
}

TEST_CASE("The diffusion coefficient is 1 / (3 sigma_s (1 - g))", "[accuracy]") {
  for (const double g : {0.9, -0.5}) {
    const double diffusion = 1 / (3 * 2 * (1 - g));
    for (const mm::Scheme& scheme : schemes({3}, four)) {
      const mm::Problem problem{.mesh = support::circle(32),
                                .velocities = mm::double_gauss(16),
                                .epsilon = 1e-12,
                                .scattering = 2.0,
                                .initial = [](double x) { return std::sin(x); },
                                .phase = mm::henyey_greenstein(g)};
      const double end = 0.2 / diffusion;
      const mm::Solution now = solve(scheme, problem, end, {.tolerance = 1e-7});
      CAPTURE(scheme.name(), g);
      const double decay = std::log(now.density().squared_norm() / std::numbers::pi) / 2;
      CHECK_THAT(-decay / end, WithinRel(diffusion, 1e-5));
    }
    // Two layers in series, one of them turning otherwise.
    mm::Problem layers = support::cold_slab(4, 1e-12);
    layers.phase = {{0.25}, {mm::henyey_greenstein(g), mm::legendre_moments({1, 0.3, 0.2})}};
    CHECK_THAT(mm::steady_state(2, layers).wall_currents(mm::Side::left).net,
               WithinRel(1 / (3 * (0.25 * (1 - g) + 0.75 * 0.7)), 1e-10));
  }
}

TEST_CASE("The automatic step is stable with any phase functions and surfaces", "[stability]") {
  std::vector<mm::Scheme> choices = all_schemes();
  std::erase_if(choices, [](const mm::Scheme& scheme) { return scheme.partition().streaming; });
  Random random(13);
  for (int trial = 0; trial < trials(150, 6000); ++trial) {
    const mm::Scheme scheme = pick(random, trial % 3 == 0 ? choices : schemes({1, 2, 3, 4, 5}));
    mm::Problem problem{
        .mesh = random_mesh(random, random.integer(1, 16), pick<double>(random, {1, 1, 3, 30})),
        .epsilon = random.log_uniform(1e-5, 1),
        .left = mm::surface(random_surface(random)),
        .right = random.chance(0.2) ? mm::reflective() : mm::surface(random_surface(random))};
    const double index = problem.left.surface.index;
    problem.velocities = std::max(index, problem.right.surface.index) > 1
                             ? mm::split_gauss(12, index, problem.right.surface.index)
                             : random_velocities(random);
    problem.initial = noise(random, problem);
    problem.scattering =
        random_layers(random, problem.mesh, 0.1, 100, pick<double>(random, {0, 0.3}));
    if (random.chance(0.3)) problem.absorption = random_layers(random, problem.mesh, 0.1, 1e5, 0.5);
    problem.phase = {{problem.mesh.edge(random.integer(0, static_cast<int>(problem.mesh.cells())))},
                     {random_phase(random, 0.99), random_phase(random, 0.99)}};
    mm::Options options{.implicit_absorption = random.chance(0.3),
                        .mirrored_fluxes = random.chance(0.3)};
    options.time_step = mm::make_solver(scheme, problem, options).step_limit().step;
    mm::Solver solver = mm::make_solver(scheme, problem, options);
    const double initial = solver.solution().energy();
    CAPTURE(trial, scheme.name(), problem.epsilon, problem.mesh.cells(), problem.velocities.size());
    CHECK_NOTHROW(solver.advance_to(2000 * solver.time_step()));
    CHECK(solver.solution().energy() <= initial * (1 + 1e-9));
  }
}

TEST_CASE("Each strategy settles on the steady state of a problem with every feature", "[unit]") {
  Random random(14);
  for (int trial = 0; trial < trials(12, 200); ++trial) {
    const mm::Scheme scheme = pick(random, schemes({1, 2, 3}, four));
    const mm::Mesh mesh = random_mesh(random, 5, 2);
    const mm::Problem problem{
        .mesh = mesh,
        .velocities = mm::split_gauss(12, 1.4, 1).observing({0.5, 0}),
        .epsilon = random.uniform(0.3, 1),
        .scattering = [bend = trial % 2](double x) { return 1 + bend * x * x; },
        .absorption = 4.0,
        .source = 0.5,
        .left = mm::inflow([](double v) { return v; })
                    .with(mm::Beam{1.0, 0.6})
                    .with(mm::Surface{0.1, 0.2, 1.4}),
        .right = mm::beam(2.0).with(mm::Surface{0.3, 0.3, 0.9}),
        .phase = {{mesh.edge(2)}, {random_phase(random, 0.9), mm::henyey_greenstein(0.8)}},
        .planes = {{mesh.edge(3), 0.7}}};
    const mm::Options options{.mirrored_fluxes = random.chance(0.5)};
    mm::Solver solver = mm::make_solver(scheme, problem, options);
    solver.advance_to(12);
    const mm::Solution steady = mm::steady_state(scheme.order, problem, options);
    CAPTURE(trial, scheme.name());
    CHECK(distance(solver.solution(), steady) < 1e-9);
    CHECK(largest(solver.density().coefficients() - steady.density().coefficients()) < 1e-9);
    CHECK(solver.balance().residual < 1e-11);
  }
}

TEST_CASE("Threads change nothing in an anisotropic slab", "[accuracy]") {
  mm::Problem problem =
      support::tissue().problem(mm::Mesh::uniform(0, 1, 5500), mm::split_gauss(12, 1.4));
  problem.phase = {{0.5}, {mm::henyey_greenstein(0.9), mm::rayleigh()}};
  for (const mm::Scheme& scheme : schemes({2}, {strategy3, fully_implicit})) {
    const double end = scheme.strategy == strategy3 ? 2e-4 : 0.1;
    const mm::Options one{.time_step = end / 10, .start = mm::Start::runge_kutta};
    const mm::Options two{.time_step = end / 10, .start = mm::Start::runge_kutta, .threads = 2};
    CHECK(distance(solve(scheme, problem, end, one), solve(scheme, problem, end, two)) < 1e-10);
  }
}
