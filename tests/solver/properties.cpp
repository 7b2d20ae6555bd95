#include <future>
#include <utility>

#include "support/random_problem.hpp"

namespace {

mm::Solver after_steps(const mm::Scheme& scheme, const mm::Problem& problem, int steps,
                       const mm::Options& options = {}) {
  mm::Solver solver = mm::make_solver(scheme, problem, options);
  solver.advance_to(steps * solver.time_step());
  return solver;
}

/// A scheme whose order is the same in time and space.
mm::Scheme random_scheme(Random& random) {
  std::vector<mm::Scheme> choices =
      schemes({1, 2, 3, 4, 5}, {strategy1, strategy2, strategy3, fully_implicit});
  for (const mm::Scheme& scheme : schemes({2, 3}))
    choices.push_back({scheme.order, scheme.strategy, {imex_rk, scheme.order}});
  return pick(random, choices);
}

}  // namespace

TEST_CASE("The balance closes on random problems with every kind of wall", "[unit]") {
  Random random(4);
  double worst = 0;
  for (int trial = 0; trial < trials(200, 200); ++trial) {
    const mm::Scheme scheme = random_scheme(random);
    const mm::Problem problem =
        random_problem(random, random.integer(1, 20), 1e-9, walls_for(scheme));
    const mm::Options options{.implicit_absorption = random.chance(0.3),
                              .mirrored_fluxes = random.chance(0.3)};
    mm::Solver solver = mm::make_solver(scheme, problem, options);
    double circled = 0;
    double before = 0;
    solver.advance_to(40 * solver.time_step(), [&](const mm::Solver& now) {
      circled += (now.time() - std::exchange(before, now.time())) * std::abs(now.current()(0));
    });
    const mm::Balance balance = solver.balance();
    // The residual is relative to what crosses the walls, among other terms. On a ring that flow
    // cancels and is no term, but its rounding remains, and in a void it is of order 1 / epsilon.
    const bool is_ring = problem.left.kind == mm::Boundary::Kind::periodic;
    const double rounding = is_ring ? 0x1p-50 * circled : 0;  // the data are of size 1
    CAPTURE(trial, scheme.name(), problem.epsilon, circled);
    CHECK(balance.residual < std::max(1e-11, rounding));
    worst = std::max(worst, balance.residual);
  }
  SUCCEED("worst residual " << worst);
}

TEST_CASE("Each term of the balance has its exact value", "[unit]") {
  // The steady state of the streaming and absorption in each direction is known, and so are the
  // rates.
  mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 40),
                      .velocities = mm::telegraph(),
                      .scattering = 0,
                      .absorption = 1,
                      .source = 1,
                      .left = mm::inflow(3.0),
                      .right = mm::vacuum(),
                      .initial = [](double x, double v) {
                        return v > 0 ? 1 + 2 * std::exp(-x) : 1 - std::exp(x - 1);
                      }};
  const double decay = std::exp(-1);
  for (const mm::Scheme& scheme : schemes({4}, {strategy1, strategy2, strategy3, fully_implicit})) {
    for (const bool mirrored : {false, true}) {
      mm::Solver solver = mm::make_solver(scheme, problem, {.mirrored_fluxes = mirrored});
      solver.advance_to(2);
      const mm::Balance balance = solver.balance();
      CHECK_THAT(balance.entered, WithinAbs(2 + decay, 1e-7));
      CHECK_THAT(balance.left, WithinAbs(1 + 2 * decay, 1e-7));
      CHECK_THAT(balance.leakage[0], WithinAbs(-2 - decay, 1e-7));
      CHECK_THAT(balance.absorbed, WithinAbs(3 - decay, 1e-7));
      CHECK_THAT(balance.emitted, WithinAbs(2, 1e-11));
      CHECK_THAT(balance.content, WithinAbs((3 - decay) / 2, 1e-7));
      const mm::WallCurrents left = solver.solution().wall_currents(mm::Side::left);
      CHECK_THAT(left.incoming, WithinAbs(1.5, 1e-14));
      CHECK_THAT(left.outgoing, WithinAbs((1 - decay) / 2, 1e-7));
    }
  }
}

TEST_CASE("The mean of g stays at round-off in a void", "[unit]") {
  mm::Problem problem = support::ill_prepared(9, 0.1);
  problem.scattering = 0;
  for (const mm::Scheme& scheme : schemes({1, 2, 3})) {
    const mm::Solver solver = after_steps(scheme, problem, 20000);
    const mm::Solution solution = solver.solution();
    Eigen::MatrixXd mean = 0 * solution.micro(0).coefficients();
    for (Index q = 0; q < 16; ++q)
      mean += problem.velocities.weights()[q] * solution.micro(q).coefficients();
    CHECK(largest(mean) < 1e-14 * largest(solution.micro(0).coefficients()));
    CHECK(solver.balance().residual < 1e-11);
  }
}

