// Transients with fronts, by the default call.
#include "support/common.hpp"
#include "support/methods.hpp"
#include "support/problems.hpp"
#include "support/published.hpp"

namespace {

/// The tables are good to 1e-7.
void check_published(const mm::Answer& answer, std::size_t output,
                     const std::vector<support::published::Point>& points) {
  const mm::Field errors =
      mm::error_of(answer, [&](const mm::Outputs& run) { return run.frames[output].density; });
  for (const auto& [x, value] : points) {
    CAPTURE(output, x);
    CHECK_THAT(answer.outputs.frames[output].density(x), WithinAbs(value, errors(x) + 1e-7));
    CHECK(errors(x) < 5e-3);
  }
}

}  // namespace

TEST_CASE("A lamp before a thin slab meets the default goal", "[accuracy]") {
  const mm::Answer answer = mm::solve(support::lamp(), {.times = {0.5, 1, 2, 3, 5}});
  CHECK(answer.is_accurate());
  // By another code's Laplace inversion, to the figures that it could give.
  const auto check = [](const mm::Estimate& ours, double theirs, double doubt) {
    CHECK_THAT(ours.value, WithinAbs(theirs, ours.error + doubt));
  };
  check(answer.currents[0][1], 0.03993863, 5e-9);
  check(answer.currents[0][4], 0.09877280, 5e-9);
  check(answer.currents[1][3], 0.024088, 5e-7);
  check(answer.currents[1][4], 0.045592, 5e-7);
}

TEST_CASE("A lamp meets the default goal at each of many outputs", "[accuracy]") {
  const int count = trials(20, 500);
  const mm::Answer answer =
      mm::solve(support::lamp(), {.times = support::evenly_spaced(5.0 / count, count)});
  CHECK(answer.is_accurate());
  CHECK_THAT(answer.currents[0].back().value,
             WithinAbs(0.09877280, answer.currents[0].back().error + 5e-9));
}

TEST_CASE("A hot spot, and a pulse across a gap, meet their goals", "[accuracy]") {
  const mm::Answer spot = mm::solve(support::hot_spot(), {.times = {0.5, 1, 3}});
  CHECK(spot.is_accurate());
  // Until the first front gets there, the mirror sees an endless medium.
  CHECK_THAT(spot.currents[0][0].value, WithinAbs(0.25, spot.currents[0][0].error));
  CHECK_THAT(spot.outputs.frames[1].density.integral(), WithinAbs(0.5, 1e-10));

  const mm::Answer across = mm::solve(
      support::gap(), {.accuracy = trials(100, 1) * 1e-4, .times = support::evenly_spaced(1, 12)});
  CHECK(across.is_accurate());
  CHECK_THAT(across.currents[1][3].value, WithinAbs(0, across.currents[1][3].error + 1e-9));
}

TEST_CASE("The default call meets the tables of Bennett and McClarren", "[accuracy]") {
  namespace published = support::published;
  const mm::Stack square{
      .layers = {{.thickness = 0.5, .scattering = 1, .source = 1, .source_on = {0, 5}}, {11, 1}},
      .left = mm::reflective()};
  const mm::Answer answer = mm::solve(square, {.times = {1, 5, 10}});
  CHECK(answer.is_accurate());
  check_published(answer, 0, published::square_source_at_1);
  check_published(answer, 2, published::square_source_at_10);

  const mm::Stack flash{.layers = {{.thickness = 1e-6, .scattering = 1, .initial = 0.5e6}, {11, 1}},
                        .left = mm::reflective()};
  const mm::Answer pulse =
      mm::solve(flash, {.accuracy = trials(10, 1) * 1e-4, .times = {1, 5, 10}});
  check_published(pulse, 0, published::plane_pulse_at_1);
  check_published(pulse, 1, published::plane_pulse_at_5);
}

TEST_CASE("A pulse into tissue has its profiles from the first picoseconds", "[accuracy]") {
  const mm::Answer answer =
      mm::solve(support::tissue_pulse(),
                {.accuracy = trials(10, 1) * 1e-4, .times = support::tissue_pulse_times()});
  CHECK(answer.is_accurate());
  CHECK_THAT(answer.currents[0][0].value, WithinAbs(9.384e-3, answer.currents[0][0].error + 5e-7));
  // At 10 ps nothing is beyond 2.14 mm, though the peak is just behind.
  const mm::Field& early = answer.outputs.frames[0].density;
  CHECK(std::abs(early(2.2)) < 1e-3 * early(1.8));
}

TEST_CASE("A mesh has an edge on each front that an output sees", "[unit]") {
  // The fronts of both switches have been mirrored once. That of the beam is slower.
  const mm::Stack stack{.layers = {{1, 0.5}},
                        .left = mm::inflow(1.0).with(mm::Beam{1.0, 0.5}),
                        .right = mm::reflective(),
                        .speed = 2,
                        .left_on = {0, 0.1}};
  const mm::Mesh mesh = mm::Refinement(stack, {.times = {0.8}}).resolution(0).mesh;
  for (const double x : {0.4, 0.6, 0.7, 0.8}) CHECK(mesh.edge_at(x) > 0);
}

TEST_CASE("A goal's own options for fronts hold on every level", "[unit]") {
  const mm::Stack stack = support::lamp();
  const auto options_at = [&](int level, const mm::Options& given) {
    return mm::Refinement(stack, {.times = {1}, .options = given}).resolution(level).options;
  };
  CHECK(options_at(1, {}).exact_uncollided);
  CHECK_FALSE(options_at(1, {.exact_uncollided = false}).exact_uncollided);
  // Levels with the same first steps would share their errors.
  CHECK(options_at(0, {.first_step_share = 0.3}).first_step_share == 0.3);
  CHECK(options_at(2, {.first_step_share = 0.3}).first_step_share < 0.2);
  CHECK_THROWS_WITH(options_at(0, {.first_step_share = 2}), mentions("first_step_share = 2"));
}

TEST_CASE("A small effort takes fewer ordinates, and still states errors", "[accuracy]") {
  const mm::Stack stack = support::lamp();
  const mm::Goal cheap{.times = {0.5, 1, 2, 3, 5}, .effort = 3e-3};
  CHECK(mm::Refinement(stack, cheap).is_within_reach(2));
  CHECK(mm::Refinement(stack, cheap).resolution(0).velocities.size() <
        mm::Refinement(stack, {.times = cheap.times}).resolution(0).velocities.size());
  const mm::Estimate left = on_mesh(stack, cheap).currents[0][4];
  CHECK_THAT(left.value, WithinAbs(0.09877280, left.error));
  CHECK(left.error < 1e-3);
}
