#include <micromacro/automatic/derivatives.hpp>
#include <micromacro/fit/fit.hpp>

#include "expect.hpp"

namespace mm = micromacro;

namespace {

/// Diffuse light stays in a layer that does not absorb for twice its thickness, on average.
void check_derivatives() {
  const mm::Derivatives found = mm::derivatives({{{1}, {3, 2}}, mm::inflow_current(1)});
  const mm::Sensitivity& loss = found.layers[1].absorption;
  expect("the mean path", -loss.reflectance->value - loss.transmittance->value, 6, 1e-9);
  expect("the effect of a void's width", found.layers[0].thickness.reflectance->value, 0, 1e-12);
  const mm::Derivatives unlit = mm::derivatives({{{1, 0, 1, 1}}});
  expect("more absorption lets less out", unlit.layers[0].absorption.outgoing[0].value < 0);
}

/// A row of Prahl's iad, for a sample between slides.
void check_spheres() {
  const mm::Layer slide{.thickness = 1, .index = 1.5};
  const mm::Stack stack{
      {slide, {.thickness = 1, .scattering = 1, .absorption = 1, .index = 1.33}, slide},
      mm::beam(1.0)};
  const std::vector<mm::Measurement> data{
      {.values = {0.12}, .errors = {1e-3}},
      {.observable = mm::Observable::transmittance, .values = {0.75}, .errors = {1e-3}}};
  std::vector<mm::Unknown> unknowns{{1, mm::Property::absorption}, {1, mm::Property::scattering}};
  const mm::Fit fit = mm::fit(stack, unknowns, data);
  expect("the fitted absorption", fit.parameters[0].value, 0.069192, 1e-4);
  expect("the fitted scattering", fit.parameters[1].value, 0.204838, 2e-4);
  expect("the fit has no warning", fit.warnings.empty());
  unknowns.push_back({1, mm::Property::thickness});
  expect("a third unknown has a warning", !mm::fit(stack, unknowns, data).warnings.empty());
}

/// On the rising side of the response, an absorber passes exp(-2 Sigma_a) (t - 2 - shift) / 100.
void check_curve() {
  const double rate = std::exp(-1) / 100;
  const mm::Fit fit = mm::fit({{{2, 0, 1}}, mm::beam(1.0)}, {{0, mm::Property::absorption}},
                              {{.observable = mm::Observable::transmittance,
                                .times = {3, 4, 5},
                                .values = {1.5 * rate, 2.5 * rate, 3.5 * rate},
                                .errors = {1e-6},
                                .response = mm::Tabulated({0, 10, 20}, {0, 1, 0}),
                                .free_shift = true}});
  expect("the absorption from a curve", fit.parameters[0].value, 0.5, 1e-4);
  expect("its shift", fit.parameters[1].value, -0.5, 1e-4);
}

}  // namespace

void check_fits() {
  check_derivatives();
  check_spheres();
  check_curve();
}
