#include "support/common.hpp"
#include "support/doubling.hpp"
#include "support/exact_stack.hpp"
#include "support/methods.hpp"
#include "support/published.hpp"
#include "support/random_layers.hpp"

namespace {

mm::Stack lit_stack(std::vector<mm::Layer> layers) {
  return {.layers = std::move(layers), .left = mm::inflow_current(1.0)};
}

/// A flash on a scatterer with a glowing layer behind it, where a cm and a ns have these values.
mm::Stack flash_in_units(double cm, double ns) {
  return {
      .layers = {{2 * cm, 8 / cm, 0.1 / cm}, {1 * cm, 20 / cm, 1 / cm, 0.3 / cm, 0, {0, 0.2 * ns}}},
      .left = mm::inflow_current(1.0),
      .speed = 30 * cm / ns,
      .left_on = {0, 0.2 * ns}};
}

}  // namespace

TEST_CASE("A square source that goes off has the published density", "[accuracy]") {
  const Solving solving{GENERATE(true, false)};
  const mm::Stack stack{.layers = {{0.5, 1, 0, 1, 0, {0, 5}}, {10.5, 1}}, .left = mm::reflective()};
  const mm::Answer answer = solving(stack, {.times = {10}});
  CHECK(answer.is_accurate());
  CHECK_FALSE(answer.reflectance);
  for (const auto& [x, value] : support::published::square_source_at_10)
    CHECK_THAT(answer.solution().density()(x), WithinAbs(value, 1e-4));
}

TEST_CASE("A faint transmission keeps its digits when relative accuracy is asked for",
          "[accuracy]") {
  const Solving solving{GENERATE(true, false)};
  for (const std::vector<mm::Layer>& layers :
       std::vector<std::vector<mm::Layer>>{{{1, 0, 43}},
                                           {{1, 85.5, 9.5}},
                                           {{1, 1e6, 4e-4}},
                                           {{15, 0.5, 0.2}, {15}, {80, 0.25, 0.08}, {20, 0.2, 0.6}},
                                           {{1, 100, 100}}}) {
    const double exact = ExactStack(lit_stack(layers), 40).steady().transmitted;
    REQUIRE(exact < 1e-18);
    mm::Stack turned{.layers = {layers.rbegin(), layers.rend()}, .right = mm::inflow(3.0)};
    for (const mm::Stack& stack : {lit_stack(layers), turned}) {
      const mm::Answer answer = solving(stack, {.accuracy = 0.01, .relative = true});
      CHECK(answer.is_accurate());
      CHECK_THAT(answer.transmittance->value, WithinRel(exact, 0.01));
      CHECK(std::abs(answer.transmittance->value / exact - 1) <
            2 * answer.transmittance->error / exact);
    }
  }
}

TEST_CASE("One problem has one answer in any units and in scaled form", "[accuracy]") {
  const Solving solving{GENERATE(true, false)};
  mm::Stack scaled = flash_in_units(1, 1);
  scaled.epsilon = 1 / std::exchange(scaled.speed, 1);
  for (mm::Layer& layer : scaled.layers) {
    layer.scattering *= scaled.epsilon;
    layer.absorption /= scaled.epsilon;
    layer.source /= scaled.epsilon;
  }
  const auto figures = [&](const mm::Stack& stack, double cm, double ns) {
    const mm::Answer answer = solving(stack, {.accuracy = 1e-2, .times = {2 * ns}});
    return Eigen::Vector4d(answer.outgoing[0].value / ns, answer.absorbed[1].value / ns,
                           answer.outputs.walls[0].left.outgoing, answer.solution().density()(cm));
  };
  const Eigen::Vector4d in_cm = figures(flash_in_units(1, 1), 1, 1);
  CHECK(largest(figures(flash_in_units(0.01, 1e-9), 0.01, 1e-9).cwiseQuotient(in_cm).array() - 1) <
        1e-9);
  CHECK(largest(figures(scaled, 1, 1).cwiseQuotient(in_cm).array() - 1) < 1e-9);
}

TEST_CASE("The error of a run with data that are functions is found", "[accuracy]") {
  const support::Exponential exact(mm::telegraph(), 0.5);
  const mm::Problem problem = exact.problem(mm::Mesh::uniform(0, 1, 4));
  const mm::Solution now = solve({2}, problem, 0.5);
  const double error = mm::l1_error(now.density(), [&](double x) { return exact.density(x, 0.5); });
  const mm::Answer answer = mm::assess(problem, now);
  CHECK(answer.density_error > 0.9 * error / now.density().integral());
  CHECK(answer.density_error < 3 * error / now.density().integral());
  CHECK_THAT(answer.shortfall, mentions("in the density") && mentions("smaller cells"));
}

