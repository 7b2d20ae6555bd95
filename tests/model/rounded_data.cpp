#include <micromacro/automatic/one_group.hpp>

#include "support/common.hpp"
#include "support/methods.hpp"

TEST_CASE("Layers with no width take no part, and keep their place in the results", "[unit]") {
  const Solving solving{GENERATE(true, false)};
  // A beam crosses two absorbers, with a layer of each kind that has no width around them.
  const mm::Layer ghost{0, 5, 7, 3, 2};
  const mm::Stack stack{
      .layers =
          {ghost, {1, 0, 1}, {1e-15, 1, 1}, ghost, {-1e-17, 1}, {50, 0, 0.01}, {1e-13, 1}, ghost},
      .left = mm::beam(1.0, 0.5)};
  const std::vector<double> exact{0, 1 - std::exp(-2), 0, 0, 0, std::exp(-2) - std::exp(-3), 0, 0};
  const mm::Problem coarse = stack.problem(stack.mesh().refined(8), mm::double_gauss(4));
  const mm::Solution own = mm::steady_state(3, coarse);
  CHECK(stack.mesh().cells() == 2);
  CHECK(stack.edges().size() == 9);
  for (const mm::Answer& answer : {solving(stack), mm::assess(coarse, solving(stack).outputs)}) {
    REQUIRE(answer.absorbed.size() == exact.size());
    CHECK_THAT(answer.transmittance->value, WithinRel(std::exp(-3), 1e-10));
    for (std::size_t i = 0; i < exact.size(); ++i) {
      CHECK_THAT(answer.absorbed[i].value, WithinAbs(exact[i], 1e-10));
      CHECK_THAT(own.tally().absorbed.at(i), WithinAbs(exact[i], 1e-10));
    }
  }
}

TEST_CASE("A layer with no width does not shorten an explicit step", "[unit]") {
  // f = exp(-t) everywhere, and the source that switches is in no place.
  const mm::Stack stack{
      .layers = {{0.5, 1, 1, 0, 1}, {0, 9, 9, 9, 9, {0.1, 0.2}}, {1.5, 1, 1, 0, 1}},
      .left = mm::periodic(),
      .right = mm::periodic()};
  const mm::Problem problem = stack.problem(mm::Mesh::uniform(0, 2, 4), mm::telegraph());
  const mm::Tally tally =
      solve({3, strategy1}, problem, 1, {.tolerance = 1e-8, .step_budget = 10'000}).tally();
  CHECK(tally.interfaces == std::vector{0.5, 0.5});
  CHECK(tally.absorbed.at(1) == 0);
  CHECK_THAT(tally.absorbed.at(2), WithinRel(1.5 * (1 - std::exp(-1)), 1e-6));
}

TEST_CASE("A sliver that matters is refused, and is solved once it is as thick as advised",
          "[unit]") {
  const auto behind_void = [](const mm::Layer& sliver) {
    return mm::Stack{.layers = {{50}, sliver}, .left = mm::beam(1.0)};
  };
  const auto why = [&](const mm::Layer& sliver) {
    return refusal([&] { return mm::solve(behind_void(sliver)); });
  };
  CHECK_THAT(why({1e-13, 0, 1e13}), mentions("layers[1].thickness = 1e-13") &&
                                        mentions("would lose it") && mentions("optical depth") &&
                                        mentions("at least 7.1e-08"));
  CHECK_THAT(why({1e-13, 1e5}), mentions("optical depth"));
  CHECK_THAT(why({1e-12, 0, 1e12}), mentions("would make it 1.00"));
  CHECK_THAT(why({1e-13, 0, 0, 1e13}), mentions("source matters"));
  CHECK_THAT(why({1e-13, 0, 0, 0, 1e13}), mentions("initial f matters"));
  CHECK_THAT(refusal([] {
               return mm::solve({.layers = {{0}, {0, 1}}});
             }),
             mentions("must have a thickness"));
  CHECK_THAT(mm::solve(behind_void({1e-7, 0, 1e7})).transmittance->value,
             WithinRel(std::exp(-1), 1e-6));
}

TEST_CASE("Data that rounding has put out of range are taken for the end of it", "[unit]") {
  // In the telegraph equation a scatterer of depth tau reflects tau / (2 + tau).
  const auto reflectance = [](const mm::Layer& layer, const mm::Boundary& right = mm::vacuum()) {
    const mm::Stack stack{.layers = {layer}, .left = mm::inflow(1.0), .right = right};
    return *mm::steady_state(2, stack.problem(stack.mesh(), mm::telegraph())).tally().reflectance();
  };
  for (const double absorption : {-2e-16, 1 - double{1.0000001F}})
    CHECK_THAT(reflectance({3, 1, absorption}), WithinAbs(0.6, 1e-13));
  CHECK_THAT(reflectance({3, -2e-16, 1}), WithinAbs(0, 1e-13));
  CHECK_THAT(reflectance({3, 1}, mm::surface({1.0000001})), WithinAbs(1, 1e-13));
  CHECK_THAT(reflectance({3, 1}, mm::surface({0.7000001, 0.3})), WithinAbs(1, 1e-13));
  CHECK(mm::beam(1.0, 1 + 3e-16).beam.cosine == 1);
  CHECK_THAT(refusal([&] { return reflectance({3, 1, -1e-5}); }), mentions("absorption = -1e-05"));
  CHECK_THAT(refusal([&] { return reflectance({1, 1e8, -1}); }), mentions("absorption = -1"));
  CHECK_THAT(refusal([&] {
               return reflectance({3, 1}, mm::surface({1.0001}));
             }),
             mentions("albedo = 1.0001"));

  for (const double first : {0.9999999, 1.000005}) {
    const mm::Phase phase = mm::legendre_moments({first, 0.8 * first, 1.0000001 * first});
    CHECK(phase.moment(0) == 1);
    CHECK_THAT(phase.moment(1), WithinRel(0.8, 1e-15));
    CHECK(phase.moment(2) == 1);
  }
  CHECK_THAT(refusal([] { return mm::legendre_moments({0.999}); }), mentions("moments[0] = 0.999"));
  CHECK(mm::Quadrature({-0.5773503, 0.5773503}, {0.4999999, 0.4999999}).weights()[0] == 0.5);
}

TEST_CASE("A user can snap rounded data by the library's rules", "[unit]") {
  CHECK(mm::snap_to_range(1 + 5e-7, 0, 1) == 1);
  CHECK(mm::snap_to_range(-2e-6, 0, 1) == -2e-6);
  CHECK(mm::snap_cross_section(-5e-7, 1, 10) == 0);
  CHECK(mm::snap_cross_section(-2e-6, 1, 10) == -2e-6);
  CHECK(mm::snap_cross_section(-5e-7, 1, 1e4) == -5e-7);  // the layer would gain 0.5%
  CHECK_THAT(mm::least_thickness(-3, 1), WithinRel(3 * 1.4e-14, 0.02));
}
