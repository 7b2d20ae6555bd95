// Against solutions that others have published.
#include "support/common.hpp"

namespace {

double worst_miss(const mm::Field& density, const std::vector<support::published::Point>& points) {
  double worst = 0;
  for (const auto& [x, value] : points) worst = std::max(worst, std::abs(density(x) - value));
  return worst;
}

}  // namespace

TEST_CASE("The Gaussian pulse of Bennett and McClarren", "[accuracy]") {
  mm::MicroMacroSolver<3, mm::Strategy3> solver(support::gaussian_pulse(160, 1, 32));
  solver.advance_to(1);
  CHECK(worst_miss(solver.density(), support::published::gaussian_pulse_at_1) < 1e-5);
}

TEST_CASE("The square source of Bennett and McClarren", "[accuracy]") {
  const mm::Problem problem{
      .mesh = mm::Mesh::uniform(0, 11, 110),
      .velocities = mm::double_gauss(32),
      .source = [](double x, double t) { return x < 0.5 && t < 5 ? 1.0 : 0.0; },
      .left = mm::reflective(),
      .right = mm::vacuum(),
      .breakpoints = {5}};
  for (const mm::Scheme& scheme : schemes({3}, {strategy3, fully_implicit})) {
    const mm::Field density = solve(scheme, problem, 10).density();
    CHECK(worst_miss(density, support::published::square_source_at_10) < 1e-4);
    CHECK_THAT(density.integral(), WithinRel(2.5, 1e-8));
  }
}

TEST_CASE("Reed's problem against Warsa", "[accuracy]") {
  CHECK(worst_miss(mm::steady_state<3>(support::reed(160)).density(), support::published::reed) <
        1e-5);
}

TEST_CASE("The exit distributions of Garcia and Siewert", "[accuracy]") {
  for (const auto& [mu, reflected, transmitted] : support::published::garcia_siewert) {
    const mm::Solution solution =
        mm::steady_state<4>(support::lit_slab(5, 60, mm::double_gauss(32).observing({mu})));
    CHECK_THAT(solution.distribution(32)(0), WithinAbs(reflected, 1e-5));
    CHECK_THAT(solution.distribution(33)(5), WithinAbs(transmitted, 1e-5));
  }
}

TEST_CASE("The exact solutions that the tests use meet their published values", "[unit]") {
  const mm::Quadrature velocities = mm::gauss_legendre(16);
  CHECK_THAT(support::exact_pulse(velocities, 1, 1).density(0.5), WithinAbs(0.42457503, 1e-8));
  CHECK_THAT(support::exact_pulse(velocities, 1e-2, 0.25).density(0.5),
             WithinAbs(0.42647785, 1e-8));
  CHECK_THAT(support::exact_pulse(velocities, 1e-4, 0.25).density(0.5), WithinAbs(0.4264670, 1e-7));
  CHECK_THAT(support::exact_smooth(velocities, 1e-7, 1).density(1),
             WithinAbs(std::exp(-1.0 / 3) * std::sin(1), 1e-12));
  CHECK_THAT(support::exact_riemann(0.1, 0.15, 0.7), WithinAbs(1.466836, 1e-6));
}
