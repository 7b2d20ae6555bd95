#pragma once

#include "micromacro/time/imex_rk.hpp"

namespace micromacro {
namespace detail {

/// The root of x^3 - 3 x^2 + 3 x / 2 - 1 / 6 that makes three stages L-stable.
inline constexpr double alexander_gamma = 0.43586652150845900;

inline StepTable sdirk_table(int order) {
  if (order < 3) return stage_form(ars_tableaux[order - 1]);
  constexpr double g = alexander_gamma;
  constexpr double second = (1 - g) / 2;
  constexpr double b1 = (-6 * g * g + 16 * g - 1) / 4;
  constexpr double b2 = 1 - g - b1;
  // There are no explicit terms, so their rows only give the times.
  return stage_form(
      ImexTableau{3, {{{g}, {second + g}, {1}}}, {{{0, g}, {0, second, g}, {0, b1, b2, g}}}});
}

}  // namespace detail

/// U_i = u[n] + dt sum_{j<=i} a_ij G(U_j), with one value on the diagonal, for FullyImplicit.
///
/// Alexander's L-stable schemes, with `Order` stages. Each is one real solve, which suits a
/// nonlinear problem. For a linear one RadauIIA is better, and keeps its order under an inflow that
/// changes.
template <int Order>
  requires(detail::rule(Order >= 1 && Order <= 3, "the order of Sdirk must be from 1 to 3"))
struct Sdirk {
  static constexpr TimeMethod method{TimeFamily::sdirk, Order};
};

}  // namespace micromacro
