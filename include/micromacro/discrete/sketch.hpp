#pragma once

#include "micromacro/discrete/level.hpp"

namespace micromacro::detail {

/// A small linear image of a level, by which errors are measured. Each cell has the modes of rho
/// and the means of <v f> and of one ordinate's f - rho, scaled so that the sum of all magnitudes
/// is an L1 norm. The last sees a change of shape in v that leaves the two moments alone. The
/// profiles of an overlay follow.
using Sketch = Buffer<Lanes>;

inline Index overlay_modes(const Slab& slab) {
  return slab.overlay ? slab.overlay->profile_count * slab.order : 0;
}

inline Sketch empty_sketch(const Slab& slab) {
  return Sketch(slab.layout.rows() * (slab.order + 2 + overlay_modes(slab)));
}

/// Draws a level, and returns its size: about the integral of <|f|>.
inline double draw(const Slab& slab, const Level& level, Sketch& sketch) {
  Index fastest = 0;
  while (slab.w[fastest] == 0) ++fastest;
  const double epsilon = slab.problem.epsilon;
  Lanes density{};
  Lanes rest{};
  Lanes profiles{};
  Lanes* out = sketch.data();
  for (Index row = 0, first = 0; row < slab.layout.rows(); ++row, first += slab.order) {
    const Lanes width = slab.width[row];
    for (int i = 0; i < slab.order; ++i, ++out) {
      *out = mode_mass(i) * width * level.density[first + i];
      density += magnitude(*out);
    }
    const Lanes current = epsilon * width * level.current[first];
    const Lanes micro = epsilon * width *
                        (level.micro[slab.offset(row, fastest)] - level.mean[first] -
                         slab.v[fastest] * level.drive[first]);
    rest += magnitude(current) + slab.w[fastest] * magnitude(micro);
    *out++ = current;
    *out++ = 0.125 * micro;
    for (Index n = 0; n < overlay_modes(slab); ++n, ++out) {
      *out = mode_mass(n % slab.order) * width *
             level.overlay[row * slab.overlay->entries + Overlay::first_profile + n];
      profiles += magnitude(*out);
    }
  }
  const PerWall<double>& beams = level.light.in_flight;
  return std::max({sum(density), sum(rest), sum(profiles)}) +
         (std::abs(beams[0]) + std::abs(beams[1])) / epsilon;
}

/// The norm of a - sum_k weights[k] others[k].
inline double distance(const Sketch& a, const Sketch* others, const double* weights, int count) {
  Lanes total{};
  for (Index i = 0; i < a.count(); ++i) {
    Lanes value = a[i];
    for (int k = 0; k < count; ++k) value -= weights[k] * others[k][i];
    total += magnitude(value);
  }
  return sum(total);
}

}  // namespace micromacro::detail
