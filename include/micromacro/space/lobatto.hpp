#pragma once

#include "micromacro/space/basis.hpp"

namespace micromacro::detail {

/// u(y_n) = sum_i u[i] P_i(y_n), at the Gauss-Lobatto points y_n
///
/// A cell's polynomial by its values, with one on each face.
struct Lobatto {
  /// `order` is at least 2.
  explicit Lobatto(int order) : count(order) {
    const int degree = order - 1;
    constexpr FixedArray<double, limits::order> inner_squared{0, 0, 0, 1.0 / 5, 3.0 / 7};
    for (int n = 0; n < order; ++n) {
      const double size = n == 0 || n == degree ? 1 : std::sqrt(inner_squared[degree]);
      nodes[n] = 2 * n == degree ? 0 : 2 * n < degree ? -size : size;
      Legendre polynomial(nodes[n]);
      for (int i = 0; i < order; ++i, polynomial.raise()) basis[n][i] = polynomial.value();
      weights[n] = 1 / (degree * order * basis[n][degree] * basis[n][degree]);
    }
  }

  /// The mean of P_i^2 by this rule, which overstates that of the last.
  [[nodiscard]] double mass(int i) const { return i == count - 1 ? 1.0 / i : mode_mass(i); }

  [[nodiscard]] double mean(const CellModes& values) const { return moments(values)[0]; }

  /// The means of u P_i by this rule.
  [[nodiscard]] CellModes moments(const CellModes& values) const {
    CellModes result{};
    for (int n = 0; n < count; ++n) result = result + weights[n] * values[n] * basis[n];
    return result;
  }

  /// Measuring from the first value makes a constant leave exactly nothing in the other modes.
  [[nodiscard]] CellModes modes(CellModes values) const {
    const double first = values[0];
    for (int n = 0; n < count; ++n) values[n] -= first;
    CellModes result = moments(values);
    for (int i = 0; i < count; ++i) result[i] /= mass(i);
    result[0] += first;
    return result;
  }

  [[nodiscard]] CellModes values(const CellModes& modes) const {
    CellModes result{};
    for (int n = 0; n < count; ++n) {
      for (int i = 0; i < count; ++i) result[n] += basis[n][i] * modes[i];
    }
    return result;
  }

  int count;
  CellModes nodes{};
  CellModes weights{};  // they add up to 1
  CellMatrix basis{};   // [node][mode]
};

}  // namespace micromacro::detail
