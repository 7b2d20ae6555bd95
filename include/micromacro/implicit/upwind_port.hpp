#pragma once

#include "micromacro/implicit/implicit_walls.hpp"
#include "micromacro/time/step_table.hpp"

namespace micromacro::detail {

/// own rho = rho_left - delta,    eps J = <|v|> delta / 2 + <v eps g from upwind>
///
/// The upwind flux on a cell's left face, as a change of what passes its ports, so that its
/// neighbour sees an ordinary face. The cell takes its own rho on the face, and f enters either
/// side as eps g +- delta. delta and the jump in J are the two unknowns.
struct UpwindPort {
  using Pair = Small<Complex, 2>;

  /// What enters the cell by its left ports for a unit delta (0) or jump (1).
  static void unit(const Slab& slab, int unknown, Complex* entering) {
    const Ports ports(slab);
    std::fill_n(entering, ports.main, unknown == 0 ? 1 : 0);
    entering[ports.main] = unknown == 0 ? -1 : 0;
    entering[ports.extra] = unknown;
  }

  /// By how much the two equations fail, given what passes the cell's left ports. With that delta
  /// in `entering`, `leaving` has yet to lose it.
  static Pair residual(const Slab& slab, const Complex* entering, const Complex* leaving) {
    const Ports ports(slab);
    Complex gain = 0;
    for (Index i = 0; i < slab.backward; ++i)
      gain -= slab.w[i] * slab.v[i] * (entering[i] - leaving[i]);
    return {leaving[ports.extra] - entering[ports.main],
            slab.problem.epsilon * leaving[ports.main] - gain};
  }

  /// The unknowns that cancel a residual.
  [[nodiscard]] Pair solve(const Pair& r) const {
    return {inverse[0][0] * r[0] + inverse[0][1] * r[1],
            inverse[1][0] * r[0] + inverse[1][1] * r[1]};
  }

  /// From the residuals that the two unit changes leave.
  void factor(const Pair& of_delta, const Pair& of_jump) {
    const Complex scale = 1.0 / (of_jump[0] * of_delta[1] - of_delta[0] * of_jump[1]);
    inverse = {
        {{scale * of_jump[1], -scale * of_jump[0]}, {-scale * of_delta[1], scale * of_delta[0]}}};
  }

  Small<Pair, 2> inverse{};
};

}  // namespace micromacro::detail
