#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include <micromacro/model/stack.hpp>

#include "support/legendre.hpp"

/// What a stack with any phase functions and surfaces reflects and transmits of a beam from the
/// left, or of isotropic light if there is none. Each layer is doubled up from a very thin one,
/// with the beam as one more direction, and the layers are then added. None of it uses the
/// library's collisions, walls or beams.
class Doubling {
 public:
  using Complex = std::complex<double>;

  Doubling(micromacro::Stack stack, Eigen::Index directions)
      : stack_(std::move(stack)), moments_(directions / 8 * 6) {
    std::vector<double> cuts{0, 1};
    for (const double n : {stack_.left.surface.index, stack_.right.surface.index}) {
      const double critical = std::sqrt(std::max(0.0, 1 - 1 / (n * n)));
      if (std::ranges::count(cuts, critical) == 0) cuts.push_back(critical);
    }
    std::sort(cuts.begin(), cuts.end());
    for (std::size_t k = 1; k < cuts.size(); ++k) {
      const double angle = std::asin(cuts[k]) - std::asin(cuts[k - 1]);
      const Eigen::Index count =
          std::lround(static_cast<double>(directions) * std::max(angle / 1.5, 0.25));
      const micromacro::Quadrature rule = micromacro::double_gauss(2 * count);
      for (Eigen::Index q = count; q < 2 * count; ++q) {
        const double s = rule.nodes()[q];
        mu_.push_back(cuts[k - 1] + (cuts[k] - cuts[k - 1]) * s * s);
        weight_.push_back((cuts[k] - cuts[k - 1]) * 2 * s * rule.weights()[q]);
      }
    }
    const double sine_squared = 1 - std::pow(stack_.left.beam.cosine, 2);
    mu_.push_back(std::sqrt(1 - sine_squared / std::pow(stack_.left.surface.index, 2)));
    size_ = std::ssize(mu_);
  }

  /// R and T of light that varies as exp(s t). The unknowns are the currents of the directions.
  [[nodiscard]] Eigen::Vector2cd transform(Complex s) const {
    const Matrix one = Matrix::Identity(size_, size_);
    Matrix beyond = returned(stack_.right.surface);
    Matrix through = one;
    for (std::size_t n = stack_.layers.size(); n > 0; --n) {
      const auto [r, t] = layer(stack_.layers[n - 1], s);
      const Matrix onward = solved(one - product(r, beyond), t);
      beyond = r + product(t, product(beyond, onward));
      through = product(through, onward);
    }
    const micromacro::Surface& lit = stack_.left.surface;
    Matrix entering = Matrix::Zero(size_, 1);
    for (Eigen::Index i = 0; i < size_; ++i) {
      const bool is_beam = i + 1 == size_;
      if (is_beam == stack_.left.beam.current.is_zero()) continue;
      entering(i) = passing(lit, i) * (is_beam ? 1 : 4 * lit.index * lit.index * share(i));
    }
    const Matrix inside = solved(one - product(returned(lit), beyond), entering);
    const Matrix back = product(beyond, inside);
    const Matrix forth = product(through, inside);
    Eigen::Vector2cd result(1, 0);
    for (Eigen::Index i = 0; i < size_; ++i) {
      result[0] += passing(lit, i) * back(i) - entering(i);
      result[1] += passing(stack_.right.surface, i) * forth(i);
    }
    return result;
  }

  [[nodiscard]] Eigen::Vector2d steady() const { return transform(0).real(); }

  /// What leaves at time t (column 0) and what has left by then (column 1), for a unit current
  /// during the stack's left_on. It is Abate and Whitt's Euler summation of the Bromwich integral,
  /// which needs many terms near a front.
  [[nodiscard]] Eigen::Matrix2d at(double t, int terms) const {
    return after_switch(t - stack_.left_on.from, terms) -
           after_switch(t - stack_.left_on.until, terms);
  }

 private:
  using Matrix = Eigen::MatrixXcd;

