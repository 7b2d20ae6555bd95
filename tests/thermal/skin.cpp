#include "support/thermal.hpp"

namespace {

/// What T_t = (T^(m - 1) T_x)_x loses by t = 1, from T = 1 and through a wall at T = 0.
///
/// T is a function of s = x / sqrt(t), with (T^m)' = m (G - s T / 2) and G' = T / 2. This shoots
/// from the wall with G = 1, and scales the T that it finds far away to 1.
double loss_by_similarity(double m) {
  constexpr double step = 1e-4;
  double power = 0;
  double g = 1;
  for (int n = 0; n < 200'000; ++n) {
    const double heat = std::pow(power, 1 / m);
    power += step * m * (g - n * step * heat / 2);
    g += step * heat / 2;
  }
  return 2 / std::pow(power, (m + 1) / (2 * m));
}

/// The energy over c that a cold layer with Sigma_a = opacity T^power has lost by one face.
double loss_of_skin(const thermal::Stack& stack, double opacity, double power, double capacity,
                    double cold, double t) {
  const double diffusivity = 4 * stack.speed * stack.radiation_constant *
                             std::pow(cold, 3 - power) / (3 * opacity * capacity);
  return loss_by_similarity(4 - power) * capacity * cold * std::sqrt(diffusivity * t) / stack.speed;
}

}  // namespace

TEST_CASE("Cold matter ahead of a heat wave leaks only what its skin holds", "[accuracy]") {
  // The limit of diffusion errs by about a mean free path over the depth of the skin, or 1%.
  const auto check = [](const mm::Estimate& leak, double exact) {
    CHECK_THAT(leak.value, WithinRel(exact, 3e-2));
    CHECK(std::abs(leak.value - exact) < leak.error + 1e-2 * exact);
  };
  const thermal::Stack marshak = support::Marshak::on(1).stack;
  const mm::Answer answer = thermal::solve(
      marshak,
      {.accuracy = 1e-2, .times = {2, 5, 10}, .velocities = mm::double_gauss(4), .effort = 0.02});
  check(answer.outgoing[1], loss_of_skin(marshak, 300, -3, 0.3, 1e-3, 10));

  // Here the wave comes from the right, and the skin faces a void.
  const thermal::Stack beside_void{
      {{0.5}, {1, thermal::power_law(40, -4), thermal::heat_capacity(0.05), 0.02}},
      mm::vacuum(),
      thermal::black_body(0.6)};
  const mm::Answer other = thermal::solve(
      beside_void,
      {.accuracy = 1e-2, .times = {100}, .velocities = mm::double_gauss(4), .effort = 0.1});
  check(other.outgoing[0], loss_of_skin(beside_void, 40, -4, 0.05, 0.02, 100));
}

TEST_CASE("A skin that no mesh can resolve leaks no more than its stated error", "[accuracy]") {
  const thermal::Stack frozen{
      {{0.2, thermal::power_law(300, -3), thermal::heat_capacity(0.3), 1e-6}},
      thermal::black_body(1),
      mm::vacuum(),
      29.98,
      0.01372};
  const mm::Answer answer = thermal::solve(frozen, {.accuracy = 0.1, .times = {1}, .effort = 0.01});
  CHECK(answer.outgoing[1].is_noise());
  CHECK(answer.outgoing[1].error < 1e-24);
}

TEST_CASE("A heat wave breaks out through a skin that holds next to nothing", "[accuracy]") {
  const thermal::Stack foil{
      {{0.1, thermal::power_law(0.2, -3.5), thermal::heat_capacity(0.004), 2.6e-5}},
      thermal::black_body(0.19),
      mm::vacuum(),
      29.98,
      0.01372};
  const thermal::Model model(foil);
  mm::Goal goal;
  for (int n = 0; n <= 56; ++n) goal.times.push_back(0.05 * n);
  const mm::Resolution level = mm::Refinement(model, goal).resolution(2);
  CHECK(level.mesh.widths().minCoeff() > 1e-6);
  const mm::Outputs run = mm::solve_once(model, level, goal.times);
  CHECK(run.walls.back().right.outgoing > 0.01 * run.walls.back().left.incoming);
}
