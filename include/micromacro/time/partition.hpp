#pragma once

namespace micromacro {

/// Which terms of the micro-macro equations are implicit. Scattering always is.
///
///     rho_t + <v g>_x = -sigma_a rho + <G>
///     g_t + (v g_x - <v g_x>) / eps + v rho_x / eps^2 = -(sigma_s / eps^2 + sigma_a) g + ...
struct Partition {
  bool current = false;     ///< <v g>_x
  bool gradient = false;    ///< v rho_x
  bool absorption = false;  ///< both terms with sigma_a
  bool streaming = false;   ///< v g_x - <v g_x>

  /// Whether rho and g are solved for together, by the Schur complement, as in Strategy 3.
  [[nodiscard]] constexpr bool is_coupled() const { return current && gradient; }

  friend bool operator==(const Partition&, const Partition&) = default;
};

}  // namespace micromacro
