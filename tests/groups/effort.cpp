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
