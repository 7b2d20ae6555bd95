#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>
#include <vector>

#include "support/random.hpp"

/// The anisotropy is Henyey and Greenstein's g, with |g| < 1.
struct PhotonLayer {
  double thickness, scattering, absorption, anisotropy, index;
};

struct PhotonSlab {
  std::vector<PhotonLayer> layers;
  double left_index = 1, right_index = 1;
  double cosine = 1;  // of the beam outside the left wall; 0 means isotropic light
  double speed = 1;   // in a vacuum
};

/// How, when and where a photon ended. One that left has the x of its wall and the layer beside it.
struct PhotonFate {
  enum Kind { reflected, transmitted, absorbed } kind;
  double time;
  double x;
  std::size_t layer;
};

namespace monte_carlo {

/// Whether a photon passes from the index `from` into `to`. Its cosine is refracted or mirrored.
inline bool passes(double& mu, double from, double to, support::Random& random) {
  if (from == to) return true;
  const double before = std::abs(mu);
  const double sine_squared = (1 - mu * mu) * (from / to) * (from / to);
  if (sine_squared < 1) {
    const double after = std::sqrt(1 - sine_squared);
    const double perpendicular = (from * before - to * after) / (from * before + to * after);
    const double parallel = (to * before - from * after) / (to * before + from * after);
    if (!random.chance((perpendicular * perpendicular + parallel * parallel) / 2)) {
      mu = std::copysign(after, mu);
      return true;
    }
  }
  mu = -mu;
  return false;
}

/// The cosine to the x axis after one scattering.
inline double scattered(double mu, double g, support::Random& random) {
  // The usual inverse of the distribution, rearranged so that it does not divide by g.
  const double u = random.uniform(-1, 1);
  const double ratio = (u + g) / (1 + g * u);
  const double turn = ratio + g * (1 - ratio * ratio) / 2;
  const double sines = std::sqrt(std::max(0.0, (1 - mu * mu) * (1 - turn * turn)));
  return std::clamp(mu * turn + sines * std::cos(random.uniform(0, std::numbers::pi)), -1.0, 1.0);
}

/// One photon's life. Layer n lies between edges[n] and edges[n + 1].
inline PhotonFate follow(const PhotonSlab& slab, const std::vector<double>& edges,
                         support::Random& random) {
  PhotonFate fate{.kind = PhotonFate::reflected, .time = 0, .x = 0, .layer = 0};
  // Isotropic light crosses a plane with a density of cosines of 2 mu.
  double mu = slab.cosine > 0 ? slab.cosine : std::sqrt(1 - random.uniform(0, 1));
  if (!passes(mu, slab.left_index, slab.layers.front().index, random)) return fate;
  constexpr double never = std::numeric_limits<double>::infinity();
  while (true) {
    const PhotonLayer& layer = slab.layers[fate.layer];
    const bool rightward = mu > 0;
    const double edge = edges[rightward ? fate.layer + 1 : fate.layer];
    const double total = layer.scattering + layer.absorption;
    // Flights have no memory, so each edge may start a new one.
    const double to_collision = total > 0 ? -std::log(1 - random.uniform(0, 1)) / total : never;
    const double to_edge = mu != 0 ? (edge - fate.x) / mu : never;
    fate.time += std::min(to_collision, to_edge) * layer.index / slab.speed;

    if (to_collision < to_edge) {
      fate.x += mu * to_collision;
      if (random.chance(layer.absorption / total)) {
        fate.kind = PhotonFate::absorbed;
        return fate;
      }
      mu = scattered(mu, layer.anisotropy, random);
      continue;
    }

    fate.x = edge;
    const bool at_wall = rightward ? fate.layer + 1 == slab.layers.size() : fate.layer == 0;
    if (!at_wall) {
      const std::size_t next = rightward ? fate.layer + 1 : fate.layer - 1;
      if (passes(mu, layer.index, slab.layers[next].index, random)) fate.layer = next;
    } else if (passes(mu, layer.index, rightward ? slab.right_index : slab.left_index, random)) {
      fate.kind = rightward ? PhotonFate::transmitted : PhotonFate::reflected;
      return fate;
    }
  }
}

}  // namespace monte_carlo

/// The fates of photons that all reach the left wall, x = 0, at time 0, by analog Monte Carlo. The
/// slab needs at least one layer. None of it uses the library.
inline std::vector<PhotonFate> follow_photons(const PhotonSlab& slab, int count,
                                              std::uint64_t seed) {
  std::vector<double> edges{0};
  for (const PhotonLayer& layer : slab.layers) edges.push_back(edges.back() + layer.thickness);
  support::Random random(seed);
  std::vector<PhotonFate> fates(static_cast<std::size_t>(count));
  for (PhotonFate& fate : fates) fate = monte_carlo::follow(slab, edges, random);
  return fates;
}
