#pragma once

#include "micromacro/core/fixed_array.hpp"
#include "micromacro/core/gauss_rule.hpp"
#include "micromacro/space/mesh.hpp"

// In each cell, u = sum_i u[i] P_i(y) with the Legendre polynomials P_i and y in [-1, 1].
namespace micromacro::detail {

/// P_i(-1).
constexpr double parity(Index i) { return i % 2 == 0 ? 1 : -1; }

/// The mean of P_i^2: the mass matrix of a cell of unit width.
constexpr double mode_mass(Index i) { return 1 / (2 * static_cast<double>(i) + 1); }

template <Linear T, int Order>
MICROMACRO_INLINE T right_trace(const FixedArray<T, Order>& u) {
  T trace = u[0];
  MICROMACRO_UNROLL
  for (int i = 1; i < Order; ++i) trace += u[i];
  return trace;
}

template <Linear T, int Order>
MICROMACRO_INLINE T left_trace(const FixedArray<T, Order>& u) {
  T trace = u[0];
  MICROMACRO_UNROLL
  for (int i = 1; i < Order; ++i) trace = i % 2 == 0 ? trace + u[i] : trace - u[i];
  return trace;
}

/// (D u, P_i) = right - P_i(-1) left - (u, P_i'): the DG derivative in weak form, given the values
/// that u is to take on the cell's two faces. D+, D- and upwinding differ only in those values.
template <Linear T, int Order>
MICROMACRO_INLINE FixedArray<T, Order> weak_derivative(const FixedArray<T, Order>& u, const T& left,
                                                       const T& right) {
  FixedArray<T, Order> result;
  result[0] = right - left;
  MICROMACRO_UNROLL
  for (int i = 1; i < Order; ++i)
    result[i] = (i == 1 ? right + left : result[i - 2]) - 2.0 * u[i - 1];
  return result;
}

/// (u, P_i) on cells of the given widths.
template <int Order>
MICROMACRO_INLINE Modes<Order> times_mass(const Lanes& width, Modes<Order> u) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Order; ++i) u[i] *= mode_mass(i) * width;
  return u;
}

/// The modes, times `factor`, of the function whose (u, P_i) on a cell of unit width are given.
template <int Order>
MICROMACRO_INLINE Modes<Order> over_mass(Lanes factor, Modes<Order> moments) {
  const Lanes twice = factor + factor;
  MICROMACRO_UNROLL
  for (int i = 0; i < Order; ++i, factor += twice) moments[i] *= factor;
  return moments;
}

/// The coefficients of one cell, for code in which the order is known only at run time.
using CellModes = FixedArray<double, limits::order>;
using CellMatrix = FixedArray<CellModes, limits::order>;

}  // namespace micromacro::detail
