#include <stdexcept>

#include "support/random_problem.hpp"

TEST_CASE("Irregular output times at most double the error", "[accuracy]") {
  std::vector<mm::Scheme> choices =
      schemes({1, 2, 3, 5}, {strategy1, strategy2, strategy3, fully_implicit});
  choices.push_back({3, strategy3, {imex_rk, 3}});
  // At order 5, the tiny steps of Strategies 1 and 2 take most of the time.
  std::erase_if(choices, [](const mm::Scheme& scheme) {
    return scheme.order > trials(3, 5) && scheme.strategy < strategy3;
  });
  Random random(3);
  for (const mm::Scheme& scheme : choices) {
    for (const double epsilon : {0.5, 1e-6}) {
      const support::Exponential exact(mm::double_gauss(4), epsilon);
      const mm::Problem problem = exact.problem(mm::Mesh::uniform(0, 2, 12));
      const auto errors = [&](const mm::Solution& solution) {
        const double t = solution.time();
        return std::pair(
            mm::l1_error(solution.density(), [&](double x) { return exact.density(x, t); }),
            mm::l1_error(solution.current(), [&](double x) { return exact.current(x, t); }));
      };
      mm::Solver solver = mm::make_solver(scheme, problem);
      const double dt = solver.time_step();
      for (double t = 0; t < 1;) {
        const double gap =
            pick<double>(random, {0, dt * random.log_uniform(1e-14, 1), dt * random.uniform(0, 2),
                                  dt * random.uniform(2, 6)});
        t = std::min(1.0, std::nextafter(t + gap, 2.0));
        solver.advance_to(t);
        REQUIRE(solver.time() == t);
      }
      const auto [density, current] = errors(solver.solution());
      const auto [single_density, single_current] = errors(solve(scheme, problem, 1));
      CAPTURE(scheme.name(), epsilon);
      CHECK(density < 2 * single_density);
      CHECK(current < 2 * single_current);
      CHECK(solver.balance().residual < 1e-11);
    }
  }
}

TEST_CASE("An output a hair after a step is as good as the step", "[unit]") {
  for (const mm::Scheme& scheme :
       schemes({1, 3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    for (const double epsilon : {0.5, 1e-12}) {
      mm::Solver solver = mm::make_solver(scheme, support::cold_slab(10, epsilon));
      solver.advance_to(0.3);
      const mm::Solution before = solver.solution();
      for (const double gap : {1e-16, 1e-15, 1e-13, 1e-11}) {
        solver.advance_to(0.3 + gap);
        CAPTURE(scheme.name(), epsilon, gap);
        CHECK(distance(solver.solution(), before) < 1e-9);
        CHECK_THAT(solver.solution().wall_currents(mm::Side::left).net,
                   WithinRel(before.wall_currents(mm::Side::left).net, 1e-4));
      }
    }
  }
}

TEST_CASE("A given step is shortened only to start and to land", "[unit]") {
  const mm::Options options{.time_step = 0.03, .start = mm::Start::runge_kutta};
  mm::MicroMacroSolver<3, mm::Strategy3> solver(support::smooth(10, 1e-6), options);
  std::vector<double> times;
  solver.advance_to(
      0.1, [&](const mm::MicroMacroSolver<3, mm::Strategy3>& now) { times.push_back(now.time()); });
  CHECK_THAT(times, Catch::Matchers::Approx(std::vector{0.025, 0.05, 0.075, 0.1}).epsilon(1e-14));
  solver.advance_to(3.1);
  CHECK(solver.steps() == 104);
  solver.step();
  CHECK_THAT(solver.time(), WithinRel(3.13, 1e-14));
  CHECK(solver.time_step() == 0.03);
}

TEST_CASE("An observer may take a Solution and may stop the run", "[unit]") {
  mm::MicroMacroSolver<2, mm::Strategy1> whole(support::smooth(10, 0.5));
  auto interrupted = whole;
  whole.advance_to(1);
  interrupted.advance_to(1, [](const mm::Solution& now) { return now.time() < 0.4; });
  CHECK_THAT(interrupted.time(), WithinAbs(0.4, interrupted.time_step()));
  interrupted.advance_to(1);
  CHECK(distance(whole.solution(), interrupted.solution()) == 0);
}

TEST_CASE("A breakpoint keeps the order across a jump in the inflow", "[accuracy]") {
  for (const bool closed : {false, true}) {
    const auto error = [&](Index cells) {
      mm::Problem problem = support::cold_slab(cells, 1e-12);
      problem.left =
          mm::inflow([=](double, double t) { return (closed ? t <= 0.31 : t < 0.31) ? 1.0 : 0.0; });
      problem.breakpoints = {5, 0.31, 0, 0.31};
      return mm::l1_error(solve({3, strategy3}, problem, 0.8).density(), [](double x) {
        return support::exact_cold_slab(x, 0.8) - support::exact_cold_slab(x, 0.8 - 0.31);
      });
    };
    CHECK(std::log2(error(40) / error(80)) > 2.8);
  }
}

TEST_CASE("A callback that throws leaves the solver at its last whole step", "[unit]") {
  std::vector<mm::Scheme> choices = schemes({3, 5}, {strategy3, fully_implicit});
  choices.push_back({3, strategy1, {imex_rk, 3}});
  if (is_brief()) choices.resize(2);
  for (const mm::Scheme& scheme : choices) {
    for (const mm::Options& options : {mm::Options{}, mm::Options{.tolerance = 1e-3}}) {
      int calls = 0;
      int period = 0;
      mm::Problem problem = support::cold_slab(4, 0.1);
      problem.source = [&](double x, double t) {
        if (period > 0 && ++calls == period) throw std::domain_error("the user's own");
        return x * t;
      };
      problem.breakpoints = {0.02};
      mm::Solver calm = mm::make_solver(scheme, problem, options);
      mm::Solver troubled = calm;
      const std::vector<double> times{0.013, 0.0131, 1.2};
      for (const double t : times) calm.advance_to(t);
      period = 97;
      int throws = 0;
      std::int64_t steps = -1;
      for (const double t : times) {
        while (troubled.time() < t) {
          mm::Solution last = troubled.solution();
          try {
            troubled.advance_to(t, [&](const mm::Solution& now) { last = now; });
          } catch (const std::domain_error&) {
            // Ever later, so that even the longest look at the data gets to its end.
            period =
                troubled.steps() == std::exchange(steps, troubled.steps()) ? 2 * period + 1 : 97;
            calls = 0;
            ++throws;
            REQUIRE(troubled.time() == last.time());
            REQUIRE(distance(troubled.solution(), last) == 0);
          }
        }
      }
      CAPTURE(scheme.name());
      CHECK(throws > 0);
      CHECK(distance(calm.solution(), troubled.solution()) == 0);
    }
  }
}
