#include <array>

#include "support/groups.hpp"

namespace {

using Kinetics = std::array<std::array<long double, 4>, 4>;

Kinetics product(const Kinetics& a, const Kinetics& b) {
  Kinetics result{};
  for (std::size_t n = 0; n < 64; ++n)
    result[n / 16][n / 4 % 4] += a[n / 16][n % 4] * b[n % 4][n / 4 % 4];
  return result;
}

/// exp(t A) for the two fluxes and the two precursors of delayed_fuel(), by squaring exp - 1.
Kinetics exponential(const groups::Material& fuel, double t) {
  Kinetics a{};
  for (std::size_t e = 0; e < 2; ++e) {
    a[e][e] = -fuel.speeds[e] * fuel.total[e];
    for (std::size_t n = 0; n < 2; ++n) {
      const groups::Yield& family = fuel.yields[1 + n];
      a[e][n] += fuel.speeds[e] * (fuel.transfer[0][n][e] +
                                   fuel.yields[0].spectrum[e] * fuel.yields[0].nu_fission[n]);
      a[e][2 + n] = fuel.speeds[e] * family.spectrum[e] * family.decay;
      a[2 + n][e] = family.nu_fission[e];
      a[2 + n][2 + n] = -family.decay;
    }
  }
  for (std::size_t n = 0; n < 16; ++n) a[n / 4][n % 4] *= std::ldexp(t, -80);
  for (int doubling = 0; doubling < 80; ++doubling) {
    const Kinetics square = product(a, a);
    for (std::size_t n = 0; n < 16; ++n)
      a[n / 4][n % 4] = 2 * a[n / 4][n % 4] + square[n / 4][n % 4];
  }
  for (std::size_t n = 0; n < 4; ++n) a[n][n] += 1;
  return a;
}

/// The largest relative error of a run from a unit of flux in the slow group.
double kinetics_error(const mm::Scheme& scheme, const mm::Options& options, double t) {
  const groups::Material fuel = delayed_fuel(1e5);
  groups::Problem problem = endless(fuel);
  problem.stack.layers[0].initial = 1;
  problem.stack.layers[0].spectrum = {0, 1};
  problem.iteration.tolerance = 1e-13;
  mm::Solver solver = groups::make_solver(scheme, problem, options);
  solver.advance_to(t);
  const groups::Solution now(solver.solution());
  const Kinetics exact = exponential(fuel, t);
  double error = 0;
  for (Index n = 0; n < 4; ++n) {
    const double value = (n < 2 ? now.density(n) : now.precursors(n - 2))(0.3);
    error = std::max(error, std::abs(value / double(exact.at(std::size_t(n))[1]) - 1));
  }
  return error;
}

groups::Problem reflected_core(double fission_scale) {
  const groups::Material reflector{{1.2, 3.0},
                                   {{{0.7, 0.5}, {0.01, 2.79}}, {{0.3, 0.1}, {0, 0.6}}}};
  const groups::Stack stack{.layers = {{6, delayed_fuel(1e3)}, {2, reflector}},
                            .left = mm::reflective(),
                            .fission_scale = fission_scale};
  return {stack, mesh_for(stack, 2), mm::double_gauss(4)};
}

}  // namespace

TEST_CASE("Between mirrors, groups and precursors follow their matrix exponential", "[accuracy]") {
  std::vector<mm::Scheme> all = schemes({1, 2, 3, 4, 5}, {fully_implicit});
  all.push_back({2, fully_implicit, {imex_bdf, 2}});
  for (const mm::Scheme& scheme : all) {
    const double step = scheme.order < 4 ? 0.0625 : 0.5;
    const double coarse = kinetics_error(scheme, {.time_step = step}, 2);
    const double fine = kinetics_error(scheme, {.time_step = step / 2}, 2);
    CAPTURE(scheme.name(), coarse, fine);
    CHECK(std::log2(coarse / fine) > scheme.order - 0.2);
  }
}

TEST_CASE("Error control follows groups whose speeds are far apart", "[unit]") {
  for (const double t : {1e-5, 30.0}) CHECK(kinetics_error({3, fully_implicit}, {}, t) < 3e-5);
}

