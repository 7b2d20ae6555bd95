#include "support/random_problem.hpp"

TEST_CASE("The limiter damps a slope by its formula and keeps the averages", "[unit]") {
  // u = x on the first of two cells. Its jumps are 0 and 1 in value and 1 and 1 in slope, and
  // |u - 1/4| reaches 3/4. So s_0 = 2/3 and s_1 = 4.
  const mm::Field u =
      mm::Field::project(mm::Mesh::uniform(0, 2, 2), 2, [](double x) { return x < 1 ? x : 0; });
  const mm::Field limited = mm::limit_oscillations(u, [](Index) { return 0.3; });
  CHECK(limited.cell_averages() == u.cell_averages());
  CHECK_THAT(limited.coefficients()(1, 0), WithinRel(0.5 * std::exp(-0.3 * 14 / 3), 1e-14));
}

TEST_CASE("A limited run conserves mass", "[unit]") {
  Random random(23);
  for (const mm::Scheme& scheme :
       schemes({2, 3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    for (const mm::Limiter limiter : {mm::Limiter::after_step, mm::Limiter::before_micro}) {
      mm::Solver solver =
          mm::make_solver(scheme, random_problem(random, 12, 1e-3), {.limiter = limiter});
      solver.advance_to(40 * solver.time_step());
      CAPTURE(scheme.name(), limiter);
      CHECK(solver.balance().residual < 1e-12);
    }
  }
}

TEST_CASE("The limiter keeps the order on smooth data in every regime", "[accuracy]") {
  for (const double epsilon : {0.5, 1e-2, 1e-6}) {
    const support::Waves exact = support::exact_smooth(mm::gauss_legendre(16), epsilon, 0.5);
    for (const mm::Scheme& scheme : schemes({2, 3})) {
      for (const mm::Limiter limiter : {mm::Limiter::after_step, mm::Limiter::before_micro}) {
        if (scheme.strategy == strategy1 && limiter == mm::Limiter::before_micro) continue;
        CAPTURE(scheme.name(), epsilon, limiter);
        check_order(mm::convergence_study(
                        {40, 80},
                        [&](Index cells) {
                          return solve(scheme, support::smooth(cells, epsilon), 0.5,
                                       {.limiter = limiter});
                        },
                        [&](double x) { return exact.density(x); },
                        [&](double x) { return exact.current(x); }),
                    scheme.order);
      }
    }
  }
}

TEST_CASE("The limiter cuts the overshoot of the Riemann problem", "[accuracy]") {
  const mm::Problem problem = support::riemann(80, 0.7);
  for (const mm::Scheme& scheme : schemes({2, 3}, {strategy2, strategy3})) {
    const auto overshoot = [&](mm::Limiter limiter) {
      return support::riemann_overshoot(solve(scheme, problem, 0.15,
                                              {.time_step = support::riemann_step(scheme, problem),
                                               .start = mm::Start::runge_kutta,
                                               .limiter = limiter}));
    };
    const double plain = overshoot(mm::Limiter::none);
    CAPTURE(scheme.name());
    CHECK(plain > 1e-3);
    const double cut = scheme.order == 2 ? 2 : 5;
    CHECK(plain / overshoot(mm::Limiter::after_step) >= cut);
    // The paper has the other placement for Strategy 2 only.
    if (scheme.strategy == strategy2) CHECK(plain / overshoot(mm::Limiter::before_micro) >= cut);
  }
}
