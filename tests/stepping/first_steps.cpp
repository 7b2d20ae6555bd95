#include "support/common.hpp"

namespace {

const mm::Scheme three_stages{5, fully_implicit, {radau, 3}};

}  // namespace

TEST_CASE("Steps that aim at an output pass over an initial layer", "[accuracy]") {
  // A wall that is switched on, in the diffusion limit: rho = erfc(x sqrt(3 / (4 t))).
  const mm::Problem problem{.mesh = mm::Mesh::regions(0, {{12, 30, 3000}}),
                            .velocities = mm::double_gauss(4),
                            .epsilon = 1e-9,
                            .left = mm::inflow(1.0),
                            .right = mm::vacuum()};
  const auto steps_with = [&](std::optional<double> share) {
    mm::Solver solver =
        mm::make_solver(three_stages, problem, {.tolerance = 1e-5, .first_step_share = share});
    for (const double t : {0.01, 1.0}) {
      solver.advance_to(t);
      CHECK(mm::max_error(solver.density(),
                          [&](double x) { return std::erfc(x * std::sqrt(0.75 / t)); }) < 1e-5);
    }
    return solver.steps();
  };
  CHECK(steps_with(0.125) <= 24);
  CHECK(steps_with({}) > 48);
}

TEST_CASE("A long step takes in a pulse that collides within it", "[accuracy]") {
  // The pulse is absorbed as it crosses, which takes under a thousandth of a step.
  const mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 4),
                            .velocities = mm::double_gauss(2),
                            .scattering = 0.0,
                            .absorption = mm::Piecewise({0.5}, {1, 60}),
                            .left = mm::beam(mm::Signal(1.0).during({0, 1e-3})),
                            .right = mm::vacuum()};
  mm::Solver solver =
      mm::make_solver(three_stages, problem, {.tolerance = 1e-4, .first_step_share = 0.25});
  solver.advance_to(1e4);
  const mm::Tally tally = solver.solution().tally();
  CHECK_THAT(tally.absorbed[0], WithinRel(1e-3 * -std::expm1(-0.5), 1e-5));
  CHECK_THAT(tally.absorbed[1], WithinRel(1e-3 * std::exp(-0.5), 1e-5));
  CHECK(solver.steps() < 12);
}

TEST_CASE("first_step_share is refused without Radau's method and a tolerance", "[unit]") {
  const mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 4)};
  const auto refused = [&](const mm::Scheme& scheme, const mm::Options& options) {
    return refusal([&] { return mm::make_solver(scheme, problem, options); });
  };
  CHECK_THAT(refused({3}, {.tolerance = 1e-3, .first_step_share = 0.1}), mentions("with BDF3"));
  CHECK_THAT(refused(three_stages, {.first_step_share = 0.1}), mentions("without a tolerance"));
  CHECK_THAT(refused(three_stages, {.tolerance = 1e-3, .first_step_share = 2}),
             mentions("first_step_share = 2"));
}
