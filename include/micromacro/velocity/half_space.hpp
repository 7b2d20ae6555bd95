#pragma once

#include "micromacro/velocity/quadrature.hpp"

namespace micromacro {

/// W_q ~ w_q v_q H(v_q) for v_q > 0, else 0, with sum W = 1.
///
/// Deep in a pure scatterer that fills x > 0, an inflow f(v) leaves the density sum_q W_q f(v_q).
/// H is Chandrasekhar's function for this very set of ordinates,
/// H(v) = prod_i (1 + v / v_i) / prod_k (1 + v / l_k), where the l_k are the decay lengths of the
/// boundary layer. They solve sum_i w_i v_i^2 / (l^2 - v_i^2) = 0, one between each two speeds.
MICROMACRO_COLD Eigen::VectorXd half_space_weights(const Quadrature& velocities) {
  detail::Buffer<detail::GaussPoint> speeds;
  for (Index k = 0; k < velocities.size(); ++k) {
    const Index q = velocities.ascending(k);
    const detail::GaussPoint point{velocities.nodes()[q], velocities.weights()[q]};
    if (point.node > 0 && point.weight > 0) speeds.push_back(point);
  }
  const auto dispersion = [&](double length) {
    double total = 0;
    for (const auto& [v, w] : speeds) total += w * v * v / ((length - v) * (length + v));
    return total;
  };
  detail::Buffer<double> lengths(speeds.count() - 1);
  for (Index k = 0; k < lengths.count(); ++k) {
    double low = speeds[k].node;
    double high = speeds[k + 1].node;
    for (double middle = (low + high) / 2; low < middle && middle < high;
         middle = (low + high) / 2) {
      (dispersion(middle) > 0 ? low : high) = middle;
    }
    lengths[k] = low;
  }

  Eigen::VectorXd weights(velocities.size());
  double total = 0;
  for (Index q = 0; q < velocities.size(); ++q) {
    const double v = std::max(velocities.nodes()[q], 0.0);
    double h = 1 + v / speeds.back().node;
    for (Index k = 0; k < lengths.count(); ++k)
      h *= (1 + v / speeds[k].node) / (1 + v / lengths[k]);
    weights[q] = velocities.weights()[q] * v * h;
    total += weights[q];
  }
  for (Index q = 0; q < velocities.size(); ++q) weights[q] /= total;
  return weights;
}

}  // namespace micromacro
