#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include <micromacro/model/stack.hpp>

#include "support/half_range.hpp"
#include "support/laplace.hpp"

/// What a stack between open walls reflects and transmits of isotropic light from the left. Each
/// layer is solved by its eigenvectors, which is exact in space, and the layers are then added.
/// Transients come from the Laplace transform, which is the steady state with Sigma_a + s / c.
class ExactStack {
 public:
  using Complex = std::complex<double>;
  struct Leakage {
    double reflected = 0, transmitted = 0;
  };
  /// The currents at one time, and their integrals up to it, for a unit current that comes in.
  struct Response {
    Leakage current, total;
    /// Of the inversion: a row for each wall, and a column for the current and for the total.
    Eigen::ArrayXXd doubts = Eigen::ArrayXXd::Zero(2, 2);
  };

  ExactStack(micromacro::Stack stack, Eigen::Index directions) : stack_(std::move(stack)) {
    const reference::HalfRange rule(directions);
    mu_ = rule.mu;
    weight_ = 2 * rule.weight;
  }

  [[nodiscard]] Leakage steady() const {
    const auto [reflected, transmitted] = transform(0);
    return {reflected.real(), transmitted.real()};
  }

  /// For light that is on during the stack's left_on.
  [[nodiscard]] Response at(double t) const {
    const Response on = after_switch(t - stack_.left_on.from);
    const Response off = after_switch(t - stack_.left_on.until);
    const auto less = [](const Leakage& a, const Leakage& b) {
      return Leakage{a.reflected - b.reflected, a.transmitted - b.transmitted};
    };
    return {less(on.current, off.current), less(on.total, off.total), on.doubts + off.doubts};
  }

 private:
  using Matrix = Eigen::MatrixXcd;
  using Vector = Eigen::VectorXcd;

  /// What crosses without a collision has a front in each direction, so it is taken out of the
  /// transform and integrated directly.
  [[nodiscard]] Response after_switch(double t) const {
    if (t <= 0) return {};
    double depth = 0;
    double flight = 0;
    for (const micromacro::Layer& layer : stack_.layers) {
      depth += layer.thickness * (layer.scattering + layer.absorption);
      flight += layer.thickness / stack_.speed;
    }
    const auto collided = [&](Complex s) {
      auto [reflected, transmitted] = transform(s);
      for (Eigen::Index i = 0; i < mu_.size(); ++i)
        transmitted -= 2 * weight_[i] * mu_[i] * std::exp(-(depth + s * flight) / mu_[i]);
      return Eigen::Vector2cd(reflected, transmitted);
    };
    const auto [values, doubts] = switch_on(collided, t, 32);
    Response sum{{values(0, 0), values(1, 0)}, {values(0, 1), values(1, 1)}, doubts};
    constexpr int parts = 20000;
    const double width = (1 - flight / t) / parts;
    for (int n = 0; n < parts && width > 0; ++n) {
      const double mu = 1 - (n + 0.5) * width;
      const double direct = 2 * mu * width * std::exp(-depth / mu);
      sum.current.transmitted += direct;
      sum.total.transmitted += direct * (t - flight / mu);
    }
    return sum;
  }

  [[nodiscard]] std::pair<Complex, Complex> transform(Complex s) const {
    const Matrix one = Matrix::Identity(mu_.size(), mu_.size());
    Matrix beyond = 0 * one;  // the reflection of all the layers on the right
    Matrix through = one;
    for (std::size_t n = stack_.layers.size(); n > 0; --n) {
      const auto [r, t] = layer(stack_.layers[n - 1], s);
      const Matrix onward = product(inverse(one - product(r, beyond)), t);
      beyond = r + product(t, product(beyond, onward));
      through = product(through, onward);
    }
    std::pair<Complex, Complex> currents;
    for (Eigen::Index i = 0; i < mu_.size(); ++i) {
      currents.first += 2 * weight_[i] * mu_[i] * beyond.row(i).sum();
      currents.second += 2 * weight_[i] * mu_[i] * through.row(i).sum();
    }
    return currents;
  }

