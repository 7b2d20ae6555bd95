#include "support/common.hpp"

namespace {

mm::ConvergenceTable periodic_study(const mm::Scheme& scheme, double epsilon, Index cells,
                                    const mm::Options& options = {}) {
  const support::Waves exact = support::exact_smooth(mm::gauss_legendre(16), epsilon, 1);
  return mm::convergence_study(
      {cells, 2 * cells},
      [&](Index n) { return solve(scheme, support::smooth(n, epsilon), 1, options); },
      [&](double x) { return exact.density(x); }, [&](double x) { return exact.current(x); });
}

mm::ConvergenceTable inflow_study(const mm::Scheme& scheme, double epsilon, Index cells,
                                  mm::Wall wall = mm::Wall::upwind,
                                  const mm::Options& options = {}) {
  constexpr double end = 1;
  const support::Exponential exact(mm::double_gauss(8), epsilon);
  return mm::convergence_study(
      {cells, 2 * cells},
      [&](Index n) {
        return solve(scheme, exact.problem(mm::Mesh::uniform(0, 2, n), wall), end, options);
      },
      [&](double x) { return exact.density(x, end); },
      [&](double x) { return exact.current(x, end); });
}

}  // namespace

TEST_CASE("The nine schemes have their order on a periodic mesh", "[convergence]") {
  for (const mm::Scheme& scheme : schemes({1, 2, 3})) {
    for (const double epsilon : {0.5, 1e-2, 1e-6}) {
      CAPTURE(scheme.name(), epsilon);
      check_order(periodic_study(scheme, epsilon, 40), scheme.order);
    }
  }
}

TEST_CASE("The nine schemes have their order under time-dependent inflow", "[convergence]") {
  for (const mm::Scheme& scheme : schemes({1, 2, 3})) {
    for (const double epsilon : {0.5, 1e-2, 1e-6}) {
      for (const mm::Wall wall : {mm::Wall::upwind, mm::Wall::close_loop}) {
        CAPTURE(scheme.name(), epsilon, wall);
        check_order(inflow_study(scheme, epsilon, 32, wall), scheme.order);
      }
    }
  }
}

TEST_CASE("Orders 4 and 5 are observed in three regimes", "[convergence]") {
  for (const mm::Scheme& scheme :
       schemes({4, 5}, {strategy1, strategy2, strategy3, fully_implicit})) {
    for (const double epsilon : {0.5, 1e-2, 1e-6}) {
      CAPTURE(scheme.name(), epsilon);
      check_order(periodic_study(scheme, epsilon, 20), scheme.order);
      check_order(inflow_study(scheme, epsilon, 8), scheme.order);
    }
  }
}

TEST_CASE("FullyImplicit has its order at half a cell a step for any epsilon", "[convergence]") {
  std::vector<mm::Scheme> choices = schemes({1, 2, 3, 4, 5}, {fully_implicit});
  for (const int order : {1, 2}) choices.push_back({order, fully_implicit, {imex_bdf, order}});
  for (const mm::Scheme& scheme : choices) {
    for (const double epsilon : {1.0, 1e-2, 1e-3, 1e-6, 1e-12}) {
      CAPTURE(scheme.name(), epsilon);
      CHECK(mm::make_solver(scheme, support::cold_slab(8, epsilon)).time_step() == 1.0 / 16);
      check_order(inflow_study(scheme, epsilon, scheme.order < 4 ? 32 : 16), scheme.order);
    }
  }
}

