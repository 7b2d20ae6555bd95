// Growing cores, whose errors two levels can share, and cores whose modes are nearly degenerate.
#include "support/exact_groups.hpp"
#include "support/groups.hpp"

namespace {

/// Those of examples/slab/cases/materials.
groups::Material shipped_fuel() {
  const auto yield = [](double nu, double decay) {
    return groups::Yield{{nu * 0.000836, nu * 0.029564}, {}, decay};
  };
  return {.total = {0.88721, 2.9727},
          .transfer = {{{0.83892, 0.04635}, {0.000767, 2.9183}}},
          .yields = {yield(2.484, HUGE_VAL), yield(0.004, 0.025), yield(0.012, 0.25)},
          .speeds = {1e7, 3e5}};
}
groups::Material shipped_water() {
  return {.total = {0.88798, 2.9865},
          .transfer = {{{0.83975, 0.04749}, {0.000336, 2.9676}}},
          .speeds = {1e7, 3e5}};
}

/// The stated error covers the true one, and is within the goal.
void check_within_goal(const mm::Estimate& stated, const reference::Known& exact, double goal) {
  CAPTURE(stated.value, stated.error, exact.value, exact.doubt);
  CHECK(std::abs(stated.value - exact.value) <= stated.error + exact.doubt);
  CHECK(stated.error <= goal);
}

}  // namespace

TEST_CASE("What a growing box absorbs is within its stated error", "[accuracy]") {
  const auto check = [](const groups::Stack& box, double t, const reference::Known& exact) {
    for (const double accuracy : {1e-4, 1e-6}) {
      CAPTURE(t, accuracy);
      const mm::Answer answer = groups::solve(box, {.accuracy = accuracy, .times = {t}});
      CHECK(answer.is_accurate());
      check_within_goal(answer.absorbed.at(0), exact, 1.01 * accuracy * exact.value);
    }
  };
  const groups::Layer plain{10, groups::one_group(0.9, 0.1, 0.11), 0, 1};
  check({{plain}, mm::reflective(), mm::reflective()}, 1000, {100 * std::expm1(10.0), 1e-6});

  groups::Stack delayed{{{3, delayed_fuel(40), 0.2}}, mm::reflective(), mm::reflective()};
  delayed.layers[0].source_on.until = 5;
  check(delayed, 300, reference::point_kinetics(delayed, {300}).absorbed[0]);
}

TEST_CASE("What leaves a core after a step in reactivity is within its stated error",
          "[accuracy]") {
  const auto check = [](const groups::Stack& core, double t, double accuracy) {
    CAPTURE(t);
    const reference::GroupResults exact = reference::slab_kinetics(core, {t});
    const mm::Answer answer = groups::solve(core, {.accuracy = accuracy, .times = {t}});
    CHECK(answer.is_accurate());
    const double largest_tally = std::max(exact.outgoing[1].value, exact.absorbed[0].value);
    check_within_goal(answer.outgoing[1], exact.outgoing[1], 1.01 * accuracy * largest_tally);
    return exact.outgoing[1].value;
  };
  const groups::Stack shipped{.layers = {{6.696802, shipped_fuel()}, {1.126152, shipped_water()}},
                              .left = mm::reflective(),
                              .reactivity = 0.005};
  CHECK_THAT(check(shipped, 20, 1e-4), WithinAbs(125767.5, 0.1));

  groups::Material fuel = groups::one_group(0.7, 0.3, 0.4, 2e3);
  fuel.yields.push_back({{0.003}, {}, 0.1});
  check({.layers = {{6, fuel}}, .reactivity = 0.003}, 150, 1e-5);
}

TEST_CASE("Two cores that hardly touch have their k, and a word on the mode", "[accuracy]") {
  const auto check = [](const groups::Layer& core, const groups::Layer& between) {
    CAPTURE(between.thickness);
    // The mode is even, so half of the slab beside a mirror has the same k, and no near twin.
    const reference::GroupResults half = reference::exact_groups(
        {{{between.thickness / 2, between.material}, core}, mm::reflective()}, Find::k);
    const mm::Answer answer = groups::solve({{core, between, core}}, {}, Find::k);
    CHECK(answer.is_accurate());
    check_within_goal(answer.eigenvalue.value(), half.eigenvalue, 1e-4 * half.eigenvalue.value);
    const reference::Known& absorbed = half.absorbed[1];
    check_within_goal(answer.absorbed.at(0), absorbed, 1e-4 * absorbed.value * 1.01);
    CHECK(std::ranges::any_of(answer.warnings, [](const mm::Warning& warning) {
      return mentions("loosely coupled").match(warning.message);
    }));
    return half.eigenvalue.value;
  };
  CHECK_THAT(check({14, shipped_fuel()}, {60, shipped_water()}), WithinAbs(1.0497333, 1e-7));
  check({5, groups::one_group(0.6, 0.4, 0.55)}, {25, groups::one_group(0.5, 0.5)});
}

TEST_CASE("Cores that are near or unlike get no word on the mode", "[unit]") {
  const groups::Material fuel = groups::one_group(0.6, 0.4, 0.55);
  const groups::Material absorber = groups::one_group(0.5, 0.5);
  for (const auto& [gap, second] : {std::pair(4.0, 5.0), {25.0, 4.0}}) {
    const groups::Stack cores{{{5, fuel}, {gap, absorber}, {second, fuel}}};
    CHECK(groups::solve(cores, {}, Find::k).warnings.empty());
  }
}
