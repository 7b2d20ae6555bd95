#include "support/groups.hpp"

TEST_CASE("In groups, layers with no width take no part and keep their place", "[unit]") {
  // A fast particle makes fluxes of 2 and 1.6, so k = 0.8, and the mean flux is 1.
  const groups::Material fuel{.total = {1, 2},
                              .transfer = {{{0.5, 0.4}, {0, 1.5}}},
                              .yields = {{{-1e-18, 0.5}, {0.9999999, -2e-16}}}};
  groups::Stack stack{
      {{0, delayed_fuel(1)}, {1, fuel}, {1e-15, delayed_fuel(1)}, {0}, {3, fuel}, {0, fuel}},
      mm::reflective(),
      mm::reflective()};
  const mm::Answer answer = groups::solve(stack, {}, Find::k);
  const groups::Solution mode(answer.solution());
  CHECK_THAT(answer.eigenvalue->value, WithinRel(0.8, 1e-9));
  CHECK(mode.families() == 0);
  const std::vector<double> widths{0, 1, 0, 0, 3, 0};
  REQUIRE(answer.absorbed.size() == widths.size());
  for (std::size_t i = 0; i < widths.size(); ++i) {
    CHECK_THAT(answer.absorbed[i].value, WithinAbs(widths[i] / 3.6, 1e-8));
    CHECK_THAT(mode.rates().at(i).flux.at(1), WithinAbs(widths[i] * 1.6 / 3.6, 1e-8));
  }
  stack.layers[2].material.total[1] = 1e15;
  CHECK_THAT(refusal([&] { return groups::solve(stack, {}, Find::k); }),
             mentions("layers[2].thickness = 1e-15") && mentions("optical depth"));
}

TEST_CASE("A transient in groups takes nothing from a layer with no width", "[unit]") {
  // rho = 3 exp(-c Sigma_a t), with the speed and the start of the one real layer.
  const groups::Stack stack{
      {{0, groups::one_group(1, -2e-16, 0, 7), 0, 9}, {1, groups::one_group(1, 0.5, 0, 2), 0, 3}},
      mm::reflective(),
      mm::reflective()};
  mm::Solver solver = groups::make_solver<2>(
      {stack, mm::Mesh::uniform(0, 1, 2), mm::double_gauss(2)}, {.tolerance = 1e-8});
  solver.advance_to(1);
  CHECK_THAT(solver.density()(0.5), WithinRel(3 * std::exp(-1), 1e-6));
  CHECK(groups::Solution(solver.solution()).reactions().at(0).collisions == 0);
}
