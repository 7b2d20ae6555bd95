// Sources and inflows that pulse, switch and change, each with a known answer.
#include <numbers>

#include "support/common.hpp"

namespace {

/// Its content is the initial one plus the integral of the source over time.
mm::Problem tank(std::function<double(double)> rate, double initial = 0) {
  return {.mesh = mm::Mesh::uniform(0, 1, 10),
          .velocities = mm::gauss_legendre(4),
          .epsilon = 1e-6,
          .source = [rate = std::move(rate)](double, double t) { return rate(t); },
          .initial = initial};
}

double content(const mm::Scheme& scheme, const mm::Problem& problem, double t,
               const mm::Options& options = {}) {
  return solve(scheme, problem, t, options).density().integral();
}

std::function<double(double)> bell(double centre, double width) {
  return [=](double t) {
    return std::exp(-std::pow((t - centre) / width, 2)) / (width * std::sqrt(std::numbers::pi));
  };
}

mm::Problem decay() {
  return {.mesh = mm::Mesh::uniform(0, 100, 10),
          .absorption = 1,
          .left = mm::reflective(),
          .right = mm::reflective(),
          .initial = 1.0};
}

const std::vector<mm::Scheme> usual_schemes = schemes({3}, {strategy3, fully_implicit});
const mm::Options tight{.tolerance = 1e-6};

}  // namespace

TEST_CASE("Decay on a wide mesh is accurate with the default options, in each step", "[unit]") {
  for (const mm::Scheme& scheme : schemes({3, 4, 5}, {strategy1, strategy3, fully_implicit})) {
    mm::Solver solver = mm::make_solver(scheme, decay());
    double worst = 0;
    solver.advance_to(5, [&](const mm::Solver& now) {
      worst = std::max(worst, std::abs(now.density()(50) * std::exp(now.time()) - 1));
    });
    CAPTURE(scheme.name());
    CHECK(worst < 1e-3);
  }
}

TEST_CASE("The default step follows a shape in v that rho and the current do not show", "[unit]") {
  mm::Problem problem = decay();
  problem.absorption = 0;
  problem.initial = [](double, double v) { return 3 * v * v; };
  const double v = problem.velocities.nodes()[0];
  for (const mm::Scheme& scheme : usual_schemes) {
    CHECK_THAT(solve(scheme, problem, 5).distribution(0)(50),
               WithinAbs(1 + (3 * v * v - 1) * std::exp(-5), 1e-3));
  }
}

TEST_CASE("The default step follows a source that is faster than the particles", "[unit]") {
  for (const mm::Scheme& scheme : usual_schemes) {
    mm::Problem problem = tank([](double t) { return 1 + std::cos(2 * t); });
    problem.epsilon = 1000;
    CHECK_THAT(content(scheme, problem, 10), WithinRel(10 + std::sin(20) / 2, 1e-3));
    // A whole number of periods in each step.
    problem.source = [](double, double t) { return 1 + std::cos(12 * std::numbers::pi * t); };
    CHECK_THAT(content(scheme, problem, 10), WithinRel(10, 1e-3));
  }
}

TEST_CASE("A tolerance sees a pulse, and does not crawl through its tail", "[unit]") {
  CHECK_THAT(content({3, fully_implicit}, tank(bell(5, 0.1), 1), 10, tight), WithinAbs(2, 1e-5));
  mm::Solver solver = mm::make_solver({3, fully_implicit}, tank(bell(5, 0.1)), tight);
  solver.advance_to(10);
  CHECK_THAT(solver.density().integral(), WithinAbs(1, 1e-5));
  CHECK(solver.steps() < 500);
}

TEST_CASE("A pulse of a thousandth of a call is seen, and a shorter one if asked for",
          "[accuracy]") {
  const auto box = [](double from, double width) {
    return tank([=](double t) { return t >= from && t < from + width ? 1 / width : 0; }, 1);
  };
  for (const mm::Scheme& scheme : schemes({2, 3, 5}, {strategy3, fully_implicit})) {
    for (const double from : {0.0, 1.2345, 7.0, 9.99}) {
      CAPTURE(scheme.name(), from);
      CHECK_THAT(content(scheme, box(from, 0.01), 10, tight), WithinAbs(2, 1e-5));
      CHECK_THAT(content(scheme, box(from, 0.01), 10), WithinAbs(2, 1e-3));
    }
    CHECK_THAT(
        content(scheme, box(3.14159, 5e-4), 10, {.tolerance = 1e-6, .shortest_feature = 4e-4}),
        WithinAbs(2, 1e-5));
  }
}

TEST_CASE("A short bright inflow does not loosen the tolerance", "[accuracy]") {
  const mm::Problem problem{.mesh = support::wall_mesh(1, 50, 30),
                            .velocities = mm::double_gauss(8),
                            .scattering = 10,
                            .absorption = 0.1,
                            .left = mm::inflow([](double, double t) { return t < 1e-6 ? 1e6 : 0; }),
                            .right = mm::vacuum(),
                            .breakpoints = {1e-6}};
  CHECK_THAT(solve({3, fully_implicit}, problem, 20, tight).density()(0.5),
             WithinRel(1.375351e-4, 1e-3));
  CHECK_THAT(solve({3, fully_implicit}, problem, 20,
                   {.tolerance = 1e-6, .error_scale = mm::ErrorScale::present})
                 .density()(0.5),
             WithinRel(1.375351e-4, 1e-5));
}

