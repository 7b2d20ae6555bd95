#pragma once

#include <Eigen/Core>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <vector>

/// Exact values, and how far the reference itself may be off.
struct Known {
  Eigen::ArrayXXd values, doubts;
};

/// The response at time t (column 0) and its integral (column 1) to a drive that comes on at 0, for
/// the left and the right wall. It is Abate and Whitt's Euler summation of the Bromwich integral. A
/// front near t makes that converge slowly, so the doubt is how far its later sums lie apart.
inline Known switch_on(const std::function<Eigen::Vector2cd(std::complex<double>)>& transform,
                       double t, int terms) {
  constexpr int averaged = 10;
  constexpr double shift = 20;
  Eigen::ArrayXXd sum = Eigen::ArrayXXd::Zero(2, 2);
  Known known{sum, sum};
  if (t <= 0) return known;
  std::vector<Eigen::ArrayXXd> sums;
  for (int k = 0; k <= terms + averaged; ++k) {
    const std::complex<double> s = std::complex(shift / 2, std::numbers::pi * k) / t;
    const double factor = (k == 0 ? 0.5 : 1 - 2 * (k % 2)) * std::exp(shift / 2) / t;
    const Eigen::Vector2cd leaving = transform(s);
    for (int side = 0; side < 2; ++side) {
      sum(side, 0) += factor * (leaving[side] / s).real();
      sum(side, 1) += factor * (leaving[side] / s / s).real();
    }
    sums.push_back(sum);
  }
  for (int pass = 0; pass < averaged; ++pass, sums.pop_back()) {
    for (std::size_t k = 0; k + 1 < sums.size(); ++k) sums[k] = (sums[k] + sums[k + 1]) / 2;
  }
  known.values = sums.back();
  for (std::size_t k = sums.size() / 2; k < sums.size(); ++k)
    known.doubts = known.doubts.max(2 * (sums[k] - known.values).abs());
  return known;
}
