#pragma once

#include "micromacro/layers/rays.hpp"

namespace micromacro::detail {

/// Sigma_s K = sum_l strength_l (u P_l) (u P_l)^T
///
/// The scattering of a sublayer on its rays, cut to the moments that they carry by delta-M, as a
/// Truncation is.
struct RayScattering {
  /// What a beam scatters into a ray that observes, by the even and by the odd moments. It takes
  /// the whole phase function, which is Nakajima and Tanaka's correction.
  struct Glimpse {
    Index beam, observer;
    FixedArray<double, 2> strength;
  };

  RayScattering(const Sublayer& part, const Medium& medium, const Rays& rays) {
    if (part.scattering == 0) return;
    const Index count = std::min(medium.moments(), part.phase->size());
    strengths = first_moments(*part.phase, count + 1);
    const double peak = forward_peak(strengths[count - 1], strengths[count]);
    // What is cut of a backward peak would make modes grow. It is faded out, where it is over a
    // round 0.1.
    const double backward =
        (count % 2 == 0 ? 1 : -1) * (strengths[count] - strengths[count - 1]) / 2;
    const double faded = count == medium.moments() && backward > 0.1 ? backward : 0;
    const double scale = 2 * part.scattering / medium.measure;
    rate = (1 - peak) * part.scattering;
    transport = (1 - strengths[1]) * part.scattering;
    strengths.pop_back();
    for (Index l = 0; l < count; ++l) {
      const double cut = peak + (l % 2 == 0 ? faded : -faded) * static_cast<double>(l * (l + 1)) /
                                    static_cast<double>(count * (count + 1));
      strengths[l] = scale * static_cast<double>(2 * l + 1) * (strengths[l] - cut);
    }
    for (Index beam = rays.first_beam; beam < rays.count(); ++beam) {
      for (Index j = rays.weighted; j < rays.first_beam && part.phase->size() < longest_series;
           ++j) {
        const double pair = scale * medium.density[beam] * medium.density[j];
        if (pair == 0) continue;
        glimpses.push_back(
            {beam, j,
             pair * whole_phase(*part.phase, 1 / medium.secant[beam], 1 / medium.secant[j])});
      }
    }
  }

  double rate = 0;       // Sigma_s, less the forward peak
  double transport = 0;  // (1 - g) Sigma_s
  Buffer<double> strengths;
  Buffer<Glimpse> glimpses;
};

}  // namespace micromacro::detail
