#include <micromacro/model/stack.hpp>

#include "support/random_problem.hpp"

TEST_CASE("A tally has the exact amounts of each layer with every strategy", "[unit]") {
  // With absorption in proportion to the source, f = 2 + exp(-c Sigma_a t) stays flat. The walls
  // bring just that in.
  const double speed = 3;
  const auto f = [](double, double t) { return 2 + std::exp(-1.5 * t); };
  const mm::Stack stack{.layers = {{1, 4, 0.5, 1, 3}, {2, 0, 0.5, 1, 3}},
                        .left = mm::inflow(f),
                        .right = mm::inflow(f),
                        .speed = speed};
  const double exposure = 2 + (1 - std::exp(-1.5)) / 1.5;  // the integral of f to t = 1
  for (const mm::Scheme& scheme : schemes({3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    const mm::Problem problem = stack.problem(mm::Mesh::uniform(0, 3, 3), mm::double_gauss(4));
    const mm::Tally tally =
        solve(scheme, problem, 1,
              {.tolerance = 1e-6, .mirrored_fluxes = scheme.strategy == strategy2})
            .tally();
    CAPTURE(scheme.name());
    REQUIRE(tally.interfaces == std::vector{1.0});
    CHECK_THAT(tally.absorbed[0], WithinRel(0.5 * exposure, 1e-5));
    CHECK_THAT(tally.absorbed[1], WithinRel(exposure, 1e-5));
    CHECK_THAT(tally.incoming[0], WithinRel(exposure / 4, 1e-5));
    CHECK_THAT(tally.outgoing[1], WithinRel(exposure / 4, 1e-5));
    CHECK_THAT(tally.emitted, WithinRel(3, 1e-12));
    CHECK_THAT(tally.initial, WithinRel(9 / speed, 1e-12));
    CHECK_FALSE(tally.reflectance());
  }
}

TEST_CASE("A tally closes on random problems with every time scheme", "[unit]") {
  Random random(41);
  for (const mm::Scheme& scheme : all_schemes()) {
    mm::Problem problem = random_problem(random, 5, 0.1, walls_for(scheme));
    mm::Solver solver = mm::make_solver(
        scheme, problem, {.time_step = mm::make_solver(scheme, problem).time_step()});
    solver.advance_to(3.5 * solver.time_step());
    const mm::Tally tally = solver.solution().tally({problem.mesh.edge(2)});
    const double gained = tally.incoming[0] + tally.incoming[1] + tally.emitted + tally.initial;
    const double lost =
        tally.outgoing[0] + tally.outgoing[1] + tally.absorbed[0] + tally.absorbed[1];
    CAPTURE(scheme.name());
    CHECK_THAT(gained - lost, WithinAbs(tally.content, 1e-11 * (1 + std::abs(gained))));
  }
}

TEST_CASE("Reflectance is of the lit wall and needs just one", "[unit]") {
  // In the telegraph equation a scatterer of depth tau reflects tau / (2 + tau).
  mm::Stack stack{.layers = {{1, 3}}, .right = mm::inflow_current(5.0)};
  const auto steady = [&] {
    return mm::steady_state(2, stack.problem(mm::Mesh::uniform(0, 1, 2), mm::telegraph()));
  };
  CHECK_THAT(steady().tally().incoming[1], WithinRel(5, 1e-14));
  CHECK_THAT(*steady().tally().reflectance(), WithinAbs(0.6, 1e-13));
  CHECK_THAT(*steady().tally().transmittance(), WithinAbs(0.4, 1e-13));
  CHECK_THAT(refusal([&] { return steady().tally({0.3}); }), mentions("interface 0.3"));
  stack.left = mm::reflective();
  CHECK(*steady().tally().transmittance() == 0);
  stack.left = mm::inflow(1.0);
  CHECK_FALSE(steady().tally().reflectance());
}

TEST_CASE("A speed scales cross sections and sources that are functions", "[unit]") {
  // f_t / c = Q - Sigma_a f between mirrors, with Q = t.
  const mm::Problem problem = mm::with_speed(4, {.mesh = mm::Mesh::uniform(0, 1, 1),
                                                 .velocities = mm::telegraph(),
                                                 .scattering = [](double x) { return 8 * x; },
                                                 .absorption = [](double) { return 0.25; },
                                                 .source = [](double, double t) { return t; }});
  CHECK(problem.scattering(0.5) == 1);
  CHECK_THAT(solve({3, fully_implicit}, problem, 1, {.tolerance = 1e-7}).density()(0.5),
             WithinRel(4 * std::exp(-1.0), 1e-6));
}

TEST_CASE("The grazing rule integrates what the plain one does and E_3 far better", "[unit]") {
  const auto error = [](const mm::Quadrature& rule) {
    double total = 0;
    for (Index q = 0; q < rule.size(); ++q) {
      const double mu = std::abs(rule.nodes()[q]);
      total += rule.weights()[q] * mu * std::exp(-0.01 / mu);
    }
    return std::abs(total - 0.490276564184665);
  };
  CHECK_THAT(mm::grazing_gauss(6).second_moment(), WithinRel(1 / 3.0, 1e-14));
  CHECK_THAT(mm::grazing_gauss(6).mean_speed(), WithinRel(0.5, 1e-14));
  CHECK(error(mm::grazing_gauss(48)) < 0.02 * error(mm::double_gauss(48)));
  CHECK_THAT(refusal([] { return mm::grazing_gauss(4); }), mentions("even, from 6"));
}
