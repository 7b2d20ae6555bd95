#pragma once

#include <span>

#include "micromacro/core/errors.hpp"
#include "micromacro/time/step_table.hpp"

namespace micromacro {
namespace detail {

/// The stage of IMEX-BDF. ages[k] is how far level k lies behind the new one, in new steps.
/// alpha and c differentiate the interpolant through all levels; beta extrapolates the old ones.
inline TableRow bdf_row(int levels, const Small<double, most_terms>& ages) {
  TableRow row;
  row.count = levels;
  double rate = 0;
  for (int k = 0; k < levels; ++k) rate += 1 / ages[k];
  row.c = 1 / rate;
  for (int k = 0; k < levels; ++k) {
    double lagrange = 1;
    for (int j = 0; j < levels; ++j) lagrange *= j == k ? 1 : ages[j] / (ages[j] - ages[k]);
    row.terms[k] = {k, row.c * lagrange / ages[k], row.c * lagrange};
  }
  row.conserve();
  return row;
}

}  // namespace detail

/// The coefficients of an IMEX-BDF step. a and b run from the oldest level to the newest.
struct BdfCoefficients {
  Eigen::VectorXd a, b;
  double c;
};

/// u[n+s] = sum_k a_k u[n+k] + dt sum_k b_k F(u[n+k]) + dt c G(u[n+s])
///
/// IMEX-BDF of order s (Ascher, Ruuth and Wetton), with unequal steps too (Wang and Ruuth).
template <int Order>
  requires ValidOrder<Order>
struct ImexBdf {
  static constexpr TimeMethod method{TimeFamily::imex_bdf, Order};

  /// `steps` are the last s steps, oldest first and ending with dt. With none, they are equal.
  static BdfCoefficients coefficients(std::span<const double> steps = {}) {
    if (!steps.empty())
      detail::require_between("steps: the count", std::ssize(steps), Order, Order);
    for (const double step : steps) detail::require_positive("steps: a step", step);
    detail::Small<double, detail::most_terms> ages{};
    double age = 0;
    for (int k = 0; k < Order; ++k) {
      ages[k] = age += steps.empty() ? 1 : steps.rbegin()[k] / steps.back();
    }
    const detail::TableRow row = detail::bdf_row(Order, ages);
    BdfCoefficients result{Eigen::VectorXd(Order), Eigen::VectorXd(Order), row.c};
    for (int k = 0; k < Order; ++k) {
      result.a[Order - 1 - k] = row.terms[k].alpha;
      result.b[Order - 1 - k] = row.terms[k].beta;
    }
    return result;
  }
};

}  // namespace micromacro
