#pragma once

#include "micromacro/model/stack.hpp"

// What a fit is given.
namespace micromacro {

/// By frequency, the first two are amplitudes, and the others are lags of the phase in radians.
enum class Observable : std::uint8_t {
  reflectance,
  transmittance,
  reflectance_lag,
  transmittance_lag,
};

/// value(t) = scale integral of response(tau) R(t - shift - tau) dtau +- error
///
/// What was measured of the light that leaves a stack: against time, against frequency, or with
/// neither in the steady state.
struct Measurement {
  Observable observable = Observable::reflectance;
  std::vector<double> times = {};
  std::vector<double> frequencies = {};
  std::vector<double> values = {};
  /// The standard deviation of each value, or one for them all.
  std::vector<double> errors = {};
  /// In place of errors: the values are counts, with Poisson's noise.
  bool are_counts = false;
  /// The instrument's, in any scale, and 0 beyond its rows. The stack's light must then be steady.
  /// Without one, a curve answers that light as it is switched.
  std::optional<Tabulated> response = {};
  /// Whether a reflectance includes what the lit surface mirrors.
  bool has_specular = true;
  double scale = 1;
  bool free_scale = false;
  /// The delay of the instrument. If it is free, the fit starts from this.
  double shift = 0;
  bool free_shift = false;
};

/// A property to find. The fit starts from its value in the stack.
struct Unknown {
  Index layer = 0;
  Property property = Property::absorption;
  double least = -detail::infinity;
  double most = detail::infinity;
};

}  // namespace micromacro
