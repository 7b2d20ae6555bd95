#pragma once

#include <cmath>

#include <micromacro/solver/automatic.hpp>

#include "support/random.hpp"

/// Layers from 1e-3 to `thickest` mean free paths, with albedos of 0, of 1, close to 1 and between,
/// under a unit current. Lengths and the speed are in units of all sizes.
inline micromacro::Stack random_layers(support::Random& random, int most, double thickest) {
  micromacro::Stack stack{.layers = {},
                          .left = micromacro::inflow_current(1.0),
                          .speed = random.log_uniform(1e-3, 3e10)};
  const double unit = random.log_uniform(1e-6, 1e6);
  // Without a bound of its own, nearly every stack would be opaque.
  const double bound = random.chance(0.5) ? thickest : random.log_uniform(1e-3, thickest);
  const bool is_bright = random.chance(0.3);
  for (int n = random.integer(1, most); n > 0; --n) {
    const double thickness = unit * random.log_uniform(0.1, 10);
    const double total = random.log_uniform(1e-3, bound) / thickness;
    const int kind = random.integer(0, is_bright ? 1 : 4);
    const double loss = kind == 0   ? 0
                        : kind == 1 ? random.log_uniform(1e-12, 0.1)
                        : kind == 2 ? 1
                                    : random.uniform(0, 1);
    stack.layers.push_back({thickness, (1 - loss) * total, loss * total});
  }
  return stack;
}

inline micromacro::Phase random_phase(support::Random& random, double sharpest) {
  const int kind = random.integer(0, 5);
  if (kind < 2) return kind == 0 ? micromacro::Phase() : micromacro::rayleigh();
  return micromacro::henyey_greenstein(sharpest * (kind == 2 ? -1 : 1) *
                                       std::sqrt(random.uniform(0, 1)));
}

inline micromacro::Surface random_surface(support::Random& random) {
  micromacro::Surface surface;
  if (random.chance(0.4)) surface.albedo = random.uniform(0, 0.99);
  if (random.chance(0.4)) surface.specular = (1 - surface.albedo) * random.uniform(0, 0.99);
  if (random.chance(0.5)) surface.index = random.chance(0.5) ? 1.4 : random.uniform(0.7, 2.5);
  return surface;
}

/// random_layers() with phase functions and surfaces, mostly under a beam.
inline micromacro::Stack random_optics(support::Random& random, int most, double thickest) {
  micromacro::Stack stack = random_layers(random, most, thickest);
  for (micromacro::Layer& layer : stack.layers) layer.phase = random_phase(random, 0.9);
  stack.left.surface = random_surface(random);
  stack.right.surface = random_surface(random);
  const double cosine =
      stack.left.surface.index < 1 ? random.uniform(0.75, 1) : random.log_uniform(0.03, 1);
  if (random.chance(0.7)) stack.left = micromacro::beam(1.0, cosine).with(stack.left.surface);
  return stack;
}

/// Switches the light on, and perhaps off again. The times are about that in which it gets across.
inline std::vector<double> make_transient(support::Random& random, micromacro::Stack& stack) {
  double length = 0;
  double depth = 0;
  for (const micromacro::Layer& layer : stack.layers) {
    length += layer.thickness;
    depth += layer.thickness * layer.scattering;
  }
  const double last = length / stack.speed * (1 + depth) * random.log_uniform(0.1, 10);
  if (random.chance(0.3)) stack.left_on.from = last * random.uniform(0, 0.2);
  if (random.chance(0.6))
    stack.left_on.until = stack.left_on.from + last * random.log_uniform(1e-3, 0.2);
  return {last * random.uniform(0.45, 0.6), last};
}
