#pragma once

#include <Eigen/Core>
#include <cmath>
#include <numbers>
#include <utility>

namespace reference {

/// Gauss points in mu^(1 / power), from 0 to 1, with weights that add up to 1 / 2. The references
/// find them for themselves, and the library has no rule with the power 3.
struct HalfRange {
  explicit HalfRange(Eigen::Index count, int power = 3) : mu(count), weight(count) {
    const auto degree = static_cast<int>(count);
    for (int i = 0; i < degree; ++i) {
      double x = -std::cos(std::numbers::pi * (i + 0.75) / (degree + 0.5));
      double slope = 1;
      for (int newton = 0; newton < 8; ++newton) {
        double below = 0;
        double value = 1;
        for (int l = 0; l < degree; ++l)
          below = std::exchange(value, ((2 * l + 1) * x * value - l * below) / (l + 1));
        slope = degree * (below - x * value) / (1 - x * x);
        x -= value / slope;
      }
      const double root = (1 + x) / 2;
      mu[i] = std::pow(root, power);
      weight[i] = power * std::pow(root, power - 1) / (2 * (1 - x * x) * slope * slope);
    }
  }

  Eigen::VectorXd mu, weight;
};

}  // namespace reference
