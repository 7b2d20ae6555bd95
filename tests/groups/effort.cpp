#include "support/groups.hpp"
#include "support/moderator.hpp"

TEST_CASE("Shields in many groups get the effort that the default goal needs", "[accuracy]") {
  const auto layer = [](double thickness, std::size_t groups, double scattering,
                        double absorption) {
    return mm::groups::Layer{.thickness = thickness,
                             .material = support::moderator(groups, 4, scattering, absorption)};
  };
  for (const std::vector<mm::groups::Layer>& layers : std::vector<std::vector<mm::groups::Layer>>{
           {layer(50, 172, 1.6, 0.026)},
           {layer(10, 84, 1.6, 0.026), layer(3, 84, 0.5, 2), layer(20, 84, 1, 0.02)}}) {
    const mm::Answer answer =
        mm::groups::solve({.layers = layers, .left = mm::inflow_current(1.0)});
    CHECK(answer.shortfall.empty());
    CHECK(answer.density_error < 1e-4);
  }
}

TEST_CASE("A slab that is supercritical only on the coarsest level has a steady state", "[unit]") {
  const mm::groups::Stack core{.layers = {{0.03, mm::groups::one_group(0.5, 0.5, 1.5), 1}}};
  const mm::groups::Model mode(core, mm::groups::Find::k);
  const double coarse = mode.steady_state(mm::Refinement(mode, {1e-2}).resolution(0)).k().value();
  const double k = mm::solve(mode, {1e-6}).eigenvalue->value;
  REQUIRE(coarse > 1.001 * k);
  mm::groups::Stack near = core;
  near.fission_scale = 2 / (coarse + k);
  CHECK(mm::groups::solve(near, {1e-2}).is_accurate());
  near.fission_scale = 1.1 / k;
  CHECK_THAT(refusal([&] { return mm::groups::solve(near); }), mentions("supercritical"));
}

TEST_CASE("Fast neutrons that are gone by the first output cost few steps", "[accuracy]") {
  const groups::Stack block{.layers = {{10, support::moderator(8, 1, 1, 0.02)}},
                            .left = mm::inflow_current(1.0),
                            .left_on = {0, 1e-6}};
  const mm::Goal goal{.accuracy = 1e-2, .times = {1e-6, 1e-5, 1e-4}};
  mm::Resolution last{mm::Mesh({0, 1})};
  std::int64_t steps = 0;
  const mm::Monitor<> monitor{
      .on_level = [&](const mm::Resolution& at) { last = at; },
      .on_end = [&](const mm::Solver& solver, const mm::Outputs&) { steps = solver.steps(); }};
  const groups::Model model(block);
  const mm::Answer answer = mm::solve(model, goal, monitor);
  CHECK(answer.is_accurate());
  const std::int64_t few = steps;
  // The same solve, with a tolerance that holds at every step.
  mm::Resolution careful = last;
  careful.options.first_step_share.reset();
  const mm::Outputs resolved = mm::solve_once(model, careful, goal.times, monitor);
  CHECK(3 * few < steps);
  for (std::size_t n = 0; n < goal.times.size(); ++n)
    CHECK_THAT(answer.currents[0][n].value, WithinRel(resolved.walls[n].left.outgoing, 1e-3));
}
