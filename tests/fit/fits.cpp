#include <micromacro/automatic/one_group.hpp>
#include <micromacro/fit/fit.hpp>

#include "support/common.hpp"
#include "support/photon_counts.hpp"

namespace fit_tests {
namespace {

using enum mm::Property;
using mm::Observable;

mm::Stack sample(double absorption_, double scattering_, double g, double thickness_,
                 double index) {
  return {.layers = {{.thickness = thickness_,
                      .scattering = scattering_,
                      .absorption = absorption_,
                      .phase = mm::henyey_greenstein(g),
                      .index = index}},
          .left = mm::beam(1.0),
          .speed = 0.2998};
}

mm::Stack between_slides(mm::Stack stack) {
  const mm::Layer slide{.thickness = 1, .index = 1.5};
  stack.layers = {slide, stack.layers[0], slide};
  return stack;
}

std::vector<mm::Measurement> spheres(double reflectance, double transmittance,
                                     double error = 1e-3) {
  return {{.values = {reflectance}, .errors = {error}},
          {.observable = Observable::transmittance, .values = {transmittance}, .errors = {error}}};
}

std::vector<mm::Measurement> spheres_of(const mm::Stack& truth) {
  const mm::Answer answer = mm::solve(truth, {.accuracy = 1e-7, .profiles = false});
  return spheres(answer.reflectance->value, answer.transmittance->value);
}

std::string warnings_of(const mm::Fit& fit) {
  std::string all;
  for (const std::string& warning : fit.warnings) all += warning + '\n';
  return all;
}

TEST_CASE("A fit of R and T between slides finds what iad finds", "[accuracy]") {
  struct Row {
    double reflectance, transmittance, g, index, absorption, scattering;
  };
  // From Prahl's iad 4.0.0 on 96 points, for slides of index 1.5, no spheres and a unit thickness.
  const Row row = GENERATE(
      Row{0.1, 0.02, 0.8, 1.45, 1.40458, 12.7426}, Row{0.12, 0.75, 0, 1.33, 0.069192, 0.204838},
      Row{0.2, 0.4, 0.75, 1.33, 0.200752, 3.66379}, Row{0.3, 0.1, 0.9, 1.4, 0.346134, 38.0768},
      Row{0.5, 0.3, 0.9, 1.4, 0.058922, 33.8589}, Row{0.65, 0.05, 0.5, 1.37, 0.132154, 28.6205});
  const double start = GENERATE(0.1, 10.0);
  CAPTURE(row.reflectance, row.transmittance, start);
  const mm::Fit fit = mm::fit(
      between_slides(sample(start * row.absorption, row.scattering / start, row.g, 1, row.index)),
      {{1, absorption}, {1, scattering}}, spheres(row.reflectance, row.transmittance));
  CHECK_THAT(warnings_of(fit), Catch::Matchers::Equals(""));
  CHECK_THAT(fit.parameters[0].value, WithinRel(row.absorption, 1e-3));
  CHECK_THAT(fit.stack.layers[1].scattering, WithinRel(row.scattering, 1e-3));
}

TEST_CASE("The intervals of fits to Monte Carlo curves hold the truth", "[accuracy]") {
  const PhotonSlab slab{{{6, 5, 0.02, 0.8, 1.4}}, 1, 1, 1, 0.2998};
  const int curves = trials(8, 200);
  const int photons = 100'000;
  const double width = 3;
  const std::array truth{0.02, 1.0, photons * width, 7.0};
  std::array<int, 4> held{};
  double squares = 0;
  for (int n = 0; n < curves; ++n) {
    CAPTURE(n);
    const auto kind = n % 8 < 4 ? PhotonFate::transmitted : PhotonFate::reflected;
    const mm::Measurement curve =
        count_photons(slab, kind, width, truth[3], photons, 2810U + static_cast<unsigned>(n));
    const mm::Stack start =
        sample(n % 2 == 0 ? 0.06 : 0.02 / 3, n % 4 < 2 ? 15 : 5.0 / 3, 0.8, 6, 1.4);
    const mm::Fit fit = mm::fit(start, {{0, absorption}, {0, reduced_scattering}}, {curve});
    CHECK(fit.has_converged);
    CHECK_THAT(warnings_of(fit), Catch::Matchers::Equals(""));
    for (std::size_t i = 0; i < truth.size(); ++i) {
      const double off = (fit.parameters[i].value - truth.at(i)) / fit.parameters[i].error;
      CAPTURE(fit.parameters[i].name, fit.parameters[i].value, fit.parameters[i].error);
      CHECK(std::abs(off) < 4.5);
      held.at(i) += std::abs(off) < 1.96 ? 1 : 0;
      squares += off * off / (4 * curves);
    }
  }
  std::printf(
      "count: of %d fits, the 95%% intervals hold %d absorptions, %d scatterings, %d scales and "
      "%d shifts; the mean square of the misses is %.2f\n",
      curves, held[0], held[1], held[2], held[3], squares);
  // Nor may the errors be too large.
  CHECK(squares > 0.4);
  for (const int count : held) CHECK(count >= (curves < 200 ? curves - 2 : 180));
}

TEST_CASE("Thin and absorbing samples are fitted, where diffusion theory fails", "[accuracy]") {
  // The first has 0.4 transport mean free paths, so its curve is mostly the beam and a steep front.
  const PhotonLayer layer =
      GENERATE(PhotonLayer{1, 2, 0.05, 0.8, 1.4}, PhotonLayer{5, 5, 0.3, 0.8, 1.33});
  const auto kind = GENERATE(PhotonFate::transmitted, PhotonFate::reflected);
  CAPTURE(layer.thickness, kind);
  mm::Measurement curve =
      count_photons({{layer}, 1, 1, 1, 0.2998}, kind, 0.3, 0, trials(200'000, 2'000'000), 2812);
  curve.shift = 9;  // ten times the scale of the response
  const mm::Fit fit =
      mm::fit(sample(3 * layer.absorption, layer.scattering / 3, 0.8, layer.thickness, layer.index),
              {{0, absorption}, {0, scattering}}, {curve});
  CHECK(fit.has_converged);
  CHECK(fit.chi_squared < 196 + 4 * std::sqrt(2 * 196));
  for (std::size_t i = 0; const double truth : {layer.absorption, layer.scattering}) {
    CHECK_THAT(fit.parameters[i].value, WithinAbs(truth, 3 * fit.parameters[i].error));
    CHECK(fit.parameters[i++].error < 0.25 * truth);
  }
}

TEST_CASE("A fit of one absorber has the errors of a straight line", "[unit]") {
  // T(t) = scale exp(-Sigma_a d) s(t - shift - d / c), so all of it can be done by hand.
  const mm::Stack stack{.layers = {{.thickness = 2, .absorption = 1}}, .left = mm::beam(1.0)};
  const mm::Fit steady = mm::fit(
      stack, {{0, absorption}},
      {{.observable = Observable::transmittance, .values = {0.24, 0.26}, .errors = {0.01}}});
  CHECK_THAT(steady.parameters[0].value, WithinRel(std::log(2.0), 1e-7));
  CHECK_THAT(steady.parameters[0].error, WithinRel(0.01 / std::sqrt(2) / (2 * 0.25), 1e-5));
  CHECK_THAT(steady.chi_squared, WithinRel(2.0, 1e-6));
  CHECK_THAT(steady.residuals[0][0], WithinRel(-1.0, 1e-6));
  CHECK(steady.degrees_of_freedom == 1);

  // On the rising side of a triangle, value = a (t - 2 - shift).
  const mm::Fit line = mm::fit(stack, {},
                               {{.observable = Observable::transmittance,
                                 .times = {3, 4, 5},
                                 .values = {1.5, 2.5, 3.5},
                                 .errors = {0.1},
                                 .response = mm::Tabulated({0, 10, 20}, {0, 7, 0}),
                                 .free_scale = true,
                                 .free_shift = true}});
  CHECK_THAT(line.parameters[0].value,
             WithinAbs(100 * std::exp(2), line.parameters[0].error / 100));
  CHECK_THAT(line.parameters[0].error, WithinRel(100 * std::exp(2) * 0.1 / std::sqrt(2), 1e-5));
  CHECK_THAT(line.parameters[1].value, WithinAbs(-0.5, line.parameters[1].error / 100));
  CHECK_THAT(line.parameters[1].error, WithinRel(0.1 * std::sqrt(1.0 / 3 + 2.5 * 2.5 / 2), 1e-5));
  CHECK_THAT(line.correlations(0, 1), WithinRel(std::sqrt(3.125 / (3.125 + 1.0 / 3)), 1e-5));
}

TEST_CASE("Amplitudes and lags give back a hidden layer, a delay and a gain", "[accuracy]") {
  mm::Stack truth = sample(0.03, 8, 0.8, 2, 1.4);
  truth.layers.push_back(sample(0.01, 4, 0.8, 8, 1.4).layers[0]);
  std::swap(truth.left, truth.right);
  const std::vector<double> frequencies{2e-4, 5e-4, 1e-3, 2e-3, 4e-3};
  std::vector<mm::Measurement> data{
      {.frequencies = frequencies, .errors = {1e-5}, .has_specular = false, .free_scale = true},
      {.observable = Observable::reflectance_lag,
       .frequencies = frequencies,
       .errors = {1e-5},
       .has_specular = false,
       .free_shift = true},
      {.observable = Observable::transmittance_lag,
       .frequencies = frequencies,
       .errors = {1e-5},
       .shift = 100}};
  for (const mm::FrequencyResponse& one :
       mm::solve(truth, {.accuracy = 1e-7, .profiles = false, .frequencies = frequencies})
           .responses) {
    const std::complex<double> diffuse = one.reflectance - std::pow(0.4 / 2.4, 2);
    const double rate = 2 * std::numbers::pi * one.frequency;
    data[0].values.push_back(3 * std::abs(diffuse));
    data[1].values.push_back(15 * rate - std::arg(diffuse));
    data[2].values.push_back(100 * rate - std::arg(one.transmittance));
  }
  mm::Stack start = truth;
  start.layers[0] = sample(0.02, 8, 0.8, 2.6, 1.4).layers[0];
  start.layers[1] = sample(0.02, 2, 0.7, 8, 1.4).layers[0];
  const mm::Fit fit = mm::fit(
      start,
      {{0, absorption}, {0, thickness}, {1, absorption}, {1, reduced_scattering}, {1, anisotropy}},
      data);
  CHECK_THAT(warnings_of(fit), Catch::Matchers::Equals(""));
  for (std::size_t i = 0; const double value : {0.03, 2.0, 0.01, 0.8, 0.8, 3.0, 15.0}) {
    CAPTURE(fit.parameters[i].name);
    CHECK_THAT(fit.parameters[i].value, WithinAbs(value, fit.parameters[i].error / 2));
    CHECK(fit.parameters[i++].error < 0.05 * value);
  }
}

TEST_CASE("A fit keeps its bounds, and says when it stops on one", "[unit]") {
  const std::vector<mm::Measurement> data = spheres_of(sample(0.2, 2, 0.5, 1, 1));
  const mm::Fit held =
      mm::fit(sample(0.05, 1, 0.5, 1, 1), {{0, absorption, 0.05, 0.1}, {0, scattering}}, data);
  CHECK(held.has_converged);
  CHECK(held.parameters[0].value == 0.1);
  CHECK(held.parameters[0].is_at_bound);
  CHECK_THAT(warnings_of(held), mentions("layers[0].absorption has stopped at its bound of 0.1") &&
                                    mentions("is too large"));
  const mm::Fit alone = mm::fit(sample(0.1, 1, 0.5, 1, 1), {{0, scattering}}, data);
  CHECK_THAT(held.parameters[1].value, WithinRel(alone.parameters[0].value, 1e-4));

  // It leaves a bound that it starts on, and comes to rest on 0 if more leaves than enters.
  const mm::Fit freed =
      mm::fit(sample(0, 1, 0.5, 1, 1), {{0, absorption}, {0, scattering, 1}}, data);
  CHECK_THAT(warnings_of(freed), Catch::Matchers::Equals(""));
  CHECK_THAT(freed.parameters[0].value, WithinRel(0.2, 1e-5));
  const mm::Fit bright =
      mm::fit(sample(0.1, 1, 0.5, 1, 1), {{0, absorption}, {0, scattering}}, spheres(0.301, 0.7));
  CHECK(bright.has_converged);
  CHECK(bright.parameters[0].value == 0);
}

TEST_CASE("A fit says what the data cannot tell", "[unit]") {
  const mm::Stack truth = sample(0.02, 20, 0.8, 2, 1);
  const mm::Stack start = sample(0.03, 15, 0.7, 2, 1);
  std::vector<mm::Measurement> data = spheres_of(truth);
  data.insert(data.end(), {data[0], data[1]});
  // A steady state knows only the optical depths.
  const mm::Fit depths = mm::fit(start, {{0, absorption}, {0, scattering}, {0, thickness}}, data);
  CHECK_THAT(
      warnings_of(depths),
      mentions(
          "cannot tell layers[0].absorption from layers[0].scattering and layers[0].thickness"));
  CHECK(std::isinf(depths.parameters[2].error));
  const mm::Fit few = mm::fit(start, {{0, absorption}, {0, scattering}}, {data[0]});
  CHECK_THAT(warnings_of(few), mentions("cannot tell"));
  CHECK(few.chi_squared < 1e-2);

  // Nothing is seen of a layer behind a black one, which leaves the others as they were.
  mm::Stack hidden = start;
  hidden.layers.insert(hidden.layers.end(), {{.thickness = 1, .absorption = 100}, start.layers[0]});
  const mm::Fit dark = mm::fit(hidden, {{0, absorption}, {2, absorption}}, {data[0], data[0]});
  CHECK_THAT(warnings_of(dark),
             mentions("do not determine layers[2].absorption") && !mentions("layers[0]"));
}

TEST_CASE("A curve of diffuse light cannot tell the scattering from g", "[accuracy]") {
  const mm::Measurement curve = count_photons({{{6, 5, 0.02, 0.8, 1}}, 1, 1, 1, 0.2998},
                                              PhotonFate::transmitted, 2, 0, 30'000, 2811);
  const mm::Stack start = sample(0.03, 6, 0.8, 6, 1);
  CHECK_THAT(
      warnings_of(mm::fit(start, {{0, absorption}, {0, scattering}, {0, anisotropy}}, {curve})),
      mentions("cannot tell layers[0].scattering from layers[0].anisotropy"));
}

TEST_CASE("A fit says when it has not converged, and can be stopped", "[unit]") {
  const mm::Stack start = sample(2, 100, 0.5, 1, 1);
  const std::vector<mm::Unknown> both{{0, absorption}, {0, scattering}};
  const mm::Fit cut = mm::fit(start, both, spheres(0.2, 0.5), {.evaluation_budget = 2});
  CHECK_FALSE(cut.has_converged);
  CHECK_THAT(warnings_of(cut), mentions("did not converge: after 2 evaluations"));
  CHECK_THAT(refusal<mm::SolveFailure>([&] {
               return mm::fit(start, both, spheres(0.2, 0.5), {.should_stop = [] { return true; }});
             }),
             mentions("stopped"));
}

TEST_CASE("A fit refuses what it cannot honour", "[unit]") {
  const mm::Stack stack = sample(0.1, 1, 0.5, 1, 1);
  const auto of_data = [&](const mm::Measurement& data) {
    return refusal([&] { return mm::fit(stack, {{0, absorption}}, {data}); });
  };
  const mm::Tabulated flash({0, 1, 2}, {0, 1, 0});
  CHECK_THAT(of_data({.values = {0.1}}), mentions("measurements[0]: values with no errors"));
  CHECK_THAT(of_data({.values = {0.1}, .errors = {0}}), mentions("errors[0] = 0 is not allowed"));
  CHECK_THAT(of_data({.values = {NAN}, .errors = {1}}), mentions("values[0] = nan is not allowed"));
  CHECK_THAT(of_data({.values = {-1}, .are_counts = true}),
             mentions("values[0] = -1 is not allowed"));
  CHECK_THAT(of_data({.times = {1, 2}, .values = {1}, .errors = {1}}),
             mentions("1 values are not allowed with 2"));
  CHECK_THAT(of_data({.times = {2, 1}, .values = {1, 1}, .errors = {1}}),
             mentions("times[1] = 1 is not allowed"));
  CHECK_THAT(of_data({.times = {1}, .values = {1}, .errors = {1}, .shift = 5}),
             mentions("begins only at 5"));
  CHECK_THAT(of_data({.values = {1}, .errors = {1}, .response = flash}), mentions("without times"));
  CHECK_THAT(of_data({.values = {1}, .errors = {1}, .free_shift = true}),
             mentions("a shift is not allowed"));
  CHECK_THAT(of_data({.observable = Observable::reflectance_lag, .values = {1}, .errors = {1}}),
             mentions("a lag is not"));
  CHECK_THAT(
      of_data(
          {.times = {1}, .values = {1}, .errors = {1}, .response = mm::Tabulated({0, 1}, {0, 0})}),
      mentions("the area under"));

  const auto of_case = [&](const mm::Stack& start, const std::vector<mm::Unknown>& unknowns) {
    return refusal([&] {
      return mm::fit(start, unknowns,
                     {{.times = {3}, .values = {1}, .errors = {1}, .response = flash}});
    });
  };
  CHECK_THAT(of_case(stack, {}), mentions("nothing to find"));
  CHECK_THAT(of_case(stack, {{1, absorption}}), mentions("unknowns[0].layer = 1 is not allowed"));
  CHECK_THAT(of_case(stack, {{0, absorption}, {0, absorption}}), mentions("twice"));
  CHECK_THAT(of_case(stack, {{0, scattering}, {0, reduced_scattering}}), mentions("either"));
  CHECK_THAT(of_case(stack, {{0, absorption, 1, 2}}), mentions("within its bounds, from 1 to 2"));
  CHECK_THAT(of_case(sample(0.1, 0, 0, 1, 1), {{0, scattering}}), mentions("must be above 0"));
  mm::Stack other = stack;
  other.left_on = {0, 1};
  CHECK_THAT(of_case(other, {{0, absorption}}), mentions("light that is switched"));
  other.right = mm::inflow(1.0);
  CHECK_THAT(of_case(other, {{0, absorption}}), mentions("one wall alone"));
}

}  // namespace
}  // namespace fit_tests
