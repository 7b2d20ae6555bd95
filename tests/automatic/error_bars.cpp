#include <new>

#include "support/common.hpp"
#include "support/methods.hpp"
#include "support/problems.hpp"
#include "support/random_light.hpp"

// The ways in which an error bar can be blind, or an alarm false.
namespace {

/// The reference is good to `doubt`.
void check_covers(const mm::Estimate& stated, double exact, double doubt = 0) {
  CAPTURE(stated.value, stated.error, exact);
  CHECK(std::abs(stated.value - exact) <= stated.error + doubt);
}

mm::Stack under_glass(std::vector<mm::Layer> layers, double index, double cosine = 1) {
  return {.layers = std::move(layers),
          .left = mm::beam(1.0, cosine).with({.index = index}),
          .right = mm::surface({.index = index})};
}

/// A pulse of 1 ps into 10 mm of tissue.
mm::Stack pulsed_tissue(double absorption) {
  mm::Stack stack = under_glass({{.thickness = 10,
                                  .scattering = 10,
                                  .absorption = absorption,
                                  .phase = mm::henyey_greenstein(0.9)}},
                                1.4);
  stack.speed = 0.214;
  stack.left_on = {0, 1};
  return stack;
}

/// rho = exp(-t), whatever the mesh and the ordinates.
mm::Stack fading_box() {
  return {.layers = {{.thickness = 1, .scattering = 100, .absorption = 1, .initial = 1}},
          .left = mm::reflective(),
          .right = mm::reflective()};
}

/// Throws from a level on, as a solve that is too large for the machine does.
template <std::derived_from<std::exception> Failure>
struct FailingModel {
  mm::OneGroupModel model;
  int first_level;
  Failure failure;

  [[nodiscard]] mm::Features features(const mm::Goal& goal) const { return model.features(goal); }
  [[nodiscard]] mm::Solution steady_state(const mm::Resolution& at) const {
    return model.steady_state(admitted(at));
  }
  [[nodiscard]] mm::Solver solver(const mm::Resolution& at) const {
    return model.solver(admitted(at));
  }
  [[nodiscard]] mm::Resolution admitted(const mm::Resolution& at) const {
    if (at.level >= first_level) throw Failure(failure);
    return at;
  }
};

}  // namespace

TEST_CASE("Sets of ordinates that have the same error do not hide it", "[accuracy]") {
  const Solving solving{GENERATE(true, false)};
  const auto layer = [](double thickness, double scattering, double absorption, double g) {
    return mm::Layer{.thickness = thickness,
                     .scattering = scattering,
                     .absorption = absorption,
                     .phase = mm::henyey_greenstein(g)};
  };
  // MCML's three layers, which have the same error on 38 and on 54 ordinates.
  const mm::Stack skin =
      under_glass({layer(0.1, 100, 1, 0.9), layer(0.1, 10, 1, 0), layer(0.2, 10, 2, 0.7)}, 1.37);
  for (const double accuracy : {1e-3, 1e-4})
    check_covers(*solving(skin, {accuracy}).reflectance, 0.2622291, 1e-7);
  // Light that is trapped in a thin film is missed alike by all ordinates that are too steep for
  // it.
  const mm::Stack film = under_glass({layer(1, 2e-3, 1e-3, 0), layer(1, 4e-3, 0, 0.7)}, 1.5, 0.4);
  const Known exact = steady_light(film);
  for (const double accuracy : {1e-4, 1e-7})
    check_covers(*solving(film, {accuracy}).transmittance, exact.values(1), exact.doubts(1));
}

TEST_CASE("A layer in which only the flattest ordinates collide does not hide their error",
          "[accuracy]") {
  const Solving solving{GENERATE(true, false)};
  // The optical depths are such that two levels in a row have nearly the same error.
  const mm::Stack film{.layers = {{1, 0, 0.0059}}, .left = mm::inflow_current(1.0)};
  const mm::Stack varnished{.layers = {{1, 1.5e-4, 2.1e-3}, {1, 0.061, 7.1e-4}, {1, 6.4e5}},
                            .left = mm::inflow_current(1.0)};
  check_covers(*solving(film, {1e-3}).transmittance, ExactStack(film, 40).steady().transmitted);
  // Here the first level is right by chance too, so the bar meets only the standard of a half.
  const mm::Estimate reflectance = *solving(varnished, {1e-2}).reflectance;
  check_covers({reflectance.value, 2 * reflectance.error},
               ExactStack(varnished, 40).steady().reflected);
}

