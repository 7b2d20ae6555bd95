#pragma once

#include <numbers>

#include "micromacro/core/complex_lanes.hpp"

namespace micromacro::detail {

/// f(t) = exp(gamma t) / T Re sum' sigma_k(t) F(gamma + i pi k / T) exp(i pi k t / T)
///
/// Bromwich's integral by the trapezoidal rule, for the times from a quarter of `latest` up to it.
/// The weights sigma_k end the series by Euler's transformation for the ratio exp(i pi t / T), so
/// all those times share the nodes. Unlike de Hoog's continued fraction it is linear in F: one set
/// of weights serves every result, and what is conserved in F is conserved in f.
class BromwichLine {
 public:
  static constexpr double span = 4;

  /// f(t + 2 T) shows in f(t) by the share `aliasing`, once both are divided by exp(-decay t).
  BromwichLine(double latest, double decay, Index nodes, double aliasing)
      : period_(latest / 1.2), nodes_(nodes), real_(-std::log(aliasing) / (2 * period_) - decay) {
    // Callers divide by z.
    if (std::abs(real_) * period_ < 0.1) real_ += 0.2 / period_;
  }

  [[nodiscard]] Buffer<ComplexNumber> nodes() const {
    Buffer<ComplexNumber> z;
    for (Index k = 0; k < nodes_; ++k)
      z.push_back({real_, std::numbers::pi * static_cast<double>(k) / period_});
    return z;
  }

  /// f(t) = Re sum_k weights_k F(z_k).
  [[nodiscard]] Buffer<ComplexNumber> weights(double t) const {
    const ComplexNumber ratio = std::polar(1.0, std::numbers::pi * t / period_);
    Buffer<ComplexNumber> result(nodes_);
    ComplexNumber term = std::exp(real_ * t) / period_;
    for (Index k = 0; k < nodes_; ++k, term *= ratio) result[k] = k == 0 ? term / 2.0 : term;
    // Each of the last partial sums has a binomial share, and a term is in all from its own on.
    ComplexNumber share = std::pow(1.0 - ratio, -averaged);
    ComplexNumber filter = 0;
    for (int n = 0; n < averaged; ++n) {
      filter += share;
      result[nodes_ - 1 - n] *= filter;
      share *= -ratio * static_cast<double>(averaged - n) / static_cast<double>(n + 1);
    }
    return result;
  }

 private:
  /// At the earliest time, each of these terms costs a factor of 2.2 in rounding. With T = latest /
  /// 1.2 that is about what exp(gamma t) costs at the latest.
  static constexpr int averaged = 12;

  double period_;  // T
  Index nodes_;
  double real_;  // gamma
};

}  // namespace micromacro::detail
