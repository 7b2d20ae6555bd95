#include "support/common.hpp"

TEST_CASE("The half-space wall gives Hopf's constant at every order", "[accuracy]") {
  const auto hopf = [](double) { return support::published::hopf_constant; };
  for (int order = 1; order <= 5; ++order) {
    for (const double epsilon : {1e-3, 1e-6, 1e-10}) {
      const mm::Problem problem =
          support::milne(mm::Mesh::uniform(0, 1, 20), epsilon, mm::Wall::half_space);
      CAPTURE(order, epsilon);
      CHECK(mm::max_error(mm::steady_state(order, problem).density(), hopf) < 1e-5);
      if (epsilon < 1e-3)
        CHECK(mm::max_error(solve({order, strategy3}, problem, 8).density(), hopf) < 1e-5);
    }
  }
}

TEST_CASE("The half-space wall is never much worse than the plain one", "[accuracy]") {
  double worst = 0;
  for (const double absorption : {0.0, 1.0, 100.0, 1e4}) {
    for (const double epsilon : {1.0, 0.3, 0.1, 0.05, 0.03, 0.02, 0.014, 0.01, 0.007, 0.005, 0.003,
                                 1e-3, 1e-4, 1e-6, 1e-8}) {
      const auto pose = [&](const mm::Mesh& mesh, mm::Wall wall) {
        mm::Problem problem = support::milne(mesh, epsilon, wall);
        problem.absorption = absorption;
        return problem;
      };
      const mm::Field resolved =
          mm::steady_state<5>(pose(support::wall_mesh(1, 160, 20 / epsilon), mm::Wall::upwind))
              .density();
      const mm::Mesh interior = mm::Mesh::uniform(0.1, 0.9, 16);
      for (int order = 1; order <= 5; ++order) {
        const auto error = [&](mm::Wall wall) {
          const mm::Field density =
              mm::steady_state(order, pose(mm::Mesh::uniform(0, 1, 20), wall)).density();
          return mm::l1_error(density.projected(interior, order),
                              [&](double x) { return resolved(x); });
        };
        const double ratio = error(mm::Wall::half_space) / error(mm::Wall::upwind);
        CAPTURE(absorption, epsilon, order);
        CHECK(ratio < 2);
        worst = std::max(worst, ratio);
      }
    }
  }
  SUCCEED("worst ratio " << worst);
}

TEST_CASE("A half-space wall reports the user's own inflow", "[unit]") {
  const mm::Solution solution =
      mm::steady_state<2>(support::milne(mm::Mesh::uniform(0, 1, 20), 1e-6, mm::Wall::half_space));
  CHECK_THAT(solution.wall_currents(mm::Side::right).incoming, WithinRel(1.0 / 6, 1e-14));
  CHECK_THAT(solution.wall_currents(mm::Side::right).outgoing, WithinRel(1.0 / 6, 1e-12));
}
