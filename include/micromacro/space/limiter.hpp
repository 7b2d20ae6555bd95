#pragma once

#include "micromacro/space/operators.hpp"

namespace micromacro {
namespace detail {

/// h^m / m! times the m-th derivative of cell j on its right (side = 1) or left (-1) face.
inline double scaled_derivative(const Eigen::MatrixXd& u, Index j, int m, double side) {
  double value = 0;
  for (int i = m; i < u.rows(); ++i) {
    double factor = 1;  // 2^m P_i^(m)(1) / m! = (i + m)! / ((i - m)! m!^2)
    for (int k = 1; k <= m; ++k) factor *= static_cast<double>((i + k) * (i - k + 1)) / (k * k);
    value += (side > 0 ? 1 : parity(i + m)) * factor * u(i, j);
  }
  return value;
}

/// max |u - mean u|, sampled on the faces and at the centres.
inline double amplitude(const Mesh& mesh, const Eigen::MatrixXd& u) {
  double mean = 0;
  for (Index j = 0; j < mesh.cells(); ++j) mean += mesh.width(j) / mesh.length() * u(0, j);
  double largest = 0;
  for (Index j = 0; j < mesh.cells(); ++j) {
    for (const double y : {-1.0, 0.0, 1.0}) {
      double value = -mean;
      Legendre basis(y);
      for (Index i = 0; i < u.rows(); ++i, basis.raise()) value += u(i, j) * basis.value();
      largest = std::max(largest, std::abs(value));
    }
  }
  return largest;
}

/// Writes the limited `u` into `limited`, which has its shape.
inline void damp_oscillations(const Mesh& mesh, Ends ends, const Eigen::MatrixXd& u,
                              RealFunction<Index> auto&& courant, Eigen::MatrixXd& limited) {
  const Index cells = mesh.cells();
  const int degree = static_cast<int>(u.rows()) - 1;
  const double scale = amplitude(mesh, u);
  for (Index j = 0; j < cells; ++j) {
    double damping = 0;
    limited(0, j) = u(0, j);
    for (int m = 0; m <= degree && degree > 0; ++m) {
      for (const Index side : {-1, 1}) {
        if (scale == 0 || (ends == Ends::own_trace && (j + side < 0 || j + side == cells)))
          continue;
        const Index other = (j + side + cells) % cells;
        const double ratio = std::pow(mesh.width(j) / mesh.width(other), m);
        const double jump = scaled_derivative(u, j, m, static_cast<double>(side)) -
                            ratio * scaled_derivative(u, other, m, static_cast<double>(-side));
        damping += (2 * m + 1) * std::abs(jump) / (2 * (2 * degree - 1) * scale);
      }
      if (m > 0) limited(m, j) = std::exp(-courant(j) * damping) * u(m, j);
    }
  }
}

}  // namespace detail

/// mode l of cell j  <-  exp(-courant(j) (s_0 + ... + s_l)) mode l,  for l >= 1
///
/// The oscillation-eliminating limiter of Peng, Sun and Wu. s_m measures the jumps of the m-th
/// derivative on the cell's faces, and courant(j) is the step times the wave speed over the width.
/// Cell averages do not change.
inline Field limit_oscillations(const Field& u, RealFunction<Index> auto&& courant,
                                Ends ends = Ends::periodic) {
  Eigen::MatrixXd limited(u.order(), u.mesh().cells());
  detail::damp_oscillations(u.mesh(), ends, u.coefficients(), courant, limited);
  return {u.mesh(), std::move(limited)};
}

}  // namespace micromacro
