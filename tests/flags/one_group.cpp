#include <micromacro/analysis/convergence.hpp>
#include <micromacro/micromacro.hpp>
#include <micromacro/solver/automatic.hpp>

#include "expect.hpp"

namespace mm = micromacro;

namespace {

mm::Problem lit_slab() {
  return {.mesh = mm::Mesh::uniform(0, 1, 16),
          .velocities = mm::double_gauss(16),
          .left = mm::inflow_current(1),
          .right = mm::vacuum()};
}

mm::Solution lit_until(double t, const mm::Problem& problem, const mm::Options& options) {
  mm::MicroMacroSolver<3, mm::Strategy3> solver(problem, options);
  solver.advance_to(t);
  return solver.solution();
}

// Heaslet and Warming (1965), for one mean free path that only scatters.
constexpr double through_scatterer = 0.5534;
constexpr double through_absorber = 0.2193839;  // 2 E_3(1)

/// Upwind faces invert a 4 x 4 matrix, which Eigen 3.4 gets wrong where zeros have no sign.
void check_upwind_faces() {
  const mm::Options upwind{.flux = mm::Flux::kinetic};
  expect("the early transmittance", *lit_until(1.5, lit_slab(), upwind).tally().transmittance(),
         0.0494, 1e-4);
  expect("the late current",
         lit_until(15, lit_slab(), upwind).wall_currents(mm::Side::right).outgoing,
         through_scatterer, 2e-4);
}

/// A void, and a layer with no absorption or no scattering, each have a length that is infinite.
void check_automatic_solves() {
  const auto check = [](const char* what, const mm::Stack& stack, double right) {
    const mm::Answer answer = mm::solve(stack);
    expect(what, answer.transmittance->value, right, 1e-4);
    expect(std::string(what) + " is accurate", answer.is_accurate());
  };
  const mm::Boundary lamp = mm::inflow_current(1);
  check("T of a scatterer", {{{1, 1}}, lamp}, through_scatterer);
  check("T of an absorber", {{{1, 0, 1}}, lamp}, through_absorber);
  check("T of a void", {{{1}}, lamp}, 1);
  check("T of a scatterer between voids", {{{1}, {1, 1}, {1}}, lamp}, through_scatterer);
  check("T of a beam", {{{1}, {1, 0, 1}}, mm::beam(1.0, 0.5)}, std::exp(-2));

  const mm::Stack plate{{{.thickness = 1, .index = 1.5}, {1}}, mm::beam(1.0)};
  check("T of a glass plate", plate, 0.96 / 1.04);
  const mm::Stack thick{{{1, 10}, {1}}, lamp};
  const mm::Answer late =
      mm::solve(thick, {.accuracy = 1e-3, .times = {500}, .relative = true, .profiles = false});
  expect("the late current, by inversion", late.currents[1][0].value, 0.11675, 1e-4);
  const mm::Answer still = mm::solve(thick, {.frequencies = {0, 1}});
  expect("T at no frequency", still.responses[0].transmittance.real(), 0.11675, 1e-4);

  const mm::Stack box{
      {{.thickness = 1, .scattering = 1, .initial = 2}, {1}}, mm::reflective(), mm::reflective()};
  const mm::Answer mixed = mm::solve(box, {.accuracy = 1e-2, .times = {1, 2}});
  expect("the content of a box", mixed.solution().density().integral(), 2, 1e-10);
  expect("the content of a dark slab", mm::solve({{{1, 1}}}).solution().density().integral(), 0, 0);
}

/// An error of exactly zero is a divisor in the choice of a step, and in an order.
void check_exact_runs() {
  const auto dark = [](mm::Index cells) {
    mm::MicroMacroSolver<3, mm::Strategy3> solver({.mesh = mm::Mesh::uniform(0, 1, cells)},
                                                  {.start = mm::Start::bdf_ramp});
    for (int n = 0; n < 3; ++n) solver.step();
    return solver.solution();
  };
  expect("the error of no light", mm::convergence_study({2, 4}, dark).rows[1].density_error, 0, 0);
}

void check_that_nan_is_noticed() {
  const volatile std::uint64_t bits = 0x7ff8000000000000;
  const auto nan = std::bit_cast<double>(std::uint64_t{bits});
  expect_error<mm::InvalidInput>("a NaN in a layer", [&] { mm::solve({{{1, nan}}}); });
  expect_error<mm::InvalidInput>("a NaN in an inflow", [&] {
    mm::solve({{{1, 1}}, mm::inflow([&](double /*v*/) { return nan; })});
  });
  expect_error<mm::SolveFailure>("an unstable step",
                                 [] { lit_until(1e4, lit_slab(), {.time_step = 1}); });
}

}  // namespace

void check_one_group() {
  check_upwind_faces();
  check_automatic_solves();
  check_exact_runs();
  check_that_nan_is_noticed();
}