TEST_CASE("A cap on the step or a tolerance does not give all the levels one error", "[accuracy]") {
  std::vector<double> evenly;
  for (int n = 1; n <= 20; ++n) evenly.push_back(0.5 * n);
  for (const mm::Goal& goal :
       {mm::Goal{.accuracy = 1e-6, .times = evenly},
        mm::Goal{.accuracy = 1e-6, .times = {2}, .options = {.time_step = 0.5}},
        mm::Goal{.accuracy = 1e-3, .times = {2}, .options = {.tolerance = 1e-5}}}) {
    const mm::Answer answer =
        mm::solve(mm::OneGroupModel(fading_box(), mm::detail::implicit_scheme), goal);
    CHECK(answer.is_accurate());
    const double first = goal.times.front();
    const mm::Field error =
        mm::error_of(answer, [](const mm::Outputs& run) { return run.frames[0].density; });
    check_covers({answer.outputs.frames[0].density(0.5), error(0.5)}, std::exp(-first));
    check_covers(answer.absorbed[0], 1 - std::exp(-goal.times.back()));
  }
}

// The right values are those of the Laplace transform of an adding-doubling solution.
TEST_CASE("Each point of a tail has its own error, or is noise", "[accuracy]") {
  const mm::Answer faint =
      on_mesh(pulsed_tissue(0.1), {.accuracy = 1e-2, .times = {50, 200, 561.4, 904.1, 2000}});
  const std::vector<mm::Estimate>& curve = faint.currents[0];
  check_covers(curve[3], 1.78e-13, 5e-16);
  check_covers(curve[4], 1.76e-25, 5e-28);
  CHECK(curve[3].error < 1e-6 * curve[0].error);
  CHECK_FALSE(curve[2].is_noise());
  CHECK((curve[4].is_noise() || std::abs(curve[4].value / 1.76e-25 - 1) < 1));

  const mm::Answer kept =
      on_mesh(pulsed_tissue(0.05), {.accuracy = 0.05, .times = {100, 500, 2000}, .relative = true});
  CHECK(kept.is_accurate());
  check_covers(kept.currents[0][2], 3.4347e-16);
  CHECK(kept.currents[0][2].error < 0.05 * 3.4347e-16);
}

TEST_CASE("Any result, curve or profile of a solution has an error", "[unit]") {
  // In an absorber f = exp(-x / v) for v > 0, so the rightward current is E_3(x) / 2.
  const mm::Stack stack{.layers = {{.thickness = 2, .absorption = 1}}, .left = mm::inflow(1.0)};
  const mm::Problem coarse = stack.problem(mm::Mesh::uniform(0, 2, 4), mm::double_gauss(4));
  const std::vector<double> exact{0.2216043642751785, 0.1096919671977601};  // E_3(0.5), E_3(1)
  for (const mm::Answer& answer :
       {mm::solve(stack, {1e-3}), mm::assess(coarse, mm::steady_state(2, coarse))}) {
    const auto flow = [](const mm::Solution& now, double x) {
      return now.flows(x).rightward.total();
    };
    const mm::Estimate one =
        mm::estimate_of(answer, [&](const mm::Solution& now) { return flow(now, 1); });
    check_covers(one, exact[1] / 2);
    CHECK(one.error < 0.03 * one.value);
    const std::vector<mm::Estimate> curve = mm::curve_of(answer, [&](const mm::Outputs& run) {
      return std::vector{flow(*run.last, 0.5), flow(*run.last, 1)};
    });
    for (std::size_t i = 0; i < 2; ++i) check_covers(curve.at(i), exact[i] / 2);
    const mm::Solution now = answer.solution();
    const mm::Field error =
        mm::error_of(answer, [](const mm::Outputs& run) { return run.last->current(); });
    check_covers({now.current()(0.5), error(0.5)}, exact[0] / 2);
    const Index q = now.velocities().ascending(now.velocities().size() - 1);
    check_covers({now.distribution(q)(0.7), mm::distribution_error(answer, q)(0.7)},
                 std::exp(-0.7 / now.velocities().nodes()[q]));
  }
  const auto by_cell = [](const mm::Outputs& run) {
    return std::vector<double>(static_cast<std::size_t>(run.last->mesh().cells()));
  };
  CHECK_THAT(refusal([&] { return mm::curve_of(mm::solve(stack), by_cell); }),
             mentions("the same points"));
  CHECK_THAT(refusal([&] { return mm::curve_of({}, by_cell); }), mentions("must come from solve"));
}

