#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include <micromacro/micromacro.hpp>
#include <micromacro/model/stack.hpp>

// The problems that the examples and the tests share.
namespace support {

namespace mm = micromacro;

inline mm::Mesh circle(mm::Index cells) {
  return mm::Mesh::uniform(0, 2 * std::numbers::pi, cells);
}

/// The paper's Example 1: a sine wave in local equilibrium.
inline mm::Problem smooth(mm::Index cells, double epsilon) {
  return {.mesh = circle(cells),
          .epsilon = epsilon,
          .initial = mm::micro_macro([](double x) { return std::sin(x); },
                                     [](double x, double v) { return -v * std::cos(x); })};
}

/// Example 2: the same data, with varying scattering and a source.
inline mm::Problem varying_scattering(mm::Index cells, double epsilon) {
  mm::Problem problem = smooth(cells, epsilon);
  problem.scattering = [](double x) { return 1 + 10 * std::sin(x) * std::sin(x); };
  problem.source = 1.0;
  return problem;
}

/// Example 3: an absorber in front of a strong scatterer. `refinement` = 1 is the paper's mesh.
inline mm::Problem two_materials(mm::Index refinement, mm::Wall wall) {
  return {.mesh = mm::Mesh::regions(0, {{1.5, 30}, {11, 20}}).refined(refinement),
          .velocities = mm::double_gauss(32),
          .scattering = mm::Piecewise({1}, {0, 100}),
          .absorption = mm::Piecewise({1}, {1, 0}),
          .left = mm::inflow(5.0, wall),
          .right = mm::inflow(0.0, wall)};
}

/// Example 4: a Riemann problem for the telegraph equation.
inline mm::Problem riemann(mm::Index cells, double epsilon) {
  return {.mesh = mm::Mesh::uniform(-1, 1, cells),
          .velocities = mm::telegraph(),
          .epsilon = epsilon,
          .left = mm::inflow(2.0, mm::Wall::close_loop),
          .right = mm::inflow(1.0, mm::Wall::close_loop),
          .initial = mm::Piecewise({0}, {2, 1})};
}

/// Example 5: data far from equilibrium, with g of order 1 / epsilon.
inline mm::Problem ill_prepared(mm::Index cells, double epsilon) {
  return {.mesh = circle(cells), .epsilon = epsilon, .initial = [](double x, double v) {
            return (1 + (v - 0.5) * (v - 0.5)) * (1 + 0.05 * std::cos(x));
          }};
}

/// The Gaussian pulse of Bennett and McClarren, on a periodic domain too wide for it to notice.
inline mm::Problem gaussian_pulse(mm::Index cells, double epsilon, mm::Index ordinates = 16) {
  return {.mesh = mm::Mesh::uniform(-4, 4, cells),
          .velocities = mm::gauss_legendre(ordinates),
          .epsilon = epsilon,
          .initial = [](double x) { return std::exp(-4 * x * x); }};
}

/// An inflow switched on against an empty slab.
inline mm::Problem cold_slab(mm::Index cells, double epsilon) {
  return {.mesh = mm::Mesh::uniform(0, 1, cells),
          .epsilon = epsilon,
          .left = mm::inflow(1.0),
          .right = mm::vacuum()};
}

/// Reed's problem: a source, an absorber, a void and a scatterer.
inline mm::Problem reed(mm::Index cells_per_unit) {
  const std::vector<double> interfaces{2, 3, 5, 6};
  return {.mesh = mm::Mesh::uniform(0, 8, 8 * cells_per_unit),
          .velocities = mm::gauss_legendre(8),
          .scattering = mm::Piecewise(interfaces, {0, 0, 0, 0.9, 0.9}),
          .absorption = mm::Piecewise(interfaces, {50, 5, 0, 0.1, 0.1}),
          .source = mm::Piecewise(interfaces, {50, 0, 0, 1, 0}),
          .left = mm::reflective(),
          .right = mm::vacuum()};
}

/// A mesh of [0, length] whose cells shrink towards both walls.
inline mm::Mesh wall_mesh(double length, mm::Index cells, double growth) {
  return mm::Mesh::regions(
      0, {{length / 2, cells / 2, growth}, {length, cells - cells / 2, 1 / growth}});
}

/// The slab of Garcia and Siewert: a pure scatterer, lit evenly from the left.
inline mm::Problem lit_slab(double thickness, mm::Index cells, const mm::Quadrature& velocities) {
  return {.mesh = wall_mesh(thickness, cells, 1000),
          .velocities = velocities,
          .left = mm::inflow(1.0),
          .right = mm::vacuum()};
}

/// A slab of tissue in air, under a normal beam. It has R = 0.622706 and T = 0.099929.
inline mm::Stack tissue() {
  return {.layers = {{.thickness = 1,
                      .scattering = 100,
                      .absorption = 0.1,
                      .phase = mm::henyey_greenstein(0.9)}},
          .left = mm::beam(1.0).with(mm::Surface{.index = 1.4}),
          .right = mm::surface({.index = 1.4})};
}

/// A pulse of 1 ps into 10 mm of the same tissue, with that absorption per mm.
inline mm::Stack tissue_pulse(double absorption = 0.01) {
  mm::Stack stack = tissue();
  stack.layers[0].thickness = stack.layers[0].scattering = 10;
  stack.layers[0].absorption = absorption;
  stack.speed = 0.214;
  stack.left_on = {0, 1};
  return stack;
}

/// That many output times, from `spacing` on.
inline std::vector<double> evenly_spaced(double spacing, int count) {
  std::vector<double> times;
  for (int n = 1; n <= count; ++n) times.push_back(spacing * n);
  return times;
}

inline std::vector<double> tissue_pulse_times() { return evenly_spaced(10, 200); }

/// A lamp that is switched on before two mean free paths.
inline mm::Stack lamp() { return {.layers = {{2, 1, 0.1}}, .left = mm::inflow(1.0)}; }

/// Particles that start beside a mirror.
inline mm::Stack hot_spot() {
  return {.layers = {{.thickness = 0.5, .scattering = 1, .initial = 1}, {2, 1}},
          .left = mm::reflective()};
}

/// A pulse on two scatterers with a void between them.
inline mm::Stack gap() {
  return {.layers = {{0.5, 2, 0.1}, {3}, {1, 5, 0.5}},
          .left = mm::inflow_current(1.0),
          .left_on = {0, 0.5}};
}

/// 50 km of air, haze and an absorbing gas, with a cloud from 2 to 4 km, over ground. The sun has
/// the cosine 0.6. For an optical depth of the gas of 0.02, R = 0.531758 and 0.393467 comes down to
/// the ground.
inline mm::Stack atmosphere(double gas_depth, int layers = 50) {
  mm::Stack stack{.layers = {}, .left = mm::beam(1.0, 0.6), .right = mm::surface({.albedo = 0.15})};
  const double width = 50.0 / layers;
  for (int n = layers - 1; n >= 0; --n) {
    const double z = 50.0 * n / layers;
    const auto column = [&](double height) {
      return std::exp(-z / height) - std::exp(-(z + width) / height);
    };
    const double air = 0.1 * column(8);
    const double haze = 0.2 * column(2);
    const double cloud = z >= 2 && z < 4 ? 5 * width : 0;
    const double gas =
        gas_depth * column(2) + 0.0024 * width * std::exp(-std::pow((z - 22) / 7, 2));
    const double scattering = air + 0.92 * haze + 0.9999 * cloud;
    std::vector<double> moments{1};
    for (int l = 1; l < 400; ++l) {
      moments.push_back((air * mm::rayleigh().moment(l) + 0.92 * haze * std::pow(0.7, l) +
                         0.9999 * cloud * std::pow(0.85, l)) /
                        scattering);
    }
    stack.layers.push_back({.thickness = width,
                            .scattering = scattering / width,
                            .absorption = (gas + 0.08 * haze + 1e-4 * cloud) / width,
                            .phase = mm::legendre_moments(moments)});
  }
  return stack;
}

/// The inflow f = |v| on both walls, which makes a Milne boundary layer on each.
inline mm::Problem milne(const mm::Mesh& mesh, double epsilon, mm::Wall wall) {
  const mm::Boundary side = mm::inflow([](double v) { return std::abs(v); }, wall);
  return {.mesh = mesh,
          .velocities = mm::double_gauss(16),
          .epsilon = epsilon,
          .left = side,
          .right = side};
}

/// How far the cell averages of Example 4 leave [1, 2].
inline double riemann_overshoot(const mm::Solution& solution) {
  return std::max(0.0, (solution.density().cell_averages().array() - 1.5).abs().maxCoeff() - 0.5);
}

/// The paper's step for Example 4.
inline double riemann_step(const mm::Scheme& scheme, const mm::Problem& problem) {
  const double fitted = mm::published_time_step(scheme, problem);
  if (scheme.strategy == mm::StrategyKind::strategy3) return fitted;
  const double h = problem.mesh.width(0);
  const std::vector<double> steps{0.5 * problem.epsilon + 0.25 * h,
                                  0.13 * problem.epsilon + 0.013 * h,
                                  0.053 * problem.epsilon + 0.0014 * h};
  return h * steps.begin()[scheme.order - 1];
}

}  // namespace support
