#pragma once

#include <cmath>
#include <utility>

#include <micromacro/velocity/quadrature.hpp>

inline double legendre(Eigen::Index degree, double x) {
  double before = 0;
  double value = 1;
  for (int l = 0; l < degree; ++l)
    before = std::exchange(value, ((2 * l + 1) * x * value - l * before) / (l + 1));
  return value;
}

/// K on Gauss ordinates, where each polynomial that they can hold is an eigenvector.
inline Eigen::MatrixXd gauss_kernel(const micromacro::Quadrature& velocities, double g) {
  const Eigen::Index n = velocities.size();
  Eigen::MatrixXd kernel = Eigen::MatrixXd::Zero(n, n);
  for (int l = 1; l < n; ++l) {
    for (Eigen::Index i = 0; i < kernel.size(); ++i) {
      kernel(i) += (2 * l + 1) * std::pow(g, l) * velocities.weights()[i / n] *
                   legendre(l, velocities.nodes()[i % n]) * legendre(l, velocities.nodes()[i / n]);
    }
  }
  return kernel;
}
