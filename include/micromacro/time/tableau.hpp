#pragma once

#include "micromacro/time/step_table.hpp"

namespace micromacro {

/// U_i = u[n] + dt sum_{j<i} e_ij F(U_j) + dt sum_{j<=i} a_ij G(U_j)
///
/// An IMEX Runge-Kutta scheme, with F explicit and G implicit. Row i gives stage i + 1 from the
/// stages 0 = u[n], 1, ..., i + 1. The last stage is u[n+1], so the scheme is globally stiffly
/// accurate.
struct ImexTableau {
  static constexpr int most_stages = 4;
  using Row = detail::FixedArray<double, most_stages + 1>;
  using Rows = detail::FixedArray<Row, most_stages>;
  int stages;
  Rows explicit_rows;
  Rows implicit_rows;

  /// From the conditions on each half and on their coupling; 0 if the scheme is inconsistent. The
  /// halves must share their nodes, and four stages cannot pass order 4.
  [[nodiscard]] MICROMACRO_COLD constexpr int order() const {
    if (stages < 1 || stages > most_stages) return 0;
    const Row ones{1, 1, 1, 1, 1};
    const Row c = times(implicit_rows, ones);
    if (!detail::is_close(times(explicit_rows, ones), c) || !detail::is_close(c[stages], 1))
      return 0;
    int found = 4;
    const auto require = [&](int order, const Row& integrand, double integral) {
      for (const Rows* b : {&explicit_rows, &implicit_rows}) {
        if (order <= found && !detail::is_close(times(*b, integrand)[stages], integral))
          found = order - 1;
      }
    };
    require(2, c, 1.0 / 2);
    require(3, product(c, c), 1.0 / 3);
    require(4, product(c, product(c, c)), 1.0 / 4);
    for (const Rows* a : {&explicit_rows, &implicit_rows}) {
      require(3, times(*a, c), 1.0 / 6);
      require(4, product(c, times(*a, c)), 1.0 / 8);
      require(4, times(*a, product(c, c)), 1.0 / 12);
      require(4, times(*a, times(explicit_rows, c)), 1.0 / 24);
      require(4, times(*a, times(implicit_rows, c)), 1.0 / 24);
    }
    return found;
  }

 private:
  /// The Butcher matrix, whose row for stage 0 is empty, times a value at each stage.
  static constexpr Row times(const Rows& rows, const Row& values) {
    Row result{};
    for (int i = 0; i < most_stages; ++i) {
      for (int j = 0; j <= most_stages; ++j) result[i + 1] += rows[i][j] * values[j];
    }
    return result;
  }

  static constexpr Row product(Row a, const Row& b) {
    for (int j = 0; j <= most_stages; ++j) a[j] *= b[j];
    return a;
  }
};

namespace detail {

constexpr Flaw flaw_of(const ImexTableau& tableau) {
  if (tableau.stages < 1 || tableau.stages > ImexTableau::most_stages) return Flaw::tableau_size;
  for (int i = 0; i < ImexTableau::most_stages; ++i) {
    for (int j = 0; j <= ImexTableau::most_stages; ++j) {
      const bool is_stage = i < tableau.stages;
      if ((tableau.explicit_rows[i][j] != 0 && !(is_stage && j <= i)) ||
          (tableau.implicit_rows[i][j] != 0 && !(is_stage && j <= i + 1)))
        return Flaw::tableau_size;
    }
  }
  if (tableau.order() == 0) return Flaw::tableau_consistency;
  for (int i = 0; i < tableau.stages; ++i) {
    if (!(tableau.implicit_rows[i][i + 1] > 0)) return Flaw::tableau_diagonal;
  }
  return Flaw::none;
}

constexpr bool is_same(const ImexTableau& one, const ImexTableau& other) {
  return one.stages == other.stages &&
         is_close(one.explicit_rows, other.explicit_rows, same_coefficient) &&
         is_close(one.implicit_rows, other.implicit_rows, same_coefficient);
}

/// Puts each earlier stage's own equation in place of its G(u), so that no right-hand side is kept.
MICROMACRO_COLD StepTable stage_form(const ImexTableau& tableau) {
  StepTable table;
  for (int i = 0; i < tableau.stages; ++i) {
    TableRow& row = table.add_row();
    row = {.time = 0, .c = tableau.implicit_rows[i][i + 1], .count = i + 1};
    for (int k = 0; k <= i; ++k) {
      row.terms[k] = {k, k == 0 ? 1.0 : 0.0, tableau.explicit_rows[i][k]};
      row.time += tableau.explicit_rows[i][k];
    }
    row.terms[0].gamma = tableau.implicit_rows[i][0];
    for (int j = 1; j <= i; ++j) {
      const TableRow& earlier = table.rows[j - 1];
      const double share = tableau.implicit_rows[i][j] / earlier.c;
      row.terms[j].alpha += share;
      for (int k = 0; k < j; ++k) {
        row.terms[k].alpha -= share * earlier.terms[k].alpha;
        row.terms[k].beta -= share * earlier.terms[k].beta;
        row.terms[k].gamma -= share * earlier.terms[k].gamma;
      }
    }
    row.conserve();
  }
  return table;
}

}  // namespace detail
}  // namespace micromacro