TEST_CASE("A breakpoint within rounding of its jump works", "[unit]") {
  double added_up = 0;
  for (int n = 0; n < 300; ++n) added_up += 0.001;
  for (const mm::Scheme& scheme : usual_schemes) {
    for (const std::vector<double>& times :
         {std::vector{3 * 0.1}, {0.7 - 0.4}, {added_up}, {0.3, 3 * 0.1}}) {
      mm::Problem problem = tank([](double t) { return t < 0.3 ? 1 : 0; });
      problem.breakpoints = times;
      CAPTURE(scheme.name(), times);
      CHECK_THAT(content(scheme, problem, 1), WithinAbs(0.3, 1e-12));
      CHECK_THAT(content(scheme, problem, 1, {.time_step = 0.05}), WithinAbs(0.3, 1e-12));
    }
  }
}

TEST_CASE("A tolerance survives a kink and a jump that were not declared", "[accuracy]") {
  for (const mm::Scheme& scheme : schemes({2, 3, 4, 5}, {strategy3, fully_implicit})) {
    CAPTURE(scheme.name());
    CHECK_THAT(
        content(scheme, tank([](double t) { return std::max(0.0, 1 - t / 0.585); }), 1, tight),
        WithinRel(0.2925, 1e-5));
    CHECK_THAT(content(scheme, tank([](double t) { return t < 0.675 ? 1 : 0; }), 1, tight),
               WithinRel(0.675, 1e-5));
    CHECK_THAT(content(scheme, tank([](double t) { return t > 0 ? 1 : 0; }), 1, tight),
               WithinRel(1, 1e-5));
    CHECK_THAT(
        content(scheme, tank([](double t) { return std::sqrt(std::abs(t - 0.36)); }), 1, tight),
        WithinRel((0.216 + 0.512) * 2 / 3, 1e-5));
  }
}

TEST_CASE("A function that is changed between calls acts from then on", "[unit]") {
  for (const mm::Scheme& scheme : usual_schemes) {
    for (const mm::Options& options : {tight, mm::Options{}, mm::Options{.time_step = 0.7}}) {
      for (const bool ramps : {false, true}) {
        double power = 0;
        mm::Solver solver = mm::make_solver(
            scheme, tank([&](double t) { return ramps ? 2 * power * (t - 5) : power; }), options);
        solver.advance_to(1);
        solver.advance_to(5);
        power = 1;
        solver.advance_to(6);
        CAPTURE(scheme.name(), options.tolerance.has_value(), options.time_step.has_value(), ramps);
        CHECK_THAT(solver.density().integral(), WithinAbs(1, 1e-9));
      }
    }
  }
}

TEST_CASE("A run can start at any time", "[unit]") {
  for (const mm::Scheme& scheme : usual_schemes) {
    mm::Problem problem = tank([](double t) { return t < 1 ? 1 : 0; });
    problem.breakpoints = {1};
    problem.initial = solve(scheme, problem, 2);
    problem.start_time = 2;
    CHECK(mm::make_solver(scheme, problem).time() == 2);
    CHECK_THAT(content(scheme, problem, 4), WithinAbs(1, 1e-12));
    CHECK_THAT(refusal([&] { return solve(scheme, problem, 1); }), mentions("the present time, 2"));
    for (const double start : {-3.0, 1e6}) {
      problem = tank([=](double t) { return t < start + 1 ? 2 * (t - start) : 0; });
      problem.start_time = start;
      problem.breakpoints = {start + 1};
      CHECK_THAT(content(scheme, problem, start + 3, tight), WithinAbs(1, 1e-6));
    }
  }
  mm::Problem problem = tank([](double t) { return t; });
  problem.absorption = 1;
  problem.start_time = 7;
  CHECK_THAT(mm::steady_state<2>(problem).density().integral(), WithinRel(7, 1e-9));
}

TEST_CASE("A tolerance can be relative to the present size", "[accuracy]") {
  for (const mm::Scheme& scheme : schemes({3, 4, 5}, {strategy3, fully_implicit})) {
    const mm::Options options{.tolerance = 1e-6, .error_scale = mm::ErrorScale::present};
    CAPTURE(scheme.name());
    for (const double t : {20, 100})
      CHECK_THAT(solve(scheme, decay(), t, options).density()(50), WithinRel(std::exp(-t), 1e-5));
  }
}

TEST_CASE("A pulse between breakpoints is kept, or refused if the clock cannot hold it", "[unit]") {
  const auto flash = [](double from, double width) {
    mm::Problem problem =
        tank([=](double t) { return t >= from && t <= from + width ? 1 / width : 0; });
    problem.breakpoints = {from, from + width};
    return problem;
  };
  for (const mm::Scheme& scheme : usual_schemes) {
    for (const mm::Options& options : {tight, mm::Options{}, mm::Options{.time_step = 0.05}}) {
      CAPTURE(scheme.name(), options.tolerance.has_value(), options.time_step.has_value());
      for (const double width : {1e-20, 1e-60})
        CHECK_THAT(content(scheme, flash(0, width), 1, options), WithinAbs(1, 1e-9));
      for (const mm::Problem& problem : {flash(0, 1e-200), flash(0.5, 1e-20), flash(0.5, 3e-16)}) {
        CHECK_THAT(refusal([&] { return content(scheme, problem, 1, options); }),
                   mentions("the pulse from t = "));
      }
    }
  }
}

TEST_CASE("Data that are no function of the time keep the usual step, with a warning", "[unit]") {
  int calls = 0;
  mm::Problem problem = support::cold_slab(4, 1);
  problem.left = mm::inflow([&](double, double) { return ++calls % 7; });
  mm::Solver solver = mm::make_solver({3, fully_implicit}, problem);
  solver.advance_to(1);
  CHECK(solver.steps() == 8);
  CHECK(std::ranges::count(solver.solution().warnings(), mm::Warning::Kind::time,
                           &mm::Warning::kind) == 1);
}
