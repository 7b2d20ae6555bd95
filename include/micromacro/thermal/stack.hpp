#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "micromacro/model/stack.hpp"
#include "micromacro/thermal/law.hpp"

namespace micromacro::thermal {

/// T(x) >= 0, given as a number or a function.
using Temperature = CrossSection;

/// A layer of one material. With only a thickness it is a void.
struct Layer {
  double thickness = 0;
  /// Sigma_a, per length.
  Law opacity = 0.0;
  /// e, per volume, which must rise with T: such as heat_capacity(0.3). It counts from T = 0.
  Law energy = 0.0;
  /// At t = 0.
  Temperature temperature = 0.0;
  /// That of the radiation at t = 0; by default the same.
  std::optional<Temperature> radiation_temperature = {};
  /// Sigma_s, which is isotropic.
  Law scattering = 0.0;
  /// Q, which brings the energy c Q per volume and time.
  Source source = 0.0;
  Window source_on = {};
  std::string name = {};
};

/// What one end of the slab does: any micromacro::Boundary with no beam and no refractive index,
/// or black_body().
struct Boundary {
  Boundary(micromacro::Boundary given, Signal outside = 0.0)
      : wall(std::move(given)), temperature(std::move(outside)) {}

  micromacro::Boundary wall;
  /// Adds a T^4 to the inflow.
  Signal temperature;
};

/// f = a T^4 enters, where T is a number or a function of t. A surface makes the wall grey.
inline Boundary black_body(Signal temperature, const Surface& reflecting = {}) {
  return {surface(reflecting), std::move(temperature)};
}

/// f_t / c + v f_x = Sigma_s (rho - f) + Sigma_a (a T^4 - f) + Q,    e_t = c Sigma_a (rho - a T^4)
///
/// Layers from left to right, in one's own units. rho is the energy of the radiation per volume. It
/// starts at t = 0.
struct Stack {
  std::vector<Layer> layers;
  Boundary left = vacuum();
  Boundary right = vacuum();
  /// c and a.
  double speed = 1;
  double radiation_constant = 1;
  Window left_on = {};
  Window right_on = {};
  /// x at the left wall.
  double origin = 0;
  std::vector<PlaneSource> planes = {};
};

/// A stack on a mesh of one's own, which must have an edge on each interface.
struct Problem {
  Stack stack;
  Mesh mesh;
  Quadrature velocities = double_gauss(16);
};

}  // namespace micromacro::thermal
