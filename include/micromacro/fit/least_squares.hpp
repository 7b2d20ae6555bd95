#pragma once

#include <functional>
#include <unsupported/Eigen/LevenbergMarquardt>

#include "micromacro/core/symmetric_eigen.hpp"

namespace micromacro::detail {

/// r(u + step) = residuals + jacobian step
struct Linearisation {
  Eigen::VectorXd u, residuals;
  Eigen::MatrixXd jacobian;
};

/// (J^T J)^-1, with the eigenvalues of J^T J raised by `damping`.
inline Eigen::MatrixXd inverse_normal(const Eigen::MatrixXd& jacobian, double damping) {
  const Index size = jacobian.cols();
  Columns normal = zero_columns(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < size; ++i) normal[j][i] = jacobian.col(i).dot(jacobian.col(j));
  }
  const Columns vectors = diagonalise(normal);
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Zero(size, size);
  for (Index k = 0; k < size; ++k) {
    const Eigen::Map<const Eigen::VectorXd> v(vectors[k].data(), size);
    for (Index j = 0; j < size; ++j)
      inverse.col(j) += v[j] / (std::max(normal[k][k], 0.0) + damping) * v;
  }
  return inverse;
}

/// min |r(u)|^2,    lower <= u <= upper
///
/// Least squares in a box, by MINPACK's Levenberg-Marquardt method as Eigen has it. That knows no
/// bounds, so each trial is projected on the box. A variable that is on a bound and pulls outward
/// is held there, and the method starts again whenever the set of those changes.
class LeastSquares {
 public:
  /// None where it cannot be evaluated, or may not be any more.
  using Function = std::function<std::optional<Linearisation>(const Eigen::VectorXd&)>;

  LeastSquares(Function function, Linearisation start, Eigen::VectorXd lower, Eigen::VectorXd upper)
      : best(std::move(start)),
        function_(std::move(function)),
        lower_(std::move(lower)),
        upper_(std::move(upper)) {
    while (!is_settled() && descend()) {
    }
    if (!has_converged) is_settled(true);
  }

  Linearisation best;
  /// Whether that is the minimum, but for `last_step`, which is so short that r is linear along it.
  bool has_converged = false;
  Eigen::VectorXd last_step;

 private:
  /// The free variables, counted from where the method started.
  struct Functor : Eigen::DenseFunctor<double> {
    explicit Functor(LeastSquares& search)
        : DenseFunctor(
              static_cast<int>(search.free_.size()),
              static_cast<int>(std::max(search.best.residuals.size(), std::ssize(search.free_)))),
          owner(search),
          origin(search.best.u) {}

    int operator()(const Eigen::VectorXd& x, Eigen::VectorXd& residuals) {
      Eigen::VectorXd u = origin;
      for (Index i = 0; i < x.size(); ++i) u[owner.free_.begin()[i]] += x[i];
      const Eigen::VectorXd inside = owner.projected(u);
      const std::optional<Linearisation> trial = x.isZero(0) ? owner.best : owner.function_(inside);
      // MINPACK wants as many rows as variables, and draws back from a trial that is far worse.
      residuals.setZero(values());
      residuals.head(owner.best.residuals.size()) =
          trial ? trial->residuals : 100 * owner.best.residuals;
      const double before = owner.best.residuals.squaredNorm();
      const double gain = before - residuals.squaredNorm();
      if (gain > 0) std::tie(owner.best, has_left) = std::tuple(*trial, inside != u);
      // A far smaller gain than was to be had is from the noise of r, and so are 8 such in a row.
      if (gain > std::min(0.01 * owner.gain_, 1e-3 * before))
        std::tie(has_improved, failures) = std::tuple(true, 0);
      return ++failures > 8 ? -1 : 0;
    }

    int df(const Eigen::VectorXd& /*x*/, Eigen::MatrixXd& jacobian) const {
      jacobian.setZero(values(), inputs());
      for (Index i = 0; i < inputs(); ++i)
        jacobian.col(i).head(owner.best.residuals.size()) =
            owner.best.jacobian.col(owner.free_.begin()[i]);
      return 0;
    }

    LeastSquares& owner;
    Eigen::VectorXd origin;
    int failures = 0;
    bool has_improved = false, has_left = false;
  };

  [[nodiscard]] Eigen::VectorXd projected(const Eigen::VectorXd& u) const {
    return u.cwiseMax(lower_).cwiseMin(upper_);
  }

  /// Finds the free variables, and the step of Gauss and Newton in them. A unit of damping keeps
  /// that short in any direction that the data leave open.
  bool is_settled(bool has_stalled = false) {
    Eigen::MatrixXd jacobian = best.jacobian;
    Eigen::VectorXd descent(best.u.size());
    free_.clear();
    for (Index i = 0; i < best.u.size(); ++i) {
      descent[i] = -jacobian.col(i).dot(best.residuals);
      if (descent[i] > 0 ? best.u[i] < upper_[i] : descent[i] == 0 || best.u[i] > lower_[i]) {
        free_.push_back(i);
      } else {
        jacobian.col(i).setZero();
        descent[i] = 0;
      }
    }
    const Eigen::VectorXd step = inverse_normal(jacobian, 1).lazyProduct(descent);
    gain_ = step.dot(descent);
    const double length = step.size() == 0 ? 0 : step.cwiseAbs().maxCoeff();
    // The error of a step is about its square. Where noise hides the descent, the step still finds
    // it.
    const bool is_linear = length < (gain_ < 1e-2 || has_stalled ? 1e-2 : 1e-3);
    last_step = projected(best.u + (is_linear ? 1 : 0) * step) - best.u;
    return has_converged = is_linear || gain_ < 1e-4;
  }

  /// Runs the method until it has settled or must start again. Returns whether it got anywhere.
  bool descend() {
    Functor functor(*this);
    Eigen::LevenbergMarquardt<Functor> method(functor);
    // The variables are scaled already, and the first step is at most 1 long.
    method.setExternalScaling(true);
    method.diag().setOnes(functor.inputs());
    method.setFactor(1);
    Eigen::VectorXd x = Eigen::VectorXd::Zero(functor.inputs());
    method.minimizeInit(x);
    const std::vector<Index> free = free_;
    while (method.minimizeOneStep(x) == Eigen::LevenbergMarquardtSpace::Running &&
           !functor.has_left && !is_settled() && free_ == free) {
    }
    return functor.has_improved;
  }

  Function function_;
  Eigen::VectorXd lower_, upper_;
  std::vector<Index> free_;
  double gain_ = 0;  // in |r|^2, by that step: the square of its length in standard errors
};

}  // namespace micromacro::detail
