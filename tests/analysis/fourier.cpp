#include <micromacro/analysis/fourier.hpp>

#include "support/legendre.hpp"
#include "support/random_layers.hpp"
#include "support/random_problem.hpp"

namespace {

/// A periodic slab of that medium.
mm::Problem ring(const mm::UniformMedium& medium, Index cells) {
  return {.mesh = mm::Mesh::uniform(0, medium.width * static_cast<double>(cells), cells),
          .velocities = medium.velocities,
          .epsilon = medium.epsilon,
          .scattering = medium.scattering,
          .absorption = medium.absorption};
}

}  // namespace

TEST_CASE("The eigenvalues depend only on alpha and beta and gamma", "[unit]") {
  Random random(27);
  const std::vector<mm::Scheme> choices = all_schemes();
  for (int trial = 0; trial < 25; ++trial) {
    const mm::Scheme scheme = pick(random, choices);
    const double alpha = random.log_uniform(1e-2, 10);
    const double beta = random.log_uniform(1e-2, 1);
    const double gamma = random.chance(0.3) ? 0 : random.log_uniform(0.1, 3);
    const double xi = random.uniform(-3, 3);
    // Power sums fix the eigenvalues, and stay well conditioned where those coincide.
    const auto power_sums = [&](double epsilon, double h) {
      const Eigen::ArrayXcd values =
          mm::FourierAnalysis(scheme, {mm::gauss_legendre(3), epsilon, epsilon / (alpha * h),
                                       gamma / (epsilon * h), h})
              .eigenvalues(beta * epsilon * h, xi);
      return Eigen::Vector3cd(values.sum(), values.square().sum(), values.cube().sum());
    };
    const Eigen::Vector3cd unit = power_sums(1, 1);
    CAPTURE(scheme.name(), alpha, beta, gamma);
    CHECK((power_sums(random.log_uniform(1e-6, 1), random.log_uniform(1e-3, 1)) - unit).norm() <
          1e-10 * unit.norm());
  }
}

TEST_CASE("The Fourier limits of first order have their closed forms", "[unit]") {
  // Thick telegraph cells give the explicit heat equation, and thick Strategy 3 the implicit one.
  const mm::UniformMedium thick{mm::telegraph(), 1e-7, 3, 0, 0.1};
  for (const mm::StrategyKind strategy : {strategy1, strategy2}) {
    CHECK_THAT(mm::FourierAnalysis({1, strategy}, thick).largest_stable_step(8),
               WithinRel(0.5 * 3 * 0.01, 2e-3));
  }
  CHECK(mm::FourierAnalysis({1}, thick).largest_stable_step(8) == HUGE_VAL);
  CHECK_THAT(mm::FourierAnalysis({1}, thick).spectral_radius(0.06, std::numbers::pi),
             WithinRel(1 / (1 + 4 * 0.06 / 0.03), 1e-5));
}

TEST_CASE("The Fourier limit is the first one when far longer steps are stable again", "[unit]") {
  const mm::FourierAnalysis analysis({2}, {mm::gauss_legendre(2), 1, 1, 0, 0.125});
  REQUIRE(analysis.is_stable(100, 8));
  const double limit = analysis.largest_stable_step(8);
  CHECK(analysis.is_stable(limit, 8));
  CHECK_FALSE(analysis.is_stable(1.002 * limit, 8));
}

TEST_CASE("The paper's fitted steps are stable for 16 ordinates", "[stability]") {
  for (const mm::Scheme& scheme : schemes({1, 2, 3})) {
    for (const double alpha : {1e-5, 3e-3, 3e-2, 0.3, 3.0, 1e3}) {
      const mm::UniformMedium medium{.epsilon = 0.1 * alpha, .width = 0.1};
      const double dt = mm::published_time_step(scheme, ring(medium, 1));
      CAPTURE(scheme.name(), alpha);
      CHECK(mm::FourierAnalysis(scheme, medium).is_stable(dt, 8));
    }
  }
  const mm::UniformMedium two{mm::telegraph(), 1e-6};
  CHECK_FALSE(mm::FourierAnalysis({1, strategy1}, two)
                  .is_stable(mm::published_time_step({1, strategy1}, ring(two, 1))));
}

