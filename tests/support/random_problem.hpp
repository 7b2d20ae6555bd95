#pragma once

#include <cmath>
#include <vector>

#include "support/common.hpp"
#include "support/random.hpp"

using support::Random;

template <std::copyable T>
T pick(Random& random, const std::vector<T>& choices) {
  return choices.begin()[random.integer(0, static_cast<int>(choices.size()) - 1)];
}

inline mm::Quadrature random_velocities(Random& random) {
  const double slow = random.uniform(0.05, 0.5);
  const double fast = random.uniform(0.6, 1);
  const double weight = random.log_uniform(0.005, 0.45);
  return pick<mm::Quadrature>(
      random, {mm::telegraph(),
               mm::gauss_legendre(random.integer(2, 8)),
               mm::double_gauss(6),
               mm::gauss_legendre(3).observing({1}),
               {{fast, -slow, slow, -fast}, {weight, 0.5 - weight, 0.5 - weight, weight}}});
}

/// Cells on [0, 1] whose widths differ by up to `contrast`.
inline mm::Mesh random_mesh(Random& random, Index cells, double contrast = 4) {
  std::vector<double> edges{0};
  for (Index j = 0; j < cells; ++j) edges.push_back(edges.back() + random.log_uniform(1, contrast));
  const double length = edges.back();
  for (double& edge : edges) edge /= length;
  return mm::Mesh(edges);
}

/// Layers that end on edges of the mesh. Each is empty with the chance `voids`.
inline mm::Piecewise random_layers(Random& random, const mm::Mesh& mesh, double least, double most,
                                   double voids) {
  const auto value = [&] { return random.chance(voids) ? 0 : random.log_uniform(least, most); };
  std::vector<double> interfaces;
  std::vector<double> values{value()};
  for (Index j = 1; j < mesh.cells(); ++j) {
    if (!random.chance(0.2)) continue;
    interfaces.push_back(mesh.edge(j));
    values.push_back(value());
  }
  return {interfaces, values};
}

/// A smooth function of three arguments, of size 1.
struct Ripple {
  explicit Ripple(Random& random)
      : a(random.uniform(-6, 6)),
        b(random.uniform(-3, 3)),
        c(random.uniform(-9, 9)),
        d(random.uniform(0, 6)) {}
  double operator()(double x, double v, double t) const {
    return 0.5 + std::sin(a * x + b * v + c * t + d);
  }
  double a, b, c, d;
};

/// Data with a few waves to a cell, so that every mode is there from the start.
inline mm::Initial noise(Random& random, const mm::Problem& problem) {
  const double waves = 7 * static_cast<double>(problem.mesh.cells());
  return [waves, length = problem.mesh.length(), phase = random.uniform(0, 6)](double x, double v) {
    const double y = x / length;
    return std::sin(waves * y * y + (3 + 77 * v) * y + 5 * v + phase);
  };
}

/// The walls that a scheme allows.
inline std::vector<mm::Wall> walls_for(const mm::Scheme& scheme) {
  if (scheme.strategy == strategy3 && scheme.time.levels() > 3)
    return {mm::Wall::upwind, mm::Wall::half_space};
  return {mm::Wall::upwind, mm::Wall::half_space, mm::Wall::close_loop};
}

inline void set_random_walls(Random& random, mm::Problem& problem,
                             const std::vector<mm::Wall>& walls, double inflow = 1) {
  if (random.chance(0.25)) return;
  for (mm::Boundary* side : {&problem.left, &problem.right}) {
    const auto data = [inflow, ripple = Ripple(random)](double v, double t) {
      return inflow * ripple(0, v, t);
    };
    *side = random.chance(0.3) ? mm::reflective() : mm::inflow(data, pick(random, walls));
  }
}

/// A problem that uses every member, with epsilon from `least_epsilon` to 1.
inline mm::Problem random_problem(Random& random, Index cells, double least_epsilon,
                                  const std::vector<mm::Wall>& walls = {mm::Wall::upwind}) {
  mm::Problem problem{.mesh = random_mesh(random, cells),
                      .velocities = random_velocities(random),
                      .epsilon = random.log_uniform(least_epsilon, 1)};
  for (mm::CrossSection* sigma : {&problem.scattering, &problem.absorption}) {
    const mm::Piecewise layers = random_layers(random, problem.mesh, 0.1, 10, 0.25);
    const double curvature = random.chance(0.5) ? 0 : random.uniform(0, 3);
    *sigma = [=](double x) { return layers(x) * (1 + curvature * x * x); };
  }
  const Ripple source(random);
  problem.source =
      pick<mm::Source>(random, {0.0, 0.7, [=](double x) { return source(x, 0, 0); },
                                [=](double x, double t) { return source(x, 0, t); }, source});
  set_random_walls(random, problem, walls);
  problem.initial = [ripple = Ripple(random)](double x, double v) { return ripple(x, v, 0); };
  return problem;
}
