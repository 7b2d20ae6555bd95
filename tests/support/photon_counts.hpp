#pragma once

#include <micromacro/fit/fit.hpp>

#include "support/monte_carlo.hpp"

/// What a photon counter records behind or before a slab, in 200 channels of that width. Each
/// photon is followed by Monte Carlo, and delayed by the `shift` and by the counter's jitter, which
/// is Gumbel's with a scale of three channels. The counts have their own noise.
inline micromacro::Measurement count_photons(const PhotonSlab& slab, PhotonFate::Kind kind,
                                             double width, double shift, int photons,
                                             std::uint64_t seed) {
  micromacro::Measurement curve{.observable = kind == PhotonFate::reflected
                                                  ? micromacro::Observable::reflectance
                                                  : micromacro::Observable::transmittance,
                                .values = std::vector<double>(200),
                                .are_counts = true,
                                .free_scale = true,
                                .free_shift = true};
  constexpr double first = -10;  // the channel that begins at t = 0 is the eleventh
  for (double n = first; n < first + 200; ++n) curve.times.push_back((n + 0.5) * width);
  support::Random random(~seed);
  for (const PhotonFate& fate : follow_photons(slab, photons, seed)) {
    const double jitter = -3 * std::log(-std::log(1 - random.uniform(0, 1)));
    const double channel = std::floor((fate.time + shift) / width + jitter - first);
    if (fate.kind == kind && channel >= 0 && channel < 200)
      ++curve.values[static_cast<std::size_t>(channel)];
  }
  // The response is what a channel at each time would get of a flash.
  const auto before = [](double n) { return std::exp(-std::exp(-n / 3)); };
  std::vector<double> times, shares;
  for (double n = -10; n <= 50; n += 0.25) {
    times.push_back(n * width);
    shares.push_back(before(n + 0.5) - before(n - 0.5));
  }
  curve.response.emplace(times, shares);
  return curve;
}