TEST_CASE("The solver is stable 5% under the Fourier limit and unstable 5% over it",
          "[stability]") {
  std::vector<mm::Scheme> choices = schemes({1, 2, 3, 4, 5});
  for (const mm::StrategyKind strategy : {strategy1, strategy2, strategy3}) {
    for (const int order : {2, 3}) choices.push_back({order, strategy, {imex_rk, order}});
  }
  Random random(28);
  for (const mm::Scheme& scheme : choices) {
    for (const double epsilon : {1.0, scheme.strategy == strategy3 ? 0.1 : 1e-4}) {
      const mm::UniformMedium medium{mm::gauss_legendre(random.integer(3, 5)), epsilon, 1,
                                     pick<double>(random, {0, 2}), 0.125};
      const double limit = mm::FourierAnalysis(scheme, medium).largest_stable_step(8);
      mm::Problem problem = ring(medium, 8);
      problem.initial = noise(random, problem);
      CAPTURE(scheme.name(), epsilon, medium.absorption, limit);
      mm::Solver under = mm::make_solver(scheme, problem, {.time_step = 0.95 * limit});
      const double initial = under.solution().energy();
      under.advance_to(20000 * limit);
      CHECK(under.solution().energy() < initial);
      CHECK_THROWS_AS(solve(scheme, problem, 20000 * limit, {.time_step = 1.05 * limit}),
                      mm::SolveFailure);
      CHECK(mm::make_solver(scheme, problem).time_step() <= limit);
    }
  }
}

TEST_CASE("The safe step is within the Fourier limit for any velocity set", "[stability]") {
  Random random(29);
  const std::vector<mm::Scheme> choices = all_schemes();
  for (int trial = 0; trial < 150; ++trial) {
    const mm::Scheme scheme = pick(random, choices);
    const mm::UniformMedium medium{random_velocities(random), 1, random.log_uniform(0.02, 1e4),
                                   random.chance(0.6) ? 0 : random.log_uniform(0.01, 100)};
    const mm::Options options{.implicit_absorption = random.chance(0.3)};
    const double dt = std::min(mm::stable_time_step(scheme, ring(medium, 10), options), 1e4);
    CAPTURE(trial, scheme.name(), medium.scattering, medium.absorption, dt);
    CHECK(mm::FourierAnalysis(scheme, medium, options).is_stable(dt, 10));
  }
}

TEST_CASE("The safe step is within the Fourier limit in a void", "[stability]") {
  Random random(34);
  for (const mm::Scheme& scheme : schemes({1, 2, 3, 4, 5}, {strategy1, strategy3})) {
    for (int trial = 0; trial < (scheme.order == 3 ? trials(10, 20) : trials(2, 4)); ++trial) {
      const mm::UniformMedium medium{trial == 0 ? mm::telegraph() : random_velocities(random), 1,
                                     0};
      const double dt = mm::stable_time_step(scheme, ring(medium, 40));
      CAPTURE(trial, scheme.name(), dt);
      CHECK(mm::FourierAnalysis(scheme, medium).is_stable(dt, 40));
    }
  }
}

TEST_CASE("The Fourier analysis damps a wave as the equation does", "[unit]") {
  const mm::Quadrature velocities = mm::gauss_legendre(4);
  const auto size_at = [&](double t) {
    support::Waves exact;
    exact.add(velocities, 0.1, t, 1, 1, 0, gauss_kernel(velocities, 0.7));
    return exact.density(0);
  };
  const mm::FourierAnalysis analysis({3, fully_implicit}, {.velocities = velocities,
                                                           .epsilon = 0.1,
                                                           .width = 0.05,
                                                           .phase = mm::henyey_greenstein(0.7)});
  CHECK_THAT(analysis.spectral_radius(0.01, 0.05), WithinAbs(size_at(2.01) / size_at(2), 1e-9));
}

TEST_CASE("The safe step is within the Fourier limit for any phase function", "[stability]") {
  Random random(12);
  for (int trial = 0; trial < trials(30, 600); ++trial) {
    const mm::Scheme scheme = pick(random, schemes({1, 2, 3}));
    const mm::UniformMedium medium{.velocities = mm::double_gauss(2 * Index{random.integer(1, 3)}),
                                   .epsilon = random.log_uniform(1e-4, 10),
                                   .phase = random_phase(random, 0.99)};
    const double safe = mm::stable_time_step(scheme, {.mesh = mm::Mesh::uniform(0, 8, 8),
                                                      .velocities = medium.velocities,
                                                      .epsilon = medium.epsilon,
                                                      .phase = medium.phase});
    CAPTURE(trial, scheme.name(), medium.epsilon, medium.phase.moment(1));
    CHECK(mm::FourierAnalysis(scheme, medium).is_stable(std::min(safe, 100.0), 8));
  }
}
