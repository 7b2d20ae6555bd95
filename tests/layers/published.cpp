#include "support/common.hpp"
#include "support/doubling.hpp"
#include "support/problems.hpp"

// The values of the pulses are from adding-doubling and de Hoog's inversion, in a code that is not
// the library's.
TEST_CASE("A pulse into tissue keeps the digits of its tail", "[accuracy]") {
  const auto check = [](double absorption, const std::vector<double>& times,
                        const std::map<double, double>& known) {
    const mm::Answer answer =
        mm::solve(support::tissue_pulse(absorption),
                  {.accuracy = 1e-3, .times = times, .relative = true, .profiles = false});
    CHECK(answer.is_accurate());
    CHECK(answer.solution().is_exact());
    for (const auto& [time, value] : known) {
      const auto n = std::ranges::find(times, time) - times.begin();
      CAPTURE(absorption, time);
      // Two of the values have only three figures.
      const double printed = absorption == 0.1 ? 0.005 / 1.76 : 0;
      CHECK_THAT(answer.currents[0].begin()[n].value, WithinRel(value, std::max(1e-3, printed)));
    }
  };
  check(0.01, support::tissue_pulse_times(), {{10, 9.384e-3}, {200, 5.3128e-4}, {2000, 9.314e-9}});
  check(0.1, {20, 904.1, 2000}, {{904.1, 1.78e-13}, {2000, 1.76e-25}});
  check(0.05, {100, 200, 500, 1000, 2000}, {{2000, 3.4347e-16}});
  // Absorption multiplies the response to a flash by exp(-c Sigma_a t), which gives the other
  // digits.
  const double weaker = std::exp(-0.214 * 0.05 * 1999.5);
  const mm::Answer dark =
      mm::solve(support::tissue_pulse(0.1),
                {.accuracy = 1e-3, .times = {2000}, .relative = true, .profiles = false});
  CHECK_THAT(dark.currents[0][0].value, WithinRel(3.4347e-16 * weaker, 1e-3));
}

TEST_CASE("The response of tissue at a frequency is that of doubling", "[accuracy]") {
  const mm::Stack stack = support::tissue_pulse();
  const mm::Answer answer =
      mm::solve(stack, {.accuracy = 1e-5, .profiles = false, .frequencies = {1e-4, 2e-3}});
  CHECK(answer.is_accurate());
  CHECK(std::abs(answer.responses[0].reflectance - std::complex(0.61983, -0.03440)) < 1e-5);
  CHECK(std::abs(answer.responses[0].transmittance - std::complex(0.09757, -0.01850)) < 1e-5);
  const Eigen::Vector2cd known = Doubling(stack, 64).leaving({0, 2 * std::numbers::pi * 2e-3});
  CHECK(std::abs(answer.responses[1].reflectance - known[0]) < 1e-5);
  CHECK(std::abs(answer.responses[1].transmittance - known[1]) < 1e-5);
}

// cdisort gives these on 32 streams, to within 2e-6.
TEST_CASE("An atmosphere has DISORT's fluxes, also in an absorption line", "[accuracy]") {
  for (const auto& [gas, reflectance, ground] :
       {std::array{0.02, 0.5317597, 0.393467}, {100, 0.01460748, 0}, {1e4, 0.004838113, 0}}) {
    const mm::Stack air = support::atmosphere(gas);
    for (const mm::Goal& goal :
         {mm::Goal{.depths = {50}}, mm::Goal{.profiles = false, .depths = {50}},
          mm::Goal{.accuracy = 1e-6, .profiles = false, .depths = {50}}}) {
      const mm::Answer answer = mm::solve(air, goal);
      CAPTURE(gas, goal.accuracy, goal.profiles);
      CHECK(answer.is_accurate());
      CHECK_THAT(answer.reflectance->value,
                 WithinAbs(reflectance, answer.reflectance->error + 2e-6));
      CHECK_THAT(answer.flows[0].rightward.value,
                 WithinAbs(ground, answer.flows[0].rightward.error + 2e-6));
    }
  }
}

TEST_CASE("A thin cloud of large drops shows its whole phase function", "[accuracy]") {
  // Half of the scattering is a diffraction peak, of a thousand moments.
  std::vector<double> moments(1000);
  for (int l = 0; l < 1000; ++l)
    moments.begin()[l] = (std::exp(-std::pow(l / 250.0, 2)) + std::pow(0.7, l)) / 2;
  const double depth = 1e-5;
  const mm::Stack cloud{
      .layers = {{.thickness = depth, .scattering = 1, .phase = mm::legendre_moments(moments)}},
      .left = mm::beam(1.0, 0.6)};
  const mm::Answer answer = mm::solve(cloud, {.cosines = {0.3}, .profiles = false});
  // One scattering gives f = tau p(mu0, mu) / (mu0 mu).
  double phase = 0;
  for (unsigned l = 0; l < 1000; ++l)
    phase += (2 * l + 1) * moments[l] * std::legendre(l, 0.6) * std::legendre(l, -0.3);
  CHECK_THAT(answer.solution().leaving(mm::Side::left, 0.3),
             WithinRel(depth * phase / (0.6 * 0.3), 1e-3));
}
