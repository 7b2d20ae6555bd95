#include "support/thermal.hpp"

using support::Marshak;

TEST_CASE("A refined Marshak wave meets a separate implementation", "[accuracy]") {
  const mm::Solver solver =
      run_to(Marshak::time, thermal::scheme(3), Marshak::on(50), {.tolerance = 1e-2});
  const mm::Field heat = heat_of(solver).temperature();
  CHECK_THAT(heat(0.08), WithinAbs(Marshak::temperature, 2e-4));
  CHECK_THAT(solver.balance().content, WithinRel(Marshak::energy, 1e-3));
  CHECK(heat(0.1425) > 0.3);
  CHECK(heat(0.1445) < 0.3);
}

TEST_CASE("A Marshak wave crosses thick cells at its speed, and within its data", "[accuracy]") {
  for (int order = 2; order <= 5; ++order) {
    for (const double cold : {1e-3, 1e-6}) {
      CAPTURE(order, cold);
      mm::Solver solver =
          thermal::make_solver(thermal::scheme(order), Marshak::on(20, cold), {.tolerance = 2e-2});
      for (double t = 1.0 / 64 * Marshak::time; t <= Marshak::time; t *= 2) {
        solver.advance_to(t);
        const thermal::Solution now = heat_of(solver);
        const auto [least, most] = extremes(now.temperature());
        CHECK(least >= 0);
        CHECK(most < 1.001);
        CHECK(extremes(now.radiation_temperature()).second < 1.001);
        // The bounds are not met by cutting energy off.
        CHECK_THAT(0.3 * now.temperature().integral() + now.density().integral(),
                   WithinRel(solver.balance().content, 1e-3));
      }
      CHECK_THAT(solver.balance().content, WithinRel(Marshak::energy, 1e-2));
      CHECK(solver.balance().residual < 1e-11);
    }
  }
}

TEST_CASE("A Marshak wave from the right wall is the mirror image", "[accuracy]") {
  for (int order = 2; order <= 5; ++order) {
    thermal::Problem problem = Marshak::on(20);
    // Error control watches one ordinate, and so would take other steps.
    const auto heat = [&] {
      return heat_of(run_to(2, thermal::scheme(order), problem, {.time_step = 0.02})).temperature();
    };
    const mm::Field from_left = heat();
    std::swap(problem.stack.left, problem.stack.right);
    const mm::Field from_right = heat();
    for (double x = 0.001; x < 0.2; x += 0.004)
      CHECK_THAT(from_right(0.2 - x), WithinAbs(from_left(x), 1e-9));
  }
}

TEST_CASE("A step that does not converge is taken in shorter ones", "[unit]") {
  const mm::Solver solver =
      run_to(Marshak::time, thermal::scheme(3), Marshak::on(20), {.time_step = 5.0});
  CHECK(thermal::work(solver).retried > 0);
  CHECK(solver.steps() < 100);
  CHECK_THAT(solver.balance().content, WithinRel(Marshak::energy, 1e-2));
}

TEST_CASE("An automatic solve of a Marshak wave is within its stated error", "[accuracy]") {
  const mm::Answer answer = thermal::solve(
      Marshak::on(1).stack,
      {.accuracy = 1e-2, .times = {Marshak::time}, .velocities = mm::double_gauss(8)});
  CHECK(answer.is_accurate());
  const mm::Solver fine =
      run_to(Marshak::time, thermal::scheme(3), Marshak::on(50), {.tolerance = 2e-2});
  const mm::Field rho = answer.solution().density();
  CHECK(mm::detail::l1_distance(rho, fine.density()) < answer.density_error * rho.integral());
  CHECK_THAT(thermal::Solution(answer.solution()).temperature()(0.08),
             WithinAbs(Marshak::temperature, 1e-3));
}