TEST_CASE("A sun on the horizon raises no alarm", "[accuracy]") {
  const Solving solving{GENERATE(true, false)};
  const mm::Stack cloud{.layers = {{.thickness = 0.1, .scattering = 1, .phase = mm::rayleigh()},
                                   {.thickness = 5,
                                    .scattering = 0.999,
                                    .absorption = 0.001,
                                    .phase = mm::henyey_greenstein(0.85)}},
                        .left = mm::beam(1.0, 7.5e-8),
                        .right = mm::surface({.albedo = 0.2})};
  const mm::Stack fog{.layers = {{2, 0.7, 0.3}}, .left = mm::beam(1.0, 1e-5)};
  for (const mm::Stack& stack : {cloud, fog}) {
    const mm::Answer answer = solving(stack);
    CHECK(answer.shortfall.empty());
    CHECK(answer.warnings.empty());
    const Known exact = steady_light(stack);
    check_covers(*answer.reflectance, exact.values(0), exact.doubts(0));
  }
}

TEST_CASE("A goal that is not met names the result, and the cause that was seen", "[accuracy]") {
  const mm::Stack drops{
      .layers = {{.thickness = 1, .scattering = 1, .phase = mm::henyey_greenstein(0.98)}},
      .left = mm::beam(1.0, 0.6)};
  CHECK_THAT(on_mesh(drops, {.effort = 0.002, .cosines = {0.5, 0.8}}).shortfall,
             mentions("the light that leaves at the given cosines") &&
                 mentions("comes from the ordinates. ") &&
                 mentions("needs more than effort = 0.002"));
  const mm::OneGroupModel box(fading_box(), mm::detail::implicit_scheme);
  CHECK_THAT(mm::solve(box, {.accuracy = 1e-10, .times = {3}, .effort = 1e-3}).shortfall,
             mentions("what layer 1 absorbs") && mentions("comes from the time steps. "));
  const mm::OneGroupModel crude({.layers = {{1, 1, 3}}, .left = mm::inflow(1.0)},
                                mm::Scheme{1, fully_implicit});
  CHECK_THAT(mm::solve(crude, {.effort = 1e-4}).shortfall,
             mentions("the density") && mentions("comes from the cells. "));
}

TEST_CASE("A level that runs out of memory, or fails, leaves the answer of the one before",
          "[unit]") {
  const mm::OneGroupModel plate({.layers = {{1, 1}}, .left = mm::inflow_current(1.0)});
  const mm::Answer steady = mm::solve(FailingModel<std::bad_alloc>{plate, 3, {}}, {1e-10});
  CHECK_THAT(steady.shortfall, mentions("is not met") && mentions("ran out of memory"));
  check_covers(*steady.reflectance, 0.446594006673);
  CHECK(steady.reflectance->error < 1e-4);

  const mm::OneGroupModel box(fading_box(), mm::detail::implicit_scheme);
  const mm::Goal goal{.accuracy = 1e-10, .times = {1}};
  const mm::Answer early =
      mm::solve(FailingModel<mm::SolveFailure>{box, 2, mm::SolveFailure("no way on")}, goal);
  CHECK_THAT(early.shortfall, mentions("failed: no way on"));
  check_covers(early.absorbed[0], 1 - std::exp(-1));
  const FailingModel<std::bad_alloc> at_once{box, 1, {}};
  CHECK_THROWS_AS(mm::solve(at_once, goal), std::bad_alloc);
}
