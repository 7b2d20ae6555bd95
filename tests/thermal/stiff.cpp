#include "support/thermal.hpp"

namespace {

/// In cm, s, erg and K.
support::Box thin_gas(double temperature, double radiation_temperature) {
  return {.opacity = 4e-8,
          .capacity = 20.8,
          .temperature = temperature,
          .radiation_temperature = radiation_temperature};
}

/// Matter whose opacity rises as it cools, in radiation that holds nearly all the energy.
constexpr support::Box darkening_gas{.opacity = 3e8,
                                     .opacity_power = -2,
                                     .capacity = 1e-6,
                                     .capacity_power = 0.5,
                                     .temperature = 1e8,
                                     .radiation_temperature = 2e5};

/// The mean T at each time, on the last level of an automatic solve.
std::vector<double> box_temperatures(const support::Box& box, const mm::Goal& goal) {
  std::vector<double> found;
  const mm::Answer answer =
      mm::solve(thermal::Model(stack_of(box)), goal,
                {.on_level = [&](const mm::Resolution& /*at*/) { found.clear(); },
                 .on_output =
                     [&](mm::Outputs& run) {
                       const thermal::Solution now(run.last.value());
                       found.push_back(now.temperature().integral());
                       CHECK_THAT(now.material_energy().integral(),
                                  WithinRel(box.energy(found.back()), 1e-4));
                     }});
  CHECK(answer.is_accurate());
  return found;
}

void check_box(const support::Box& box, const mm::Goal& goal) {
  const std::vector<double> found = box_temperatures(box, goal);
  const std::vector<support::Box::State> exact = box.at(goal.times);
  for (std::size_t n = 0; n < exact.size(); ++n) {
    CAPTURE(box.temperature, goal.times[n]);
    CHECK_THAT(found.at(n), WithinRel(box.temperature_of(exact[n]), goal.accuracy));
  }
}

/// A slab whose opacity rises steeply with T, so that each part of it heats in a sudden burst.
thermal::Stack igniting_slab(double temperature) {
  return {.layers = {{1e8, thermal::power_law(1e-41, 9), thermal::heat_capacity(20), temperature}},
          .left = thermal::black_body(12000.0),
          .speed = 2.99792458e10,
          .radiation_constant = 7.565733e-15};
}

/// Whether T falls from each cell to the next.
bool cools_to_the_right(const mm::Field& temperature) {
  const Eigen::VectorXd means = temperature.coefficients().row(0);
  return std::is_sorted(means.begin(), means.end(), std::greater<>());
}

}  // namespace

TEST_CASE("Matter that gives nearly all its energy to the radiation keeps the rest", "[accuracy]") {
  const support::Box gas = thin_gas(2e9, 0);
  CHECK_THAT(gas.temperature_of(gas.at({3e-8})[0]), WithinRel(2.97297e6, 2e-6));
  check_box(gas, {.accuracy = 1e-2, .times = {3e-11, 3e-8}, .velocities = mm::double_gauss(2)});
  const support::Box dust{.opacity = 1e-12,
                          .opacity_power = 1,
                          .capacity = 1e-3,
                          .temperature = 3e8,
                          .radiation_temperature = 0};
  check_box(dust, {.accuracy = 1e-2, .times = {1e-12, 1e-6}, .velocities = mm::double_gauss(2)});
}

TEST_CASE("Each temperature on the way down is right at the default goal", "[accuracy]") {
  const support::Box gas = thin_gas(4.8e8, 3.39e6);
  CHECK_THAT(gas.temperature_of(gas.at({1e-8})[0]), WithinRel(4.485106e6, 2e-7));
  check_box(gas,
            {.times = {1e-14, 1e-12, 1e-10, 1e-8, 1e-7, 1e-5}, .velocities = mm::double_gauss(2)});
  check_box(darkening_gas, {.times = {1e-16, 1e-14, 1e-12}, .velocities = mm::double_gauss(2)});
}

