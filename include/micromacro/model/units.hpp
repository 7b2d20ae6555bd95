#pragma once

#include "micromacro/model/problem.hpp"

namespace micromacro {

/// f_t / c + v f_x = Sigma_s (K f - f) - Sigma_a f + Q
///
/// Takes a problem in the user's own units, with cross sections per length and particles of speed
/// c, and gives the same one in scaled form: epsilon = 1 / c. x, t and f keep their meaning. The
/// physical current <v f> is Solution::current() / c.
inline Problem with_speed(double speed, Problem physical) {
  detail::require_between("speed", speed, 1e-100, 1e100);
  if (physical.epsilon != 1) {
    detail::refuse({"epsilon = ", physical.epsilon,
                    " is not allowed with a speed, which takes its place: leave it at 1"});
  }
  physical.epsilon = 1 / speed;
  physical.scattering = physical.scattering.times(1 / speed);
  physical.absorption = physical.absorption.times(speed);
  physical.source = physical.source.times(speed);
  for (PlaneSource& plane : physical.planes) plane.strength = plane.strength.times(speed);
  return physical;
}

}  // namespace micromacro
