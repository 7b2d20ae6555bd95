#pragma once

#include "micromacro/discrete/level.hpp"

namespace micromacro::detail {

/// A small linear image of a level, by which errors are measured. Each cell has the modes of rho
/// and the means of <v f> and of one ordinate's f - rho, scaled so that the sum of all magnitudes
/// is an L1 norm. The last sees a change of shape in v that leaves the two moments alone. The
/// profiles of any further physics follow.
using ErrorVector = Buffer<Lanes>;

inline Index further_modes(const Discretisation& slab) {
  return slab.physics->profile_count * slab.order;
}

inline ErrorVector empty_error_vector(const Discretisation& slab) {
  return ErrorVector(slab.layout.rows() * (slab.order + 2 + further_modes(slab)));
}

/// Restricts a level to its vector, and returns its size: about the integral of <|f|>.
inline double restrict_to(const Discretisation& slab, const Level& level, ErrorVector& vector) {
  Index fastest = 0;
  while (slab.w[fastest] == 0) ++fastest;
  const double epsilon = slab.problem.epsilon;
  Lanes density{};
  Lanes rest{};
  Lanes profiles{};
  Lanes* out = vector.data();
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
    for (Index n = 0; n < further_modes(slab); ++n, ++out) {
      *out = mode_mass(n % slab.order) * width *
             level.state[row * slab.physics->entries + Physics::first_profile + n];
      profiles += magnitude(*out);
    }
  }
  return std::max({sum(density), sum(rest), sum(profiles)}) +
         level.uncollided.all_in_flight() / epsilon;
}

/// What a step has lost or made of the uncollided particles. A pulse could cross a layer between
/// two stages, and leave no other sign.
inline double uncollided_error(const Discretisation& slab, const Level& before,
                               const Level& after) {
  double error = 0;
  for (int s = 0; s <= from_within; ++s) {
    const double supplied =
        s == from_within ? slab.problem.epsilon * (after.totals - before.totals)[Level::emitted]
                         : after.supplied[s] - before.supplied[s];
    const double rounding =
        (slab.has_fans ? uncollided_accuracy : 1e-11) *
        (std::abs(supplied) + (slab.has_fans ? 1 : 0.01) * std::abs(after.uncollided.in_flight[s]));
    error += std::max(0.0, std::abs(after.flight_error(s) - before.flight_error(s)) - rounding);
  }
  return error / slab.problem.epsilon;
}

/// The sum of |a - sum_k weights[k] others[k]| over some of the entries.
inline Lanes distance_within(Index first, Index end, const ErrorVector& a,
                             const ErrorVector* others, const double* weights, int count) {
  Lanes total{};
  for (Index i = first; i < end; ++i) {
    Lanes value = a[i];
    for (int k = 0; k < count; ++k) value -= weights[k] * others[k][i];
    total += magnitude(value);
  }
  return total;
}

/// The norm of a - sum_k weights[k] others[k], over all of a level.
struct LevelNorm {
  double operator()(const ErrorVector& a, const ErrorVector* others, const double* weights,
                    int count) const {
    return sum(distance_within(0, a.count(), a, others, weights, count));
  }
};

}  // namespace micromacro::detail
