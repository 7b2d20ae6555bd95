#pragma once

#include <numbers>

#include "micromacro/core/buffer.hpp"

namespace micromacro::detail {

/// (n + 1) P[n+1] = (2n + 1) y P[n] - n P[n-1], the Legendre polynomials at y, one after another.
class Legendre {
 public:
  explicit Legendre(double y) : y_(y) {}
  [[nodiscard]] double value() const { return value_; }
  /// P'(y), for |y| < 1.
  [[nodiscard]] double slope() const { return n_ * (previous_ - y_ * value_) / (1 - y_ * y_); }
  void raise() {
    const double next = y_ * value_ + n_ / (n_ + 1) * (y_ * value_ - previous_);
    previous_ = value_;
    value_ = next;
    n_ += 1;
  }

 private:
  double y_;
  double n_ = 0;
  double value_ = 1;
  double previous_ = 0;
};

struct GaussPoint {
  double node;
  double weight;
};

/// The Gauss-Legendre rule for the mean over [-1, 1]: ascending, exactly symmetric, weights adding
/// up to 1.
inline Buffer<GaussPoint> gauss_rule(Index points) {
  Buffer<GaussPoint> rule(points);
  for (Index i = 0; 2 * i < points; ++i) {
    const double angle = (static_cast<double>(i) + 0.75) / (static_cast<double>(points) + 0.5);
    double y = 2 * i + 1 == points ? 0 : std::cos(std::numbers::pi * angle);
    double slope = 0;
    // Newton's method, with one step more so that the slope too is that at the root.
    for (int settled = 0; settled < 2;) {
      Legendre polynomial(y);
      for (Index n = 0; n < points; ++n) polynomial.raise();
      slope = polynomial.slope();
      const double change = polynomial.value() / slope;
      y -= change;
      settled += std::abs(change) < 1e-12 ? 1 : 0;
    }
    const double weight = 1 / ((1 - y * y) * slope * slope);
    rule[i] = {-y, weight};
    rule[points - 1 - i] = {y, weight};
  }
  return rule;
}

}  // namespace micromacro::detail