TEST_CASE("A temperature is within the tolerance of its own present size", "[accuracy]") {
  const auto check = [](const support::Box& box, double t, double growth) {
    for (const double tolerance : {1e-2, 1e-4, 1e-6}) {
      const mm::Solver solver =
          run_to(t, thermal::scheme(3), on_cells(stack_of(box), 1, 2), {.tolerance = tolerance});
      CAPTURE(t, tolerance);
      CHECK_THAT(heat_of(solver).temperature()(0.5),
                 WithinRel(box.temperature_of(box.at({t})[0]), growth * tolerance));
    }
  };
  check(thin_gas(4.8e8, 3.39e6), 1e-8, 1);
  check(darkening_gas, 1e-14, 1);
  // Here dT/dt goes as T^3, so a relative error grows as T^2 does, by a factor of 5.
  check({1, 1, 2, 3, 1e-9, 0, 0.02, 1}, 5e-7, 5);
}

TEST_CASE("A thin, cool layer has its own digits beside a hot one", "[accuracy]") {
  // Both are so clear that each cools as if it were alone, into radiation that stays dark.

  const thermal::Layer hot{1, 1e-40, thermal::heat_capacity(1), 1.0, 0.0};
  const thermal::Layer thin{1e-6, 1e-12, thermal::heat_capacity(1e-20), 0.1, 0.0};
  const mm::Mesh mesh({0, 0.5, 1, 1 + 3e-7, 1 + 6e-7, 1 + 1e-6});
  for (const double tolerance : {1e-3, 1e-6}) {
    const mm::Solver solver =
        run_to(1, thermal::scheme(3), {{{hot, thin}}, mesh}, {.tolerance = tolerance});
    // T^-3 grows at the rate 3 c Sigma_a a / capacity.
    CHECK_THAT(heat_of(solver).temperature()(1 + 9e-7),
               WithinRel(1 / std::cbrt(1e3 + 3e8), 20 * tolerance));
  }
}

TEST_CASE("No node is left behind where a steep opacity makes the matter ignite", "[accuracy]") {
  // The first cells of this level are a few millionths of the slab, which no L1 norm would see.
  const thermal::Model model(igniting_slab(6000));
  const mm::Resolution level = thermal::refinement(model.stack, {.times = {10}}).resolution(2);
  const mm::Field heat =
      thermal::Solution(mm::solve_once(model, level, {10}).last.value()).temperature();
  CHECK(cools_to_the_right(heat));
  for (const double x : {0.0, 120.0, 250.0}) CHECK_THAT(heat(x), WithinAbs(11959, 2));
}

TEST_CASE("A slab that has ignited forgets that it was cold, even at a loose tolerance",
          "[accuracy]") {
  const auto steady_from = [](double temperature) {
    const thermal::Stack stack{
        {{1, thermal::power_law(2.18, 5.81), thermal::heat_capacity(1.83e-3), temperature}},
        thermal::black_body(1.0),
        thermal::black_body(0.0832)};
    const mm::Resolution coarsest = thermal::refinement(stack, {1e-2, {124}}).resolution(0);
    return thermal::Solution(mm::solve_once(thermal::Model(stack), coarsest, {124}).last.value())
        .temperature();
  };
  const mm::Field from_hot = steady_from(1);
  for (const double cold : {0.0832, 0.085, 0.09, 0.1, 0.15}) {
    CAPTURE(cold);
    CHECK(mm::detail::l1_distance(steady_from(cold), from_hot) < 1e-5);
  }
}

TEST_CASE("A steady state under a steep opacity is reached in few steps", "[unit]") {
  const auto heat_at = [](double t, double first) {
    mm::Solver solver =
        thermal::make_solver<3>(on_cells(igniting_slab(first), 20), {.tolerance = 2e-2});
    solver.advance_to(t, [](const mm::Solver& now) { return now.steps() < 1000; });
    CHECK(solver.time() == t);
    return heat_of(solver).temperature();
  };
  CHECK(mm::detail::l1_distance(heat_at(1e9, 6000), heat_at(1e7, 9000)) < 1e-5 * 6000 * 1e8);
}

TEST_CASE("Negative energy is warned of, however little of the energy the matter holds", "[unit]") {
  const thermal::Stack stack{{{1, 1e4, thermal::heat_capacity(1e-6)}}, thermal::black_body(1.0)};
  const mm::Solver solver = run_to(1, thermal::scheme(3), on_cells(stack, 4), {.tolerance = 0.05});
  const std::vector<mm::Warning> warnings = solver.solution().warnings();
  REQUIRE_FALSE(warnings.empty());
  CHECK_THAT(warnings[0].message, mentions("undershoots"));
}
