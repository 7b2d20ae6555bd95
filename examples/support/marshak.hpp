#pragma once

#include <micromacro/thermal/stack.hpp>

namespace support {

/// A black body at 1 keV on cold matter, in GJ, keV, cm and ns. With 8 double-Gauss ordinates, a
/// separate implementation gave these figures at 10 ns.
struct Marshak {
  static constexpr double time = 10;
  static constexpr double energy = 0.03821;
  static constexpr double temperature = 0.87592;  // at x = 0.08

  static micromacro::thermal::Problem on(micromacro::Index cells, double cold = 1e-3) {
    namespace thermal = micromacro::thermal;
    return {{.layers = {{0.2, thermal::power_law(300, -3), thermal::heat_capacity(0.3), cold}},
             .left = thermal::black_body(1.0),
             .speed = 29.98,
             .radiation_constant = 0.01372},
            micromacro::Mesh::uniform(0, 0.2, cells),
            micromacro::double_gauss(8)};
  }
};

/// A foil in the same units, which a heat wave burns through at 2.67 ns.
inline micromacro::thermal::Stack foil() {
  namespace thermal = micromacro::thermal;
  return {.layers = {{0.1, thermal::power_law(0.2, -3.5), thermal::heat_capacity(0.004), 2.6e-5}},
          .left = thermal::black_body(0.19),
          .speed = 29.98,
          .radiation_constant = 0.01372};
}

}  // namespace support
