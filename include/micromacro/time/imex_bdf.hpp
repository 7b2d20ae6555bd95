#pragma once

#include <span>

#include "micromacro/core/errors.hpp"
#include "micromacro/time/method.hpp"

namespace micromacro {
namespace detail {

/// The stage of IMEX-BDF. ages[k] is how far level k lies behind the new one, in new steps.
/// alpha and c differentiate the interpolant through all levels; beta extrapolates the old ones.
inline TableRow bdf_row(int levels, const FixedArray<double, most_terms>& ages) {
  TableRow row{.count = levels, .extrapolates = true};
  double rate = 0;
  for (int k = 0; k < levels; ++k) rate += 1 / ages[k];
  row.c = 1 / rate;
  for (int k = 0; k < levels; ++k) {
    const double lagrange = lagrange_weight(k, levels, 0, [&](int j) { return ages[j]; });
    row.terms[k] = {k, row.c * lagrange / ages[k], row.c * lagrange};
  }
  row.conserve();
  return row;
}

// clang-format off
inline constexpr FixedArray<ImexMultistep, limits::order> bdf_multisteps{{
    {1, {1}, {1}, {0, 1}},
    {2, {-1.0 / 3, 4.0 / 3}, {-2.0 / 3, 4.0 / 3}, {0, 0, 2.0 / 3}},
    {3, {2.0 / 11, -9.0 / 11, 18.0 / 11}, {6.0 / 11, -18.0 / 11, 18.0 / 11}, {0, 0, 0, 6.0 / 11}},
    {4, {-3.0 / 25, 16.0 / 25, -36.0 / 25, 48.0 / 25},
        {-12.0 / 25, 48.0 / 25, -72.0 / 25, 48.0 / 25}, {0, 0, 0, 0, 12.0 / 25}},
    {5, {12.0 / 137, -75.0 / 137, 200.0 / 137, -300.0 / 137, 300.0 / 137},
        {60.0 / 137, -300.0 / 137, 600.0 / 137, -600.0 / 137, 300.0 / 137},
        {0, 0, 0, 0, 0, 60.0 / 137}},
}};
// clang-format on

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
  static constexpr ImexMultistep multistep = detail::bdf_multisteps[Order - 1];

  /// `steps` are the last s steps, oldest first and ending with dt. With none, they are equal.
  static BdfCoefficients coefficients(std::span<const double> steps = {}) {
    if (!steps.empty())
      detail::require_between("steps: the count", std::ssize(steps), Order, Order);
    for (const double step : steps) detail::require_positive("steps: a step", step);
    detail::FixedArray<double, detail::most_terms> ages{};
    double age = 0;
    for (int k = 0; k < Order; ++k) {
      ages[k] = age += steps.empty() ? 1 : steps.end()[-1 - k] / steps.back();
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
