#include <complex>

#include <micromacro/automatic/derivatives.hpp>

#include "support/common.hpp"
#include "support/honesty.hpp"
#include "support/problems.hpp"
#include "support/random_layers.hpp"

namespace derivative_tests {
namespace {

using enum mm::Property;
constexpr std::array properties{absorption, scattering, anisotropy, thickness};

const mm::Sensitivity& of(const mm::LayerDerivatives& layer, mm::Property property) {
  return *std::array{&layer.absorption, &layer.scattering, &layer.anisotropy, &layer.thickness}.at(
      static_cast<std::size_t>(property));
}

/// All the results that an Answer and a Sensitivity share.
std::vector<mm::Estimate> results_of(const auto& answer) {
  std::vector<mm::Estimate> all{answer.outgoing[0], answer.outgoing[1]};
  if (answer.reflectance) all.insert(all.end(), {*answer.reflectance, *answer.transmittance});
  for (const auto& curve : answer.currents) all.insert(all.end(), curve.begin(), curve.end());
  for (const auto& [frequency, r, t, r_error, t_error] : answer.responses) {
    all.insert(
        all.end(),
        {{r.real(), r_error}, {r.imag(), r_error}, {t.real(), t_error}, {t.imag(), t_error}});
  }
  return all;
}

/// The change in a property over which the results change by their own size, or less.
double unit_of(const mm::Layer& layer, mm::Property property) {
  return std::array{layer.absorption, layer.scattering, 1 - std::abs(layer.phase.moment(1)),
                    layer.thickness}
      .at(static_cast<std::size_t>(property));
}

mm::Stack moved(mm::Stack stack, std::size_t i, mm::Property property, double step) {
  mm::Layer& layer = stack.layers[i];
  if (property == absorption) layer.absorption += step;
  if (property == scattering) layer.scattering += step;
  if (property == thickness) layer.thickness += step;
  if (property != anisotropy) return stack;
  layer.phase = layer.phase == mm::rayleigh() ? mm::legendre_moments({1, step, 0.1})
                                              : mm::henyey_greenstein(layer.phase.moment(1) + step);
  return stack;
}

/// Central differences of solve(), extrapolated as their step is halved, as in Ridders' method. A
/// solve is smooth only while it keeps its rays and its doublings, so each result takes the value
/// that agrees best with the one before it.
std::vector<double> differences(const mm::Stack& stack, const mm::Goal& goal, std::size_t i,
                                mm::Property property) {
  const auto central = [&](double step) {
    const auto [up, down] =
        std::pair(results_of(mm::solve(moved(stack, i, property, step), goal)),
                  results_of(mm::solve(moved(stack, i, property, -step), goal)));
    Eigen::ArrayXd slopes(std::ssize(up));
    for (Index n = 0; n < slopes.size(); ++n)
      slopes[n] = (up.begin()[n].value - down.begin()[n].value) / (2 * step);
    return slopes;
  };
  double step = 4e-3 * unit_of(stack.layers[i], property);
  Eigen::ArrayXd coarse = central(step), before, best = coarse;
  Eigen::ArrayXd least = Eigen::ArrayXd::Constant(coarse.size(), HUGE_VAL);
  for (int n = 0; n < 7 && !(least <= 1e-7 * best.abs()).all(); ++n) {
    const Eigen::ArrayXd fine = central(step /= 2), slopes = (4 * fine - coarse) / 3;
    if (n > 0) {
      // Rounding doubles with each halving, and two noisy values may agree by chance.
      const Eigen::ArrayXd doubt = std::ldexp(1.0, n) * (slopes - before).abs();
      best = (doubt < least).select(slopes, best);
      least = least.min(doubt);
    }
    std::tie(coarse, before) = std::tie(fine, slopes);
  }
  return {best.begin(), best.end()};
}

/// Each derivative must be within `share` of its difference, or within `floor` of the result over
/// the property's unit, since a difference sees no less. Returns the worst share above that floor.
double check_differences(const mm::Stack& stack, const mm::Goal& goal, double share, double floor) {
  const mm::Derivatives found = mm::derivatives(stack, goal);
  const std::vector<mm::Estimate> values = results_of(found.answer);
  double top = 0;
  for (const mm::Estimate& one : values) top = std::max(top, std::abs(one.value));
  const bool is_steady = goal.times.empty() && goal.frequencies.empty();
  double worst = 0;
  for (std::size_t i = 0; i < stack.layers.size(); ++i) {
    for (const mm::Property property : properties) {
      const double unit = unit_of(stack.layers[i], property);
      if (unit == 0) continue;
      const std::vector<mm::Estimate> exact = results_of(of(found.layers[i], property));
      const std::vector<double> expected = differences(stack, goal, i, property);
      for (std::size_t n = 0; n < exact.size(); ++n) {
        const double unseen = floor * (is_steady ? std::abs(values[n].value) + 1e-9 : top) / unit;
        const double apart = std::abs(exact[n].value - expected[n]);
        CAPTURE(i, property, n, exact[n].value, expected[n], values[n].value, unit);
        CHECK(apart <= share * std::abs(expected[n]) + unseen);
        if (share * std::abs(expected[n]) > unseen)
          worst = std::max(worst, apart / std::abs(expected[n]));
      }
    }
  }
  return worst;
}

/// random_optics(), at times with an index for each layer, a source or light from the right.
mm::Stack random_case(support::Random& random, int most, double thickest) {
  mm::Stack stack = random_optics(random, most, thickest);
  if (random.chance(0.3)) {
    stack.left.surface.index = stack.right.surface.index = 1;
    for (mm::Layer& layer : stack.layers) layer.index = random.chance(0.5) ? 1.33 : 1.5;
  }
  if (random.chance(0.2)) std::swap(stack.left, stack.right);
  if (random.chance(0.15)) stack.layers[0].source = 1 / stack.layers[0].thickness;
  return stack;
}

const mm::Layer sample{.thickness = 2,
                       .scattering = 3,
                       .absorption = 0.1,
                       .phase = mm::henyey_greenstein(0.6),
                       .index = 1.33};
const mm::Layer tinted{.thickness = 0.5, .absorption = 0.2, .index = 1.5};

TEST_CASE("Derivatives of random stacks meet extrapolated differences", "[accuracy]") {
  support::Random random(2801);
  double worst = 0;
  for (int n = 0; n < trials(300, 3000); ++n) {
    CAPTURE(n);
    const mm::Stack stack = random_case(random, 4, 100);
    worst = std::max(worst, check_differences(stack, {.profiles = false}, 1e-6, 1e-9));
  }
  std::printf("count: derivatives against differences: at worst %.2g\n", worst);
}

TEST_CASE("Derivatives by frequency meet extrapolated differences", "[accuracy]") {
  support::Random random(2802);
  for (int n = 0; n < trials(12, 300); ++n) {
    CAPTURE(n);
    mm::Stack stack = random_case(random, 3, 30);
    stack.layers[0].source = 0;
    const double crossing = stack.edges().back() / stack.speed;
    check_differences(
        stack,
        {.effort = 1e-4, .profiles = false, .frequencies = {0, 0.01 / crossing, 0.3 / crossing}},
        1e-6, 1e-9);
  }
}

TEST_CASE("Derivatives in time meet extrapolated differences", "[accuracy]") {
  // A flash by a table shows the beam's own light, with its delays. The sources cover the rest.
  mm::Stack stack{.layers = {tinted, sample}};
  mm::Goal goal{.accuracy = 1e-2, .times = {12, 17, 30}, .profiles = false};
  SECTION("A beam that follows a table") {
    stack.layers[1].scattering = 1;
    stack.left = mm::beam(mm::Tabulated({0, 14, 40}, {0, 1, 0.5}), 0.9);
  }
  SECTION("A short pulse, with relative digits") {
    stack.left = mm::inflow(1.0);
    stack.left_on = {0, 0.5};
    stack.right = mm::reflective();
    goal.relative = true;
  }
  SECTION("Sources and initial data") {
    stack.layers[0].source = stack.layers[1].initial = 1;
    stack.planes = {{1.2, 0.5}};
  }
  check_differences(stack, goal, 1e-4, 1e-5);
}

TEST_CASE("Derivatives heed planes, depths, profiles, mirrors and the scaled form", "[unit]") {
  mm::Stack stack{.layers = {{1, 2, 0.3, 1}, {0.5, 0, 0.2, 2}, {2, 1, 0.1}},
                  .left = mm::beam(2.0, 0.7),
                  .right = mm::reflective(),
                  .epsilon = 0.5,
                  .planes = {{0.4, 1.0}, {1.2, 2.0}, {2, 0.5}}};
  check_differences(stack, {.profiles = false, .depths = {0.2, 1.3, 3}}, 1e-6, 1e-9);
  stack.right = mm::beam(1.0);
  const mm::Derivatives with = mm::derivatives(stack, {});
  CHECK(with.answer.solution().density()(1) == mm::solve(stack).solution().density()(1));
  const mm::Estimate without = mm::derivatives(stack).layers[2].thickness.outgoing[1];
  CHECK_THAT(with.layers[2].thickness.outgoing[1].value, WithinAbs(without.value, without.error));
}

TEST_CASE("The answer beside the derivatives has the digits of solve", "[unit]") {
  const mm::Stack stack{.layers = {tinted, sample, tinted}, .left = mm::beam(1.0)};
  const mm::Goal goal{.profiles = false, .frequencies = {0.01}};
  const std::vector<mm::Estimate> ours = results_of(mm::derivatives(stack, goal).answer);
  for (std::size_t n = 0; const auto& [value, error] : results_of(mm::solve(stack, goal))) {
    CHECK(ours[n].value == value);
    CHECK(ours[n++].error == error);
  }
}

TEST_CASE("A void and a pure absorber have their one-sided derivatives", "[unit]") {
  const mm::Goal goal{.accuracy = 1e-7, .profiles = false};
  for (const double loss : {0.0, 0.4}) {
    const mm::Stack stack{.layers = {{1, 2, 0.1}, {0.7, 0, loss, loss}, {1, 3, 0}},
                          .left = mm::beam(1.0, 0.8)};
    mm::Stack nearly = stack;
    nearly.layers[1].scattering = 1e-10;
    const mm::LayerDerivatives at_zero = mm::derivatives(stack, goal).layers[1];
    const mm::LayerDerivatives limit = mm::derivatives(nearly, goal).layers[1];
    for (const mm::Property property : {absorption, scattering, thickness}) {
      for (const std::size_t side : {0U, 1U}) {
        CHECK_THAT(of(at_zero, property).outgoing[side].value,
                   WithinAbs(of(limit, property).outgoing[side].value, 1e-7));
      }
    }
  }
  // Beer's law, and single scattering of a normal beam: half of it goes back.
  const mm::LayerDerivatives gap =
      mm::derivatives({.layers = {{.thickness = 3}}, .left = mm::beam(1.0)}).layers[0];
  CHECK_THAT(gap.absorption.transmittance->value, WithinRel(-3.0, 1e-13));
  CHECK_THAT(gap.scattering.reflectance->value, WithinRel(1.5, 1e-13));
  CHECK(gap.thickness.transmittance->value == 0);
}

TEST_CASE("Derivatives keep their digits behind a shield and in a thick scatterer", "[unit]") {
  const mm::Goal goal{.accuracy = 1e-6, .relative = true, .profiles = false};
  // Deep in a layer with c = 0.5, T falls as exp(-x / nu), with c nu artanh(1 / nu) = 1.
  const mm::Derivatives shield =
      mm::derivatives({.layers = {{250, 0.5, 0.5}}, .left = mm::inflow(1.0)}, goal);
  CHECK(shield.answer.transmittance->value < 1e-100);
  CHECK_THAT(shield.layers[0].thickness.transmittance->value / shield.answer.transmittance->value,
             WithinRel(-1 / 1.044382033760833, 1e-6));
  // An echo from a mirror behind a filter has crossed it twice.
  const mm::Derivatives echo = mm::derivatives(
      {.layers = {{20, 0, 1}}, .left = mm::beam(1.0, 0.5), .right = mm::reflective()}, goal);
  CHECK_THAT(echo.layers[0].absorption.reflectance->value, WithinRel(-80 * std::exp(-80), 1e-10));
  // T = 4 / (3 (tau + 2 q)) with Hopf's q, and the mean path of diffuse light is twice the
  // thickness.
  const double tau = 1e4;
  const mm::LayerDerivatives thick =
      mm::derivatives({.layers = {{1, tau, 0}}, .left = mm::inflow(1.0)}, goal).layers[0];
  CHECK_THAT(thick.scattering.transmittance->value,
             WithinRel(-4 / (3 * std::pow(tau + 2 * 0.710446089, 2)), 1e-6));
  CHECK_THAT(thick.absorption.reflectance->value + thick.absorption.transmittance->value,
             WithinRel(-2.0, 1e-9));
}

TEST_CASE("Derivatives that rounding has swamped say so in their errors", "[unit]") {
  const double tau = GENERATE(1e6, 1e7, 1e8, 1e10, 1e12, 1e14);
  const double g = GENERATE(0.0, 0.9);
  const double epsilon = GENERATE(1.0, 1e-3);
  CAPTURE(tau, g, epsilon);
  const mm::Layer layer{
      .thickness = 5, .scattering = epsilon * tau / 5, .phase = mm::henyey_greenstein(g)};
  const mm::LayerDerivatives found =
      mm::derivatives({.layers = {layer}, .left = mm::inflow(1.0), .epsilon = epsilon}).layers[0];
  // T = 1 - R = 4 / (3 ((1 - g) tau + 1.42)), so this is its derivative in ln tau.
  const double slope = -4 * (1 - g) * tau / (3 * std::pow((1 - g) * tau + 1.42, 2));
  for (const mm::Property property : {scattering, anisotropy, thickness}) {
    const double exact = (property == anisotropy ? -slope : slope) / unit_of(layer, property);
    const mm::Estimate r = *of(found, property).reflectance, t = *of(found, property).transmittance;
    CHECK_THAT(t.value, WithinAbs(exact, t.error));
    CHECK_THAT(r.value, WithinAbs(-exact, r.error));
    if (tau == 1e6) CHECK(t.error < 0.01 * std::abs(exact));
  }
}

TEST_CASE("The mean time of a pulse is the derivative of ln R in the absorption", "[accuracy]") {
  // The curve is found by inversion, and the derivative from the steady state.
  mm::Stack stack{.layers = {{4, 5, 0.2, 0, 0, {}, "", mm::henyey_greenstein(0.7)}},
                  .left = mm::beam(1.0),
                  .speed = 0.2};
  const mm::Derivatives steady = mm::derivatives(stack, {.accuracy = 1e-8, .profiles = false});
  const double expected = -steady.layers[0].absorption.reflectance->value /
                          steady.answer.reflectance->value / stack.speed;
  const double width = 0.01;
  stack.left_on = {0, width};
  // The trapezoidal rule in ln t, after the light is off, and the midpoint rule before.
  mm::Goal goal{.accuracy = 1e-6, .times = {width / 2}, .profiles = false};
  const double step = 0.1;
  for (double n = -120; n < 70; ++n) goal.times.push_back(width + std::exp(n * step));
  const std::vector<mm::Estimate> curve = mm::solve(stack, goal).currents[0];
  double total = width * curve[0].value;
  double moment = total * 2 * width / 3;
  for (std::size_t n = 1; n < curve.size(); ++n) {
    total += step * (goal.times[n] - width) * curve[n].value;
    moment += step * (goal.times[n] - width) * curve[n].value * goal.times[n];
  }
  const double mean = moment / total - width / 2;
  std::printf("count: the mean time is %.9g, and -d ln R / (c dSigma_a) is %.9g\n", mean, expected);
  CHECK_THAT(mean, WithinRel(expected, 1e-5));
}

TEST_CASE("The errors of derivatives are honest", "[accuracy]") {
  support::Random random(2803);
  const bool is_in_time = GENERATE(false, true);
  Honesty honesty(is_in_time ? "derivatives in time" : "derivatives");
  for (int n = 0; n < (is_in_time ? trials(6, 100) : trials(40, 1000)); ++n) {
    CAPTURE(n);
    mm::Stack stack = random_case(random, 3, 100);
    mm::Goal goal{.accuracy = is_in_time ? 1e-3 : accuracy_of(n % 4), .profiles = false};
    if (is_in_time)
      std::tie(goal.times, goal.effort) = std::tuple(make_transient(random, stack), 0.01);
    const mm::Derivatives found = mm::derivatives(stack, goal);
    std::tie(goal.accuracy, goal.effort) = std::tuple(is_in_time ? 1e-7 : 1e-9, 0.05);
    const mm::Derivatives finer = mm::derivatives(stack, goal);
    honesty.begin(found.answer, HUGE_VAL);
    for (std::size_t i = 0; i < stack.layers.size(); ++i) {
      for (const mm::Property property : properties) {
        const std::vector<mm::Estimate> exact = results_of(of(finer.layers[i], property));
        for (std::size_t k = 0;
             const mm::Estimate& one : results_of(of(found.layers[i], property))) {
          CAPTURE(i, property, k);
          if (!std::isnan(one.value))
            honesty.add("a derivative", one, exact[k].value, exact[k].error, 1);
          ++k;
        }
      }
    }
  }
  honesty.check();
}

TEST_CASE("Derivatives refuse what they cannot take, and mark what does not exist", "[unit]") {
  const mm::Stack stack{.layers = {tinted, sample}, .left = mm::beam(1.0)};
  const mm::LayerDerivatives slide = mm::derivatives(stack).layers[0];
  CHECK(std::isnan(slide.scattering.reflectance->value));
  CHECK(slide.absorption.reflectance->value < 0);
  CHECK_THAT(refusal([] {
               return mm::derivatives({.layers = {{1, 1}, {0, 1}}});
             }),
             mentions("layers[1].thickness = 0 is not allowed with derivatives"));
  CHECK_THAT(refusal([] {
               return mm::derivatives({.layers = {{1, 1}}}, {.velocities = mm::double_gauss(8)});
             }),
             mentions("a given set of velocities is not allowed with derivatives"));
  CHECK_THAT(refusal<mm::SolveFailure>(
                 [&] { return mm::derivatives(stack, {}, {.should_stop = [] { return true; }}); }),
             mentions("stopped"));
}

}  // namespace
}  // namespace derivative_tests
