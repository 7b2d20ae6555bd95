#pragma once

#include <Eigen/Eigenvalues>
#include <numbers>

#include "micromacro/stepping/discretise.hpp"

namespace micromacro {

/// A uniform periodic mesh in a uniform material. Stability depends on it only through its phase
/// function, alpha = epsilon / (scattering width), beta = dt / (epsilon width) and gamma = epsilon
/// absorption width.
struct UniformMedium {
  Quadrature velocities = gauss_legendre(16);
  double epsilon = 1;
  double scattering = 1;
  double absorption = 0;
  double width = 1;
  Phase phase = {};
};

/// W[n+1] = G(dt, xi) W[n], for a solution that varies as exp(i xi j) over the cells j.
///
/// W holds the modes of rho and of epsilon g for each old level, newest first. G is built from the
/// solver's own cell operators and step tables. Of the options, only implicit_absorption matters.
class FourierAnalysis {
 public:
  FourierAnalysis(const Scheme& scheme, UniformMedium medium, const Options& options = {})
      : order_(detail::validated(scheme).order),
        partition_(detail::partition_of(scheme, options)),
        table_(detail::uniform_table(scheme.time)),
        medium_(std::move(medium)),
        collision_(medium_.phase.is_isotropic()
                       ? detail::Collision()
                       : detail::Collision(medium_.phase, medium_.velocities)),
        size_(order_ * (medium_.velocities.size() + 1)) {
    detail::require_positive("epsilon", medium_.epsilon);
    detail::require_positive("width", medium_.width);
    detail::require_between("scattering", medium_.scattering, 0, 1e300);
    detail::require_between("absorption", medium_.absorption, 0, 1e300);
  }

  [[nodiscard]] Eigen::MatrixXcd amplification(double dt, double xi) const {
    detail::require_positive("dt", dt);
    detail::require_between("xi", xi, -1e6, 1e6);
    const Split split = operators(xi);
    const Index total = table_.levels * size_;
    detail::Buffer<Matrix> values;  // each level and stage, as a function of W
    for (Index k = 0; k < table_.levels; ++k) {
      values.emplace_back(Matrix::Identity(total, total).middleRows(k * size_, size_));
    }
    for (int s = 0; s < table_.stages; ++s) {
      const detail::TableRow& row = table_.rows[s];
      Matrix rhs = Matrix::Zero(size_, total);
      for (int k = 0; k < row.count; ++k) {
        const auto& [from, alpha, beta, gamma] = row.terms[k];
        const Matrix rate = beta * split.explicit_part + gamma * split.implicit_part;
        rhs += alpha * values[from] + dt * (rate * values[from]);
      }
      values.push_back(solve_stage(row, dt, split.implicit_part, without_mean() * rhs));
    }
    Matrix result = Matrix::Zero(total, total);
    result.topRows(size_) = values.back();
    result.bottomLeftCorner(total - size_, total - size_).setIdentity();
    return result;
  }

  [[nodiscard]] Eigen::VectorXcd eigenvalues(double dt, double xi) const {
    return Eigen::ComplexSchur<Matrix>(amplification(dt, xi), false).matrixT().diagonal();
  }

  [[nodiscard]] double spectral_radius(double dt, double xi) const {
    return eigenvalues(dt, xi).cwiseAbs().maxCoeff();
  }

  /// The largest over the waves that fit on a periodic mesh of `cells` cells.
  [[nodiscard]] double largest_spectral_radius(double dt, Index cells = 100) const {
    double radius = 0;
    for (const double xi : angles(cells)) radius = std::max(radius, spectral_radius(dt, xi));
    return radius;
  }

  [[nodiscard]] bool is_stable(double dt, Index cells = 100) const {
    return std::ranges::all_of(angles(cells), [&](double xi) { return is_stable_at(dt, xi); });
  }

  /// The stability limit on a periodic mesh of `cells` cells, to 0.1%. It is infinite if the scheme
  /// is still stable at 10^4 (epsilon width + scattering width^2).
  [[nodiscard]] double largest_stable_step(Index cells = 100) const {
    detail::require_between("cells", cells, 1, limits::cells);
    const double transport = medium_.epsilon * medium_.width;
    const double ceiling = 1e4 * (transport + medium_.scattering * medium_.width * medium_.width);
    double limit = ceiling;
    // A scheme may be stable again far above its limit, so first search upward on a few waves.
    // The strides of both searches are not critical: the bisection sets the 0.1%.
    for (Index wave = cells / 2; wave > 0; wave -= 1 + cells / 8) {
      double dt = transport / 16;
      while (dt < limit && is_stable_at(dt, angle(wave, cells))) dt *= 2;
      limit = std::min(limit, dt);
    }
    for (const double xi : angles(cells)) {
      // Most waves are stable at the limit so far, or nearly so: search down in growing strides.
      double unstable = limit;
      for (double stride = 1.02; !is_stable_at(limit, xi);
           stride = std::min(stride * stride, 16.0)) {
        unstable = std::exchange(limit, limit / stride);
      }
      while (unstable > 1.001 * limit) {
        const double middle = std::sqrt(limit * unstable);
        (is_stable_at(middle, xi) ? limit : unstable) = middle;
      }
    }
    return limit == ceiling ? detail::infinity : limit;
  }

