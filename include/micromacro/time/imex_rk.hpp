#pragma once

#include <numbers>

#include "micromacro/time/step_table.hpp"

namespace micromacro {

/// Row i gives stage i + 1 from the stages 0 = u[n], 1, ..., i + 1. The last stage is u[n+1].
struct ImexTableau {
  using Rows = detail::Small<detail::Small<double, 5>, 4>;
  int stages;
  Rows explicit_rows;
  Rows implicit_rows;
};

namespace detail {

inline constexpr double ars_gamma = 1 - 1 / std::numbers::sqrt2;
inline constexpr double ars_delta = 1 - 1 / (2 * ars_gamma);

// clang-format off
inline constexpr Small<ImexTableau, 3> ars_tableaux{{
    {1, {{{1}}},
        {{{0, 1}}}},
    {2, {{{ars_gamma}, {ars_delta, 1 - ars_delta}}},
        {{{0, ars_gamma}, {0, 1 - ars_gamma, ars_gamma}}}},
    {4, {{{0.5}, {11.0 / 18, 1.0 / 18}, {5.0 / 6, -5.0 / 6, 0.5}, {0.25, 1.75, 0.75, -1.75}}},
        {{{0, 0.5}, {0, 1.0 / 6, 0.5}, {0, -0.5, 0.5, 0.5}, {0, 1.5, -1.5, 0.5, 0.5}}}},
}};
// clang-format on

/// Puts each earlier stage's own equation in place of its G(u), so that no right-hand side is kept.
inline StepTable stage_form(const ImexTableau& tableau) {
  StepTable table;
  for (int i = 0; i < tableau.stages; ++i) {
    TableRow& row = table.add_row();
    row = {.time = 0, .c = tableau.implicit_rows[i][i + 1], .count = i + 1};
    for (int k = 0; k <= i; ++k) {
      row.terms[k] = {k, k == 0 ? 1.0 : 0.0, tableau.explicit_rows[i][k]};
      row.time += tableau.explicit_rows[i][k];
    }
    for (int j = 1; j <= i; ++j) {
      const TableRow& earlier = table.rows[j - 1];
      const double share = tableau.implicit_rows[i][j] / earlier.c;
      row.terms[j].alpha += share;
      for (int k = 0; k < j; ++k) {
        row.terms[k].alpha -= share * earlier.terms[k].alpha;
        row.terms[k].beta -= share * earlier.terms[k].beta;
      }
    }
    row.conserve();
  }
  return table;
}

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
  requires(Order >= 1 && Order <= 3)
struct ImexRk {
  static constexpr TimeMethod method{TimeFamily::imex_rk, Order};
  static constexpr ImexTableau tableau = detail::ars_tableaux[Order - 1];
};

}  // namespace micromacro