  [[nodiscard]] Eigen::Matrix2d after_switch(double t, int plain) const {
    constexpr int averaged = 10;
    constexpr double shift = 18;
    Eigen::Matrix2d sum = Eigen::Matrix2d::Zero();
    double share = 1;
    double binomial = std::ldexp(1.0, -averaged);
    for (int k = 0; k <= plain + averaged && t > 0; ++k) {
      const Complex s = Complex(shift / 2, std::numbers::pi * k) / t;
      const double factor = (k == 0 ? 0.5 : 1 - 2 * (k % 2)) * share * std::exp(shift / 2) / t;
      const Eigen::Vector2cd leaving = transform(s);
      for (int side = 0; side < 2; ++side) {
        sum(side, 0) += factor * (leaving[side] / s).real();
        sum(side, 1) += factor * (leaving[side] / s / s).real();
      }
      if (k < plain) continue;
      share -= binomial;
      binomial *= (plain + averaged - k) / (k - plain + 1.0);
    }
    return sum;
  }

  /// w mu
  [[nodiscard]] double share(Eigen::Index i) const { return weight_.begin()[i] * mu_.begin()[i]; }

  [[nodiscard]] double passing(const micromacro::Surface& surface, Eigen::Index i) const {
    const double n = surface.index;
    const double inner = mu_.begin()[i];
    const double outer = std::sqrt(std::max(0.0, 1 - n * n + n * n * inner * inner));
    const double perpendicular = (n * inner - outer) / (n * inner + outer);
    const double parallel = (inner - n * outer) / (inner + n * outer);
    return (1 - surface.albedo - surface.specular) *
           (1 - (perpendicular * perpendicular + parallel * parallel) / 2);
  }

  [[nodiscard]] Matrix returned(const micromacro::Surface& surface) const {
    Matrix result = Matrix::Zero(size_, size_);
    for (Eigen::Index i = 0; i < size_; ++i) {
      if (i + 1 < size_) result.row(i).setConstant(surface.albedo * 4 * share(i));
      result(i, i) += 1 - surface.albedo - passing(surface, i);
    }
    return result;
  }

  /// Its reflection and transmission. The latter is doubled as 1 + d, which keeps the digits of d.
  [[nodiscard]] std::pair<Matrix, Matrix> layer(const micromacro::Layer& layer, Complex s) const {
    const double peak = layer.phase.moment(1) > 0 ? layer.phase.moment(moments_) : 0;
    Matrix turned = Matrix::Zero(size_, size_);  // the rates, per length
    Matrix lost = turned;
    Eigen::MatrixXd legendre(moments_, size_);
    for (Eigen::Index i = 0; i < legendre.size(); ++i)
      legendre(i) = ::legendre(i % moments_, mu_.begin()[i / moments_]);
    double fastest = 0;
    for (Eigen::Index j = 0; j < size_; ++j) {
      const double rate = layer.scattering / mu_.begin()[j];
      double total = 0;
      for (Eigen::Index l = 0; l < moments_; ++l) {
        const double strength =
            rate * static_cast<double>(2 * l + 1) * (layer.phase.moment(l) - peak) * legendre(l, j);
        for (Eigen::Index i = 0; i + 1 < size_; ++i) {
          const double term = strength * legendre(l, i) * weight_.begin()[i];
          lost(i, j) -= term;
          turned(i, j) += l % 2 == 0 ? term : -term;
          total += l % 2 == 0 ? 2 * term : 0;
        }
      }
      lost(j, j) += total + (layer.absorption + s / stack_.speed) / mu_.begin()[j];
      fastest = std::max(fastest, std::abs(lost(j, j)) + rate);
    }
    const int doublings = 12 + std::max(0, std::ilogb(1e-300 + fastest * layer.thickness));
    turned *= std::ldexp(layer.thickness, -doublings);
    lost *= std::ldexp(layer.thickness, -doublings);
    Matrix r = turned - 0.5 * (product(lost, turned) + product(turned, lost));
    Matrix d = 0.5 * (product(lost, lost) + product(turned, turned)) - lost;
    const Matrix one = Matrix::Identity(size_, size_);
    for (int n = 0; n < doublings; ++n) {
      const Matrix t = one + d;
      const Matrix twice = product(r, r);
      const Matrix echoes = solved(one - twice, product(twice, t));
      r += product(product(t, r), t + echoes);
      d = 2 * d + product(d, d) + product(t, echoes);
    }
    return {r, one + d};
  }

  static Matrix product(const Matrix& a, const Matrix& b) { return a * b; }
  static Matrix solved(const Matrix& a, const Matrix& b) {
    return product(Eigen::PartialPivLU<Matrix>(a).inverse(), b);
  }

  micromacro::Stack stack_;
  Eigen::Index moments_;
  Eigen::Index size_ = 0;
  std::vector<double> mu_, weight_;  // the last direction is the beam's
};
