#pragma once

#include <numbers>

#include "micromacro/time/method.hpp"

namespace micromacro {
namespace detail {

inline constexpr double ars_gamma = 1 - 1 / std::numbers::sqrt2;
inline constexpr double ars_delta = 1 - 1 / (2 * ars_gamma);

// clang-format off
inline constexpr FixedArray<ImexTableau, 3> ars_tableaux{{
    {1, {{{1}}},
        {{{0, 1}}}},
    {2, {{{ars_gamma}, {ars_delta, 1 - ars_delta}}},
        {{{0, ars_gamma}, {0, 1 - ars_gamma, ars_gamma}}}},
    {4, {{{0.5}, {11.0 / 18, 1.0 / 18}, {5.0 / 6, -5.0 / 6, 0.5}, {0.25, 1.75, 0.75, -1.75}}},
        {{{0, 0.5}, {0, 1.0 / 6, 0.5}, {0, -0.5, 0.5, 0.5}, {0, 1.5, -1.5, 0.5, 0.5}}}},
}};
// clang-format on

/// Richardson extrapolation of 1, 2, ..., order steps of IMEX Euler.
inline StepTable extrapolated_euler(int order) {
  StepTable table;
  TableRow blend{.count = order};
  for (int n = 1; n <= order; ++n) {
    for (int i = 1; i <= n; ++i) {
      const int from = i == 1 ? 0 : table.stages;
      table.add_row() = {static_cast<double>(i) / n, 1.0 / n, 1, {{{from, 1, 1.0 / n}}}};
    }
    double weight = 1;
    for (int m = 1; m <= order; ++m) weight *= m == n ? 1 : static_cast<double>(n) / (n - m);
    blend.terms[n - 1] = {table.stages, weight, 0};
  }
  blend.conserve();
  table.add_row() = blend;
  return table;
}

/// A one-step IMEX scheme of any order. Beyond order 3 these serve only to start IMEX-BDF.
inline StepTable one_step_imex(int order) {
  return order <= 3 ? stage_form(ars_tableaux[order - 1]) : extrapolated_euler(order);
}

}  // namespace detail

/// U_i = u[n] + dt sum_{j<i} e_ij F(U_j) + dt sum_{j<=i} a_ij G(U_j)
///
/// The schemes (1,1,1), (2,2,2) and (4,4,3) of Ascher, Ruuth and Spiteri.
template <int Order>
  requires(detail::rule(Order >= 1 && Order <= 3, "the order of ImexRk must be from 1 to 3"))
struct ImexRk {
  static constexpr TimeMethod method{TimeFamily::imex_rk, Order};
  static constexpr ImexTableau tableau = detail::ars_tableaux[Order - 1];
};

}  // namespace micromacro
