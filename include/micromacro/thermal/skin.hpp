#pragma once

#include "micromacro/model/problem.hpp"
#include "micromacro/thermal/matter.hpp"

namespace micromacro::detail {

/// d(t) = 1 / Sigma_t + sqrt(c t / (3 Sigma_t (1 + C r / (C + r)))),    r = c Sigma_a t
///
/// How deep a change at the surface of matter at one temperature reaches in the time t. C is de/dB.
inline double skin_depth(const Matter& matter, double temperature, double flight) {
  const double absorption = matter.absorption(temperature);
  const double total = absorption + matter.scattering(temperature);
  if (total < 1e-100) return 1e100;
  const double r = flight * absorption;
  const double held = r > 0 ? r / (1 + r / matter.capacity(temperature)) : 0;
  return 1 / total + std::sqrt(flight / (3 * total) / (1 + held));
}

struct Skin {
  FixedArray<double, 2> depths{};  // after each of two times
  double energy = 0;               // that the deeper holds, at the warmer of its two temperatures
};

/// The skin in which one end of a layer cools or warms before any heat wave has come. It has no
/// depth if that end starts in balance with what lies beyond it. `data` is linear_data(stack).
///
/// Cold matter may be far more opaque than hot. In a cell that is much wider than its skin, the
/// node on the face holds so much heat that it goes on glowing as it did, on every such mesh alike.
inline Skin skin_of(const thermal::Stack& stack, const Stack& data, std::size_t layer, Side side,
                    const FixedArray<double, 2>& times) {
  const bool is_left = side == Side::left;
  const double x = data.edges()[is_left ? layer : layer + 1];
  const auto matter_of = [&](std::size_t i) {
    const double inset = 1e-9 * stack.layers[i].thickness;
    return Matter(stack.layers[i], x, (i == layer) == is_left ? inset : -inset,
                  stack.radiation_constant);
  };
  const Matter here = matter_of(layer);
  double outside = 0;
  bool may_change = true;
  if (layer == (is_left ? 0 : stack.layers.size() - 1)) {
    const Boundary& wall = is_left ? data.left : data.right;
    if (wall.kind == Boundary::Kind::reflective) return {};
    outside = temperature_of(wall.data(is_left ? 1 : -1, 0), stack);
    may_change = !wall.data.is_constant();
  } else {
    const Matter beyond = matter_of(is_left ? layer - 1 : layer + 1);
    outside = std::max(beyond.is_void() ? 0 : beyond.initial, beyond.initial_radiation);
    // Only a neighbour that is many skins thick keeps its own temperature.
    may_change =
        10 * skin_depth(beyond, outside, stack.speed * times[1]) > beyond.layer().thickness;
  }
  if (!may_change && std::abs(outside - here.initial) <= 1e-9 * outside) return {};
  const double warmer = std::max(here.initial, outside);
  const double deeper = skin_depth(here, warmer, stack.speed * times[1]);
  return {{skin_depth(here, warmer, stack.speed * times[0]), deeper},
          deeper * (here.emission(warmer) + (here.is_void() ? 0 : here.energy(warmer)))};
}

}  // namespace micromacro::detail
