#pragma once

#include "micromacro/time/step_table.hpp"

namespace micromacro {

/// u[n+s] = sum_k a_k u[n+k] + dt sum_k b_k F(u[n+k]) + dt sum_k c_k G(u[n+k])
///
/// An IMEX linear multistep scheme of s equal steps, with F explicit and G implicit. The weights
/// run from the oldest level to the newest: a and b have s of them, and c ends with one more, that
/// of the new level.
struct ImexMultistep {
  int steps;
  detail::FixedArray<double, limits::order> a, b;
  detail::FixedArray<double, limits::order + 1> c;

  /// The highest degree of polynomial for which both halves are exact; 0 if they are inconsistent.
  [[nodiscard]] constexpr int order() const {
    if (steps < 1 || steps > limits::order || !is_exact(0)) return 0;
    int degree = 0;
    while (degree < steps && is_exact(degree + 1)) ++degree;
    return degree;
  }

 private:
  /// For u = t^degree, with t going from 0 at the oldest level to 1 at the new one.
  [[nodiscard]] constexpr bool is_exact(int degree) const {
    double by_b = 0;
    double by_c = c[steps] * degree / steps;
    for (int k = 0; k < steps; ++k) {
      double value = 1;
      double slope = 0;
      for (int p = 1; p <= degree; ++p) {
        slope = p * value / steps;
        value *= static_cast<double>(k) / steps;
      }
      by_b += a[k] * value + b[k] * slope;
      by_c += a[k] * value + c[k] * slope;
    }
    return detail::is_close(by_b, 1) && detail::is_close(by_c, 1);
  }
};

namespace detail {

/// The root condition on z^s - sum_k a_k z^k, by the test of Schur and Cohn. That test cannot tell
/// roots on its circle from those outside, so the circle is a little larger than 1.
constexpr bool is_zero_stable(const ImexMultistep& table) {
  constexpr double radius = 1.0001;
  FixedArray<double, limits::order + 1> p{};
  double slope = table.steps;  // at z = 1, which must be a simple root
  p[table.steps] = 1;
  for (int k = table.steps - 1; k >= 0; --k) {
    for (int j = k + 1; j <= table.steps; ++j) p[j] *= radius;
    p[k] = -table.a[k];
    slope -= k * table.a[k];
  }
  for (int degree = table.steps; degree > 0; --degree) {
    const double reflection = p[0] / p[degree];
    if (!(reflection * reflection < 1)) return false;
    const FixedArray<double, limits::order + 1> whole = p;
    for (int k = 0; k < degree; ++k) p[k] = whole[k + 1] - reflection * whole[degree - 1 - k];
  }
  return slope > condition_tolerance;
}

constexpr Flaw flaw_of(const ImexMultistep& table) {
  if (table.steps < 1 || table.steps > limits::order) return Flaw::multistep_size;
  for (int k = table.steps; k < limits::order; ++k) {
    if (table.a[k] != 0 || table.b[k] != 0 || table.c[k + 1] != 0) return Flaw::multistep_size;
  }
  if (table.order() == 0) return Flaw::multistep_consistency;
  if (!(table.c[table.steps] > 0)) return Flaw::multistep_diagonal;
  return is_zero_stable(table) ? Flaw::none : Flaw::zero_stability;
}

constexpr bool is_same(const ImexMultistep& one, const ImexMultistep& other) {
  return one.steps == other.steps && is_close(one.a, other.a, same_coefficient) &&
         is_close(one.b, other.b, same_coefficient) && is_close(one.c, other.c, same_coefficient);
}

inline StepTable stage_form(const ImexMultistep& multistep) {
  const int steps = multistep.steps;
  StepTable table{.levels = steps};
  TableRow& row = table.add_row() = {.c = multistep.c[steps], .count = steps};
  for (int age = 0; age < steps; ++age) {
    const int k = steps - 1 - age;
    row.terms[age] = {age, multistep.a[k], multistep.b[k], multistep.c[k]};
  }
  row.conserve();
  return table;
}

}  // namespace detail
}  // namespace micromacro