 private:
  using Matrix = Eigen::MatrixXcd;
  struct Split {
    Matrix explicit_part, implicit_part;
  };

  static double angle(Index wave, Index cells) {
    return 2 * std::numbers::pi * static_cast<double>(wave) / static_cast<double>(cells);
  }

  /// From pi down to 0, coarsely first, so that the worst wave is met early. -xi mirrors xi.
  static std::vector<double> angles(Index cells) {
    detail::require_between("cells", cells, 1, limits::cells);
    std::vector<double> result;
    for (Index offset = 0; offset < 4; ++offset) {
      for (Index wave = cells / 2 - offset; wave >= 0; wave -= 4) {
        result.push_back(angle(wave, cells));
      }
    }
    return result;
  }

  [[nodiscard]] bool is_stable_at(double dt, double xi) const {
    // The margin, a round figure, covers the rounding of the eigenvalue 1.
    return spectral_radius(dt, xi) <= 1 + 1e-9;
  }

  [[nodiscard]] Split operators(double xi) const {
    // The basis is hierarchical, so each order's blocks are corners of the highest order's.
    const detail::CellDerivative<limits::order> cell;
    const detail::ComplexNumber shift = std::polar(1.0, xi);
    Matrix minus = (cell.own(0, 1) + cell.previous() / shift).topLeftCorner(order_, order_);
    Matrix plus = (cell.own(1, 0) + cell.next() * shift).topLeftCorner(order_, order_);
    for (Index i = 0; i < order_; ++i) {
      minus.row(i) /= medium_.epsilon * medium_.width * detail::mode_mass(i);
      plus.row(i) /= medium_.epsilon * medium_.width * detail::mode_mass(i);
    }
    Split split{Matrix::Zero(size_, size_), Matrix::Zero(size_, size_)};
    const auto block = [&](bool implicit, Index row, Index column) {
      return (implicit ? split.implicit_part : split.explicit_part)
          .block(row * order_, column * order_, order_, order_);
    };
    const Matrix one = Matrix::Identity(order_, order_);
    block(partition_.absorption, 0, 0) -= medium_.absorption * one;
    for (Index q = 1; q <= medium_.velocities.size(); ++q) {
      const double v = medium_.velocities.nodes()[q - 1];
      block(partition_.current, 0, q) -= medium_.velocities.weights()[q - 1] * v * plus;
      block(partition_.gradient, q, 0) -= v * minus;
      block(partition_.streaming, q, q) -= v * (v >= 0 ? minus : plus);
      block(partition_.absorption, q, q) -= medium_.absorption * one;
    }
    split.implicit_part = without_mean() * split.implicit_part;
    // Scattering damps <g> too, or the rounding of this large term would swamp that mode.
    const double rate =
        collision_.transport * medium_.scattering / (medium_.epsilon * medium_.epsilon);
    split.implicit_part.diagonal().tail(size_ - order_).array() -= rate * collision_.total;
    const Quadrature& velocities = medium_.velocities;
    for (const auto& modes : collision_.modes.entries) {
      for (const detail::Collision::Mode& mode : modes) {
        for (Index k = 0; k < velocities.size(); ++k) {
          for (Index n = 0; n < velocities.size(); ++n) {
            const Index q = velocities.ascending(n);
            block(true, velocities.ascending(k) + 1, q + 1).diagonal().array() +=
                rate * mode.spread[k] * mode.gather[n] * velocities.weights()[q];
          }
        }
      }
    }
    return split;
  }

  /// Leaves rho, and subtracts <g> from g.
  [[nodiscard]] Matrix without_mean() const {
    Matrix result = Matrix::Identity(size_, size_);
    for (Index q = order_; q < size_; ++q) {
      for (Index p = 0; p < medium_.velocities.size(); ++p) {
        result(q, (p + 1) * order_ + q % order_) -= medium_.velocities.weights()[p];
      }
    }
    return result;
  }

  [[nodiscard]] Matrix solve_stage(const detail::TableRow& row, double dt, const Matrix& implicit,
                                   const Matrix& rhs) const {
    const auto term = [&](detail::ComplexNumber shift, detail::ComplexNumber weight) -> Matrix {
      const Matrix system = Matrix::Identity(size_, size_) - (row.c * dt * shift) * implicit;
      return weight * Eigen::PartialPivLU<Matrix>(system).solve(rhs);
    };
    if (row.rule->node_count == 1) return term(1, 1);
    // A wave is complex, so the real part of a pole's term becomes the mean with its conjugate's.
    Matrix result = Matrix::Zero(size_, rhs.cols());
    for (int n = 0; n < row.rule->pole_count; ++n) {
      const detail::Pole& pole = row.rule->poles[n];
      result +=
          (term(pole.shift, pole.weight) + term(std::conj(pole.shift), std::conj(pole.weight))) / 2;
    }
    return result;
  }

  Index order_;
  Partition partition_;
  detail::StepTable table_;
  UniformMedium medium_;
  detail::Collision collision_;
  Index size_;
};

}  // namespace micromacro
