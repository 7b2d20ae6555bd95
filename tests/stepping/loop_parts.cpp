// The parts of the time loop, each by itself.
#include <micromacro/stepping/time_loop.hpp>

#include "support/common.hpp"

namespace detail = mm::detail;

TEST_CASE("The clock gathers no rounding, and an output step leaves its grid alone", "[unit]") {
  detail::Clock clock{.time = 2, .origin = 2};
  for (int n = 0; n < 1000; ++n) clock.advance(clock.next(0.1, 200), 200);
  CHECK(clock.time == 102);
  const detail::Step step = clock.next(0.1, 102.03);
  CHECK((step.is_output && step.arrives));
  clock.advance(step, 102.03);
  CHECK((clock.time == 102.03 && clock.newest() == 102 && clock.steps == 1001));
  CHECK_FALSE(clock.next(0.1, std::nextafter(102.1, 0.0)).is_output);
  clock.restart();
  CHECK((clock.newest() == 102.03 && clock.elapsed() == 0));
}

TEST_CASE("A segment samples the data clear of its breakpoints", "[unit]") {
  const std::vector<double> breakpoints{5, 3 * 0.1, -1};
  const detail::Segment first = detail::Segment::from(0, breakpoints);
  CHECK((first.end == 3 * 0.1 && first.clamp(0) == 0 && first.clamp(first.end) < 0.3));
  const detail::Segment last = detail::Segment::from(5, breakpoints);
  CHECK((last.clamp(5) > 5 && last.clamp(5) < 5 + 1e-12 && last.clamp(1e300) == 1e300));
}

TEST_CASE("The step size divides the way to a goal, and keeps a step that was shortened",
          "[unit]") {
  detail::StepSize sizes{.stable = {}, .usual = {0.3}, .goal = 1};
  detail::Clock clock;
  sizes.divide(clock, true);
  CHECK(sizes.step == 0.25);
  clock.advance(clock.next(0.25, 1), 1);
  sizes.step = 0.125;
  sizes.goal = 1.1;
  sizes.divide(clock, false);
  CHECK((sizes.ceiling == 0.3 && sizes.step == 0.125));
}

TEST_CASE("The guard allows what the maximum principle does", "[unit]") {
  detail::BlowUpGuard guard{1};
  guard.after_step(0.5, {.inflow = 3, .source = 4});
  CHECK(guard.bound == 5);
  CHECK((guard.allows(50) && !guard.allows(1e9) && !guard.allows(NAN)));
}

TEST_CASE("Extrapolation finds the next derivative from unequal steps", "[unit]") {
  const auto error = [](int power) {
    detail::Extrapolation estimate(detail::ErrorVector(1), {radau, 2},
                                   mm::FullyImplicit::partition);
    detail::ErrorVector level(1);
    double t = 0;
    for (const double dt : {0.1, 0.4, 0.1, 0.1}) {
      CHECK_FALSE(estimate.is_ready());
      level[0] = detail::only(0, std::pow(t += dt, power));
      estimate.push(level, dt);
    }
    level[0] = detail::only(0, std::pow(t + 0.2, power));
    return estimate.error(level, 0.2, 1) / estimate.constant();
  };
  CHECK(error(3) == 0);
  CHECK_THAT(error(4), WithinRel(24 * std::pow(0.2, 4), 1e-8));
}

TEST_CASE("The watch passes a polynomial, and pins a jump between two doubles", "[unit]") {
  mm::Problem problem = support::cold_slab(2, 1);
  problem.left = mm::inflow([](double, double t) { return t * t * t + (t < 0.675 ? 0 : 1); });
  const detail::Discretisation slab(problem, {1});
  detail::DataWatch watch(detail::Probe(slab, detail::Forcing(slab, 0)), 4);
  watch.begin(0, 1, 1e-3);
  CHECK_FALSE(watch.inspect(slab, {0, 0.6, {}}, {1e-12, 0}));
  const auto trouble = watch.inspect(slab, {0.6, 0.2, {}}, {1e-12, 0});
  REQUIRE(trouble);
  const detail::Jump jump = watch.find_jump(slab, *trouble).value_or(detail::Jump{});
  CHECK((jump.after == 0.675 && jump.before == std::nextafter(0.675, 0.0)));
}