TEST_CASE("With walls epsilon = 1e-14 is as accurate as 1e-9", "[ap]") {
  for (const mm::Scheme& scheme :
       schemes({1, 2, 3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    const auto thick = inflow_study(scheme, 1e-9, 10).rows.back();
    const auto thicker = inflow_study(scheme, 1e-14, 10).rows.back();
    CAPTURE(scheme.name());
    CHECK_THAT(thicker.density_error, WithinRel(thick.density_error, 1e-3));
    CHECK_THAT(thicker.current_error, WithinRel(thick.current_error, 1e-3));
  }
}

TEST_CASE("The options that change the scheme keep its order", "[convergence]") {
  for (const mm::Scheme& scheme : schemes({2, 3})) {
    for (const double epsilon : {0.5, 1e-6}) {
      CAPTURE(scheme.name(), epsilon);
      check_order(inflow_study(scheme, epsilon, 32, mm::Wall::upwind, {.mirrored_fluxes = true}),
                  scheme.order);
      for (const mm::Start start :
           {mm::Start::bdf_ramp, mm::Start::runge_kutta_same_order, mm::Start::graded}) {
        check_order(periodic_study(scheme, epsilon, 40, {.start = start}), scheme.order);
      }
      const auto varying = [&](Index cells) {
        mm::Problem problem = support::varying_scattering(cells, epsilon);
        problem.absorption = [](double x) { return 1 + std::cos(x); };
        return solve(scheme, problem, 1,
                     {.nodal_cross_sections = true, .implicit_absorption = true});
      };
      check_order(mm::convergence_study({40, 80}, varying), scheme.order);
    }
  }
}

TEST_CASE("Every time scheme has its order on a fixed mesh", "[convergence]") {
  const mm::Problem problem =
      support::Exponential(mm::double_gauss(4), 0.7, 1.2).problem(mm::Mesh::uniform(0, 2, 4));
  for (const mm::Scheme& scheme : all_schemes()) {
    if (scheme.order != 2) continue;
    const int steps = scheme.time.family == radau ? 8 : 160;
    const auto run = [&](int parts) {
      return solve(scheme, problem, 1, {.time_step = 1.0 / (steps * parts)});
    };
    const mm::Solution middle = run(2);
    CAPTURE(scheme.name());
    CHECK(std::log2(distance(run(1), middle) / distance(middle, run(4))) >
          scheme.time.order() - 0.25);
  }
}

TEST_CASE("A manufactured source that varies in x and v and t is met at third order",
          "[convergence]") {
  // f = (1 + eps v) sin(x - t), with sigma_s = 2 + sin x and sigma_a = 1.
  constexpr double epsilon = 0.3;
  const auto pose = [](Index cells) -> mm::Problem {
    return {.mesh = support::circle(cells),
            .velocities = mm::gauss_legendre(4),
            .epsilon = epsilon,
            .scattering = [](double x) { return 2 + std::sin(x); },
            .absorption = 1,
            .source =
                [](double x, double v, double t) {
                  return (1 + epsilon * v) *
                             ((v / epsilon - 1) * std::cos(x - t) + std::sin(x - t)) +
                         (2 + std::sin(x)) * v / epsilon * std::sin(x - t);
                },
            .initial = [](double x, double v) { return (1 + epsilon * v) * std::sin(x); }};
  };
  for (const mm::Scheme& scheme : schemes({3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    CAPTURE(scheme.name());
    check_order(
        mm::convergence_study(
            {20, 40}, [&](Index cells) { return solve(scheme, pose(cells), 1); },
            [](double x) { return std::sin(x - 1); }, [](double x) { return std::sin(x - 1) / 3; }),
        3);
  }
}

TEST_CASE("The cold slab is third order with the default options", "[convergence]") {
  const auto error = [](mm::StrategyKind strategy, Index cells) {
    return mm::l1_error(solve({3, strategy}, support::cold_slab(cells, 1e-9), 0.5).density(),
                        [](double x) { return support::exact_cold_slab(x, 0.5); });
  };
  for (const mm::StrategyKind strategy : {strategy3, fully_implicit}) {
    CHECK(error(strategy, 160) < 1e-7);
    CHECK(std::log2(error(strategy, 20) / error(strategy, 80)) / 2 > 2.9);
  }
  for (const mm::StrategyKind strategy : {strategy1, strategy2}) {
    CHECK(std::log2(error(strategy, 20) / error(strategy, 40)) > 2.9);
  }
}

TEST_CASE("The graded start keeps orders 4 and 5 through an initial layer", "[convergence]") {
  for (const mm::Scheme& scheme : schemes({4, 5}, {strategy3, fully_implicit})) {
    const auto error = [&](Index cells) {
      return mm::l1_error(solve(scheme, support::cold_slab(cells, 1e-14), 0.5).density(),
                          [](double x) { return support::exact_cold_slab(x, 0.5); });
    };
    CAPTURE(scheme.name());
    CHECK(std::log2(error(40) / error(80)) > scheme.order - 0.2);
  }
}