TEST_CASE("A goal that is out of reach is not claimed", "[unit]") {
  const mm::Stack stack = lit_stack({{1, 1}});
  mm::Refinement refinement(stack, {.accuracy = 1e-9, .effort = 1e-3},
                            mm::Scheme{1, fully_implicit});
  while (!refinement.is_done()) refinement.add(mm::steady_state(1, refinement.next().problem), 0);
  const mm::Answer answer = refinement.answer();
  CHECK_THAT(answer.shortfall, mentions("1e-09 is not met") && mentions("order is too low"));
  CHECK(std::abs(answer.reflectance->value - 0.446594) < answer.reflectance->error);
}

TEST_CASE("A boundary layer is resolved down to the rounding of x and no further", "[unit]") {
  mm::Stack stack{
      .layers = {{1, 1}}, .left = mm::inflow([](double v) { return v; }), .epsilon = 1e-12};
  const mm::Answer answer = mm::solve(stack);
  CHECK(answer.is_accurate());
  CHECK_THAT(answer.solution().density()(0.5),
             WithinAbs(support::published::hopf_constant / 2, 1e-6));
  stack.epsilon = 1e-30;
  CHECK_THAT(mm::solve(stack).shortfall, mentions("rounding of x"));
}

TEST_CASE("A slab with nothing in it has an exact answer at once", "[unit]") {
  const mm::Answer answer = mm::solve({.layers = {{1}, {2, 1, 1}}});
  CHECK(answer.is_accurate());
  CHECK(answer.error < 1e-200);
  CHECK(answer.absorbed[1].value == 0);
}

TEST_CASE("A bad stack or goal is refused by its value", "[unit]") {
  const auto check = [](const mm::Stack& stack, const mm::Goal& goal, const std::string& words) {
    CHECK_THAT(refusal([&] { return mm::solve(stack, goal); }), mentions(words));
  };
  const mm::Stack good = lit_stack({{1, 1}});
  check({}, {}, "the number of layers = 0");
  check(lit_stack({{1}, {-2}}), {}, "layers[1].thickness = -2");
  check(lit_stack({{1}, {1e-20, 1e20}}), {}, "rounding of x would lose it");
  check(lit_stack({{1, NAN}}), {}, "layers[0].scattering = nan");
  check(lit_stack({{1, 1, 0, 1, 0, {2, 1}}}), {.times = {1}}, "layers[0].source_on.until = 1");
  check({.layers = {{1}}, .speed = 0}, {}, "speed = 0");
  check({.layers = {{1}}, .speed = 2, .epsilon = 0.1}, {},
        "epsilon = 0.1 is not allowed with a speed");
  check({.layers = {{1}}, .left_on = {0, 1}}, {},
        "steady state is not allowed with data that switch");
  check({.layers = {{1}}, .left = mm::reflective(), .left_on = {0, 1}}, {.times = {1}},
        "no inflow");
  check(good, {0}, "accuracy = 0");
  check(good, {.times = {2, 1}}, "output time 1");
  check(good, {.options = {.limiter = mm::Limiter::after_step}}, "a limiter is not allowed");
  check(good, {.effort = -1}, "effort = -1");
  const mm::Problem problem = good.problem(mm::Mesh::uniform(0, 1, 2), mm::telegraph());
  CHECK_THAT(refusal([&] { return good.problem(mm::Mesh::uniform(0, 2, 2), mm::telegraph()); }),
             mentions("must span the layers"));
  CHECK_THAT(refusal([&] { return mm::assess(problem, {}); }), mentions("outputs of 0 solutions"));
  CHECK_THAT(
      refusal([&] { return mm::assess(support::cold_slab(2, 0.5), mm::steady_state(1, problem)); }),
      mentions("another problem"));
}

TEST_CASE("The curve of a pulse into tissue is that of its Laplace transform", "[accuracy]") {
  mm::Stack stack = support::tissue();
  stack.left_on = {0, 0.01};
  mm::Solver solver = mm::make_solver(
      {3, fully_implicit}, stack.problem(mm::Mesh::graded(0, 1, 32, 20), mm::split_gauss(32, 1.4)),
      {.time_step = 0.1, .tolerance = 1e-4});
  const Doubling exact(stack, 32);
  const auto transform = [&](std::complex<double> s) { return exact.leaving(s); };
  for (int n = 1, last = trials(20, 200); n <= last; n += 1 + n / 2) {
    solver.advance_to(0.1 * n);
    const double t = solver.time();
    // Its peak is 4.4e-3.
    CHECK_THAT(solver.solution().wall_currents(mm::Side::left).outgoing,
               WithinAbs((switch_on(transform, t, 12).values -
                          switch_on(transform, t - 0.01, 12).values)(0, 0),
                         4.4e-6));
  }
}