TEST_CASE("A critical slab stays steady, and a step in reactivity grows as alpha", "[accuracy]") {
  groups::Problem problem = reflected_core(1);
  const groups::Solution mode = groups::solve<3>(problem, Find::k);
  problem.stack.reactivity = 0;
  mm::Solver critical = groups::make_solver<3>(problem);
  critical.advance_to(100);
  CHECK(gap_by_group(groups::Solution(critical.solution()), mode) < 1e-8);

  problem.stack.reactivity = 0.05;
  mm::Solver solver = groups::make_solver<3>(problem, {.tolerance = 1e-7});
  solver.advance_to(150);
  const double before = solver.density().integral();
  solver.advance_to(160);
  const groups::Problem scaled = reflected_core(1 / *mode.k() / 0.95);
  CHECK_THAT(*groups::solve<3>(scaled, Find::k).k(), WithinRel(1 / 0.95, 1e-9));
  CHECK_THAT(std::log(solver.density().integral() / before) / 10,
             WithinRel(*groups::solve<3>(scaled, Find::alpha).alpha(), 1e-5));
}

TEST_CASE("Late decay follows alpha, and takes the shape of its mode", "[accuracy]") {
  for (const double fission_scale : {0.5, 1e-30}) {
    groups::Problem problem = reflected_core(fission_scale);
    if (fission_scale < 0.1) problem.stack.layers[0].material.yields.clear();
    problem.stack.layers[0].initial = 1;
    const groups::Solution mode = groups::solve<2>(problem, Find::alpha);
    mm::Solver solver = groups::make_solver<2, mm::RadauIIA<3>>(
        problem, {.tolerance = 1e-6, .error_scale = mm::ErrorScale::present});
    solver.advance_to(400);
    const double before = solver.density().integral();
    solver.advance_to(410);
    const mm::Field late = solver.density();
    CHECK_THAT(std::log(late.integral() / before) / 10, WithinRel(*mode.alpha(), 1e-5));
    CHECK_THAT(late(1) / late(7), WithinRel(mode.density()(1) / mode.density()(7), 1e-4));
    const mm::Tally tally = mode.tally({});
    CHECK_THAT(tally.produced - tally.absorbed[0] - tally.outgoing[1],
               WithinRel(*mode.alpha() * mode.content(), 1e-8));
  }
}

TEST_CASE("A run goes on from a steady state or from an earlier run", "[unit]") {
  groups::Problem problem = reflected_core(0.5);
  problem.stack.layers[0].source = 2;
  const groups::Solution steady = groups::solve<2>(problem);
  problem.initial = steady;
  mm::Solver solver = groups::make_solver<2>(problem, {.time_step = 0.5});
  solver.advance_to(2);
  CHECK(gap_by_group(groups::Solution(solver.solution()), steady) < 1e-9);
  CHECK_THAT(solver.balance().produced, WithinRel(2 * steady.tally().produced, 1e-9));
  CHECK_THAT(refusal([&] { return groups::make_solver<3>(problem); }), mentions("in its order"));
}

TEST_CASE("Long steps cannot hide a mode that grows from almost nothing", "[accuracy]") {
  // Only 1e-11 of the source gets through the absorber, to a layer with alpha near 1.
  const groups::Stack stack{{{1, groups::one_group(0, 1), 1},
                             {24, groups::one_group(0, 1)},
                             {4, groups::one_group(0, 1, 2.1)}},
                            mm::reflective(),
                            mm::reflective()};
  const groups::Problem problem{stack, mesh_for(stack, 20), mm::double_gauss(2)};
  const double alpha = *groups::solve<4>(problem, Find::alpha).alpha();
  mm::Solver solver = groups::make_solver<4>(problem, {.tolerance = 1e-3});
  solver.advance_to(150);
  CHECK(std::log(solver.density().integral()) > 50 * alpha);
  CHECK_THAT(refusal([&] { return groups::make_solver<4>(problem, {.time_step = 5}); }),
             mentions("time_step = 5 is not allowed"));
}
