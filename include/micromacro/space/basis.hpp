#pragma once

#include <concepts>

#include "micromacro/core/gauss_rule.hpp"
#include "micromacro/core/small.hpp"
#include "micromacro/space/mesh.hpp"

// In each cell, u = sum_i u[i] P_i(y) with the Legendre polynomials P_i and y in [-1, 1].
namespace micromacro::detail {

/// P_i(-1).
constexpr double parity(Index i) { return i % 2 == 0 ? 1 : -1; }

/// The mean of P_i^2: the mass matrix of a cell of unit width.
constexpr double mode_mass(Index i) { return 1 / (2 * static_cast<double>(i) + 1); }

template <Linear T, int Order>
MICROMACRO_INLINE T right_trace(const Small<T, Order>& u) {
  T trace = u[0];
  MICROMACRO_UNROLL
  for (int i = 1; i < Order; ++i) trace += u[i];
  return trace;
}

template <Linear T, int Order>
MICROMACRO_INLINE T left_trace(const Small<T, Order>& u) {
  T trace = u[0];
  MICROMACRO_UNROLL
  for (int i = 1; i < Order; ++i) trace = i % 2 == 0 ? trace + u[i] : trace - u[i];
  return trace;
}

/// (D u, P_i) = right - P_i(-1) left - (u, P_i'): the DG derivative in weak form, given the values
/// that u is to take on the cell's two faces. D+, D- and upwinding differ only in those values.
template <Linear T, int Order>
MICROMACRO_INLINE Small<T, Order> weak_derivative(const Small<T, Order>& u, const T& left,
                                                  const T& right) {
  Small<T, Order> result;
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
using CellModes = Small<double, limits::order>;
using CellMatrix = Small<CellModes, limits::order>;

/// u[i] = (2i + 1) sum_p w_p u(y_p) P_i(y_p), the L2 projection on a cell by a Gauss rule.
class Projector {
 public:
  /// Enough points that the rule's error is far below that of any order here.
  static constexpr Index accurate = 10;

  explicit Projector(int order, Index points = accurate)
      : order_(order), rule_(rule(points)), basis_(points) {
    for (Index p = 0; p < points; ++p) {
      Legendre polynomial(rule_[p].node);
      for (int i = 0; i < order; ++i, polynomial.raise()) basis_[p][i] = polynomial.value();
    }
  }

  /// Projects u(x) on cell j. Taking out the first sample makes a constant come out exact.
  [[nodiscard]] CellModes operator()(const Mesh& mesh, Index j,
                                     std::invocable<double> auto&& u) const {
    CellModes modes{};
    const double offset = u(mesh.point(j, rule_[0].node));
    for (Index p = 1; p < rule_.count(); ++p) {
      const double sample = rule_[p].weight * (u(mesh.point(j, rule_[p].node)) - offset);
      for (int i = 0; i < order_; ++i) modes[i] += (2 * i + 1) * sample * basis_[p][i];
    }
    modes[0] += offset;
    return modes;
  }

  /// (sigma P_k, P_i) on cell j, exactly diagonal if sigma is constant there.
  [[nodiscard]] CellMatrix product(const Mesh& mesh, Index j,
                                   std::invocable<double> auto&& sigma) const {
    CellMatrix matrix{};
    const double offset = sigma(mesh.point(j, rule_[0].node));
    for (int i = 0; i < order_; ++i) matrix[i][i] = offset * mesh.width(j) * mode_mass(i);
    for (Index p = 1; p < rule_.count(); ++p) {
      const double excess = sigma(mesh.point(j, rule_[p].node)) - offset;
      if (excess == 0) continue;
      const double sample = excess * rule_[p].weight * mesh.width(j);
      for (int k = 0; k < order_; ++k) {
        for (int i = 0; i < order_; ++i) matrix[k][i] += sample * (basis_[p][i] * basis_[p][k]);
      }
    }
    return matrix;
  }

 private:
  static Buffer<GaussPoint> rule(Index points) {
    static const Buffer<GaussPoint> usual = gauss_rule(accurate);
    return points == accurate ? usual : gauss_rule(points);
  }

  int order_;
  Buffer<GaussPoint> rule_;
  Buffer<CellModes> basis_;
};

}  // namespace micromacro::detail