  /// Its reflection and transmission matrices, from the modes that are even and odd about its
  /// middle.
  [[nodiscard]] std::pair<Matrix, Matrix> layer(const micromacro::Layer& layer, Complex s) const {
    const double tiny = 1e-30 * (layer.scattering + layer.absorption + 1 / layer.thickness);
    const Complex loss = layer.absorption + tiny + s / stack_.speed;
    const Complex depth = (loss + layer.scattering) * layer.thickness;
    const Vector offset = roots((layer.scattering + 1e-30 * loss) / loss);
    const Eigen::Index n = mu_.size();
    Matrix modes(n, n);
    Matrix even(n, n);
    Matrix odd(n, n);
    Matrix apart(n, n);  // odd - even, free of cancellation
    for (Eigen::Index j = 0; j < n; ++j) {
      Complex k = 1.0 / std::sqrt(mu_[j] * mu_[j] + offset[j]);
      if ((k * depth).real() < 0) k = -k;
      const Complex half = std::tanh(k * depth / 2.0);
      const Complex cosech = (k * depth).real() > 700 ? 0 : 1.0 / std::sinh(k * depth);
      for (Eigen::Index i = 0; i < n; ++i) {
        modes(i, j) = offset[j] / (gap(j, i) + offset[j]);
        even(i, j) = modes(i, j) * (1.0 + mu_[i] * k * half);
        odd(i, j) = modes(i, j) * (1.0 + mu_[i] * k / half);
        apart(i, j) = modes(i, j) * (2 * mu_[i] * k * cosech);
      }
    }
    const Matrix by_even = product(modes, inverse(even));
    const Matrix by_odd = inverse(odd);
    return {by_even + product(modes, by_odd) - Matrix::Identity(n, n),
            product(by_even, product(apart, by_odd))};
  }

  /// The squared decay lengths z solve 1 = ratio sum w mu^2 / (z - mu^2). Aberth's iteration finds
  /// them all, each as its offset from one mu^2, which keeps its digits near that pole.
  [[nodiscard]] Vector roots(Complex ratio) const {
    const Eigen::Index n = mu_.size();
    const auto reciprocal = [](Complex z) { return std::conj(z) / std::norm(z); };
    Vector offset(n);
    for (Eigen::Index j = 0; j + 1 < n; ++j) {
      const Complex weak = ratio * weight_[j] * mu_[j] * mu_[j];
      offset[j] = weak * gap(j + 1, j) / (gap(j + 1, j) + 2 * std::abs(weak));
    }
    offset[n - 1] = ratio * (std::abs(ratio) > 1 ? 1 / 3.0 : weight_[n - 1]);
    for (double change = 1, sweeps = 0; change > 1e-11; ++sweeps) {
      if (sweeps > 500) throw std::runtime_error("the eigenvalues did not converge");
      change = 0;
      for (Eigen::Index j = 0; j < n; ++j) {
        Complex value = 1;
        Complex slope = 0;
        Complex pull = 0;
        for (Eigen::Index i = 0; i < n; ++i) {
          const Complex pole = reciprocal(gap(j, i) + offset[j]);
          const Complex term = ratio * pole * (weight_[i] * mu_[i] * mu_[i]);
          value -= term;
          slope += term * pole;
          pull += i == j ? pole : pole - reciprocal(gap(j, i) + offset[j] - offset[i]);
        }
        const Complex step = value / (slope + value * pull);
        offset[j] -= step;
        change = std::max(change, std::abs(step / offset[j]));
      }
    }
    return offset;
  }

  [[nodiscard]] double gap(Eigen::Index j, Eigen::Index i) const {
    return (mu_[j] - mu_[i]) * (mu_[j] + mu_[i]);
  }
  static Matrix product(const Matrix& a, const Matrix& b) { return a * b; }
  static Matrix inverse(const Matrix& a) { return Eigen::PartialPivLU<Matrix>(a).inverse(); }

  micromacro::Stack stack_;
  Eigen::ArrayXd mu_, weight_;
};
