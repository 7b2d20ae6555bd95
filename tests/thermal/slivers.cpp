#include "support/thermal.hpp"

TEST_CASE("Matter in layers with no width takes no part, and keeps its place", "[unit]") {
  // The gas ends at the T for which T + T^4 has the energy that it began with.
  const thermal::Layer gas{1, 1.0, thermal::heat_capacity(1), 2.0, 0.0, -2e-16};
  const thermal::Layer ghost{0, thermal::power_law(1, -3), thermal::heat_capacity(5), 3.0};
  thermal::Layer sliver = gas;
  sliver.thickness = 1e-15;
  thermal::Stack stack = between_mirrors({ghost, gas, sliver, gas, ghost});
  const mm::Answer answer = thermal::solve(stack, {.accuracy = 1e-2, .times = {30}});
  CHECK_THAT(thermal::Solution(answer.solution()).temperature()(0.5), WithinAbs(1, 1e-3));
  REQUIRE(answer.absorbed.size() == 5);
  CHECK(answer.absorbed[2].value == 0);
  CHECK_THAT(answer.absorbed[3].value, WithinRel(answer.absorbed[1].value, 1e-6));

  for (const thermal::Law& opacity : {thermal::Law(1e15), thermal::power_law(1, -3)}) {
    stack.layers[2].opacity = opacity;
    CHECK_THAT(refusal([&] { return thermal::solve(stack, {.times = {1}}); }),
               mentions("layers[2].thickness = 1e-15") && mentions("optical depth"));
  }
}
