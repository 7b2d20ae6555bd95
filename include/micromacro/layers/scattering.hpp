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
    const Buffer<double> moments =
        first_moments(*part.phase, std::min(medium.moments(), part.phase->size()) + 1);
    truncate(part.scattering, moments, moments, medium);
    const double scale = 2 * part.scattering / medium.measure;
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

  /// The derivative of all that but the glimpses, with respect to Sigma_s or to g. It is 0 in a
  /// medium that has no basis.
  RayScattering(const Sublayer& part, const Medium& medium, Property varied) {
    if (medium.basis.empty()) return;
    const Index count = std::min(medium.moments(), std::max<Index>(part.phase->size(), 2));
    const Buffer<double> moments = first_moments(*part.phase, count + 1);
    if (varied == Property::scattering) {
      truncate(1, moments, moments, medium);
    } else {
      truncate(part.scattering, moment_derivatives(*part.phase, count + 1), moments, medium);
    }
  }

  double rate = 0;       // Sigma_s, less the forward peak
  double transport = 0;  // (1 - g) Sigma_s
  Buffer<double> strengths;
  Buffer<Glimpse> glimpses;

 private:
  /// It is linear in `chi`, once the `moments` have said which peaks there are. Both have one entry
  /// more than is kept.
  void truncate(double scattering, const Buffer<double>& chi, const Buffer<double>& moments,
                const Medium& medium) {
    const Index count = moments.count() - 1;
    const double forward = forward_peak(moments[count - 1], moments[count]);
    const double peak = forward == 0 ? 0 : chi[forward == moments[count] ? count : count - 1];
    // What is cut of a backward peak would make modes grow. It is faded out, where it is over a
    // round 0.1.
    const auto backward = [&](const Buffer<double>& of) {
      return (count % 2 == 0 ? 1 : -1) * (of[count] - of[count - 1]) / 2;
    };
    const double faded = count == medium.moments() && backward(moments) > 0.1 ? backward(chi) : 0;
    const double scale = 2 * scattering / medium.measure;
    rate = (chi[0] - peak) * scattering;
    transport = (chi[0] - chi[1]) * scattering;
    strengths = Buffer<double>(count);
    for (Index l = 0; l < count; ++l) {
      const double cut = peak + (l % 2 == 0 ? faded : -faded) * static_cast<double>(l * (l + 1)) /
                                    static_cast<double>(count * (count + 1));
      strengths[l] = scale * static_cast<double>(2 * l + 1) * (chi[l] - cut);
    }
  }
};

}  // namespace micromacro::detail
