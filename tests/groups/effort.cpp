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