TEST_CASE("A mirror agrees with the doubled domain to truncation error", "[accuracy]") {
  for (const mm::Scheme& scheme :
       schemes({2, 3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    for (const double epsilon : {1.0, 1e-6}) {
      const auto difference = [&](Index cells) {
        mm::Problem half = support::gaussian_pulse(2 * cells, epsilon, 8);
        const mm::Field whole = solve(scheme, half, 0.5).density();
        half.mesh = mm::Mesh::uniform(0, 4, cells);
        half.left = half.right = mm::reflective();
        return mm::l1_error(solve(scheme, half, 0.5).density(), [&](double x) { return whole(x); });
      };
      CAPTURE(scheme.name(), epsilon);
      CHECK(difference(40) < std::pow(0.1, scheme.order + 1));
      CHECK(difference(80) < difference(40) / std::pow(2, scheme.order - 0.2));
    }
  }
}

TEST_CASE("The solution is linear in the initial data and the source and the inflow", "[unit]") {
  Random random(5);
  for (int trial = 0; trial < trials(24, 40); ++trial) {
    const mm::Scheme scheme = random_scheme(random);
    mm::Problem problem = random_problem(random, random.integer(1, 12), 1e-4, walls_for(scheme));
    const Ripple first(random);
    const Ripple second(random);
    const auto run = [&](double a, double b) {
      const auto data = [=](double x, double v, double t) {
        return a * first(x, v, t) + b * second(x, v, t);
      };
      problem.source = data;
      problem.initial = [=](double x, double v) { return data(x, v, 1); };
      problem.left.data = problem.right.data = [=](double v, double t) { return data(2, v, t); };
      // Steps that follow the data would not be the same in the three runs.
      const double dt = mm::make_solver(scheme, problem).time_step();
      return modes_of(
          after_steps(scheme, problem, 10, {.time_step = dt, .start = mm::Start::graded})
              .solution());
    };
    CAPTURE(trial, scheme.name());
    CHECK(largest(run(2, -3) - 2 * run(1, 0) + 3 * run(0, 1)) < 1e-10);
  }
}

TEST_CASE("Rescaling epsilon with the cross sections and time changes nothing", "[unit]") {
  Random random(6);
  for (int trial = 0; trial < trials(24, 40); ++trial) {
    const mm::Scheme scheme = random_scheme(random);
    const mm::Problem problem =
        random_problem(random, random.integer(1, 12), 1e-4, walls_for(scheme));
    const double k = random.log_uniform(1e-6, 1e6);
    mm::Problem scaled = problem;
    scaled.epsilon *= k;
    scaled.scattering = [&](double x) { return k * problem.scattering(x); };
    scaled.absorption = [&](double x) { return problem.absorption(x) / k; };
    scaled.source = [&](double x, double v, double t) { return problem.source(x, v, t / k) / k; };
    scaled.left.data = [&](double v, double t) { return problem.left.data(v, t / k); };
    scaled.right.data = [&](double v, double t) { return problem.right.data(v, t / k); };
    // The close-loop wall's penalty is a velocity, fixed at 1, and so does not scale.
    if (problem.right.wall == mm::Wall::close_loop) continue;
    const double dt = mm::make_solver(scheme, problem).time_step();
    const auto run = [&](const mm::Problem& posed, double step) {
      return after_steps(scheme, posed, 10,
                         {.time_step = step, .start = mm::Start::runge_kutta_same_order})
          .solution();
    };
    CAPTURE(trial, scheme.name(), k);
    const mm::Solution plain = run(problem, dt);
    CHECK(distance(plain, run(scaled, k * dt)) < 1e-10 * largest(modes_of(plain)));
  }
}

TEST_CASE("Solvers on separate threads do not interfere", "[unit]") {
  Random random(7);
  std::vector<mm::Solver> alone;
  std::vector<std::future<mm::Solver>> together;
  const auto run = [](mm::Solver solver) {
    solver.advance_to(200 * solver.time_step());
    return solver;
  };
  for (const mm::Scheme& scheme : schemes({2, 3}, {strategy1, strategy3, fully_implicit})) {
    alone.push_back(mm::make_solver(scheme, random_problem(random, 20, 1e-3)));
  }
  together.reserve(alone.size());
  for (const mm::Solver& solver : alone)
    together.push_back(std::async(std::launch::async, run, solver));
  for (std::size_t i = 0; i < alone.size(); ++i) {
    CHECK(distance(run(alone[i]).solution(), together[i].get().solution()) == 0);
  }
}

TEST_CASE("Threads within a solver give the same result to round-off", "[unit]") {
  for (const mm::Scheme& scheme : schemes({2}, {strategy1, strategy2, strategy3, fully_implicit})) {
    for (const bool periodic : {false, true}) {
      if (is_brief() && (periodic || scheme.strategy < strategy3)) continue;
      mm::Problem problem = support::two_materials(63, mm::Wall::upwind);
      problem.initial = [](double x) { return std::sin(40 * x); };
      if (periodic) {
        // Thick cells too, so that the implicit coupling reaches from one thread's cells to
        // another's.
        problem.left = problem.right = mm::periodic();
        problem.scattering = 1e-3;
        problem.epsilon = 1e-12;
      }
      const auto run = [&](int threads) {
        return after_steps(scheme, problem, 6,
                           {.start = mm::Start::runge_kutta, .threads = threads})
            .solution();
      };
      CHECK(distance(run(1), run(3)) < 1e-12);
    }
  }
}
