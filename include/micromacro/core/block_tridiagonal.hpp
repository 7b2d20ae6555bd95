#pragma once

#include <Eigen/LU>
#include <concepts>

#include "micromacro/core/limits.hpp"

namespace micromacro::detail {

/// (y[j], x[j+1]) = S_j (x[j], y[j+1]) + (y0[j], x0[j]),    C (x[0], y[N], y[0], x[N]) = d
///
/// A block tridiagonal system in scattering form: x travels right, y travels left, and S_j takes
/// what enters cell j to what leaves it. C ties the two ends, and may make the system cyclic.
/// Elimination from the right gives y[j] = Y_j x[j] + z[j].
template <class Scalar>
  requires std::floating_point<typename Eigen::NumTraits<Scalar>::Real>
class BlockTridiagonal {
 public:
  using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

  /// The number of blocks stored for each cell.
  static constexpr Index blocks_per_cell = 6;

  BlockTridiagonal(Index cells, Index ports)
      : cells_(cells),
        ports_(ports),
        backward_(2 * ports, 2 * ports * cells),
        forward_(ports, ports * cells),
        reflection_(ports, ports * cells),
        loads_(2 * ports, cells),
        sweep_(2 * ports, cells),
        entering_(2 * ports, cells),
        ends_(4 * ports),
        pair_(2 * ports) {}

  /// `scattering(j)` gives S_j, for j from the last cell to the first. `closure` is C.
  void factor(std::invocable<Index> auto&& scattering, const Matrix& closure) {
    const Index p = ports_;
    // The cells on the right of a face, as one: from (x there, y[N]) to (y there, x[N]).
    Matrix whole = Matrix::Zero(2 * p, 2 * p);
    whole.topRightCorner(p, p).setIdentity();
    whole.bottomLeftCorner(p, p).setIdentity();
    Eigen::PartialPivLU<Matrix> lu(p);
    Matrix work(p, p);
    Matrix onward(p, 2 * p);  // from (x[j], y[N]) to x[j+1]
    Matrix beyond(2 * p, 2 * p);
    for (Index j = cells_ - 1; j >= 0; --j) {
      const Matrix& s = scattering(j);
      const auto reflection = whole.topLeftCorner(p, p);
      reflection_.middleCols(j * p, p) = reflection;
      work.setIdentity();
      work.noalias() -= s.bottomRightCorner(p, p) * reflection;
      work = lu.compute(work).inverse();

      // From (z[j+1], x0[j]) to (z[j] - y0[j], the part of x[j+1] that does not depend on x[j]).
      auto step = backward_.middleCols(2 * j * p, 2 * p);
      step.bottomRightCorner(p, p) = work;
      step.bottomLeftCorner(p, p).noalias() = work * s.bottomRightCorner(p, p);
      onward.leftCols(p).noalias() = work * s.bottomLeftCorner(p, p);
      onward.rightCols(p).noalias() = step.bottomLeftCorner(p, p) * whole.topRightCorner(p, p);
      forward_.middleCols(j * p, p) = onward.leftCols(p);
      work.noalias() = s.topRightCorner(p, p) * reflection;
      step.topRows(p).noalias() = work * step.bottomRows(p);
      step.topLeftCorner(p, p) += s.topRightCorner(p, p);

      beyond.topLeftCorner(p, p) = s.topLeftCorner(p, p);
      beyond.topLeftCorner(p, p).noalias() += work * onward.leftCols(p);
      beyond.topRightCorner(p, p).noalias() = step.topLeftCorner(p, p) * whole.topRightCorner(p, p);
      beyond.bottomRows(p).noalias() = whole.bottomLeftCorner(p, p) * onward;
      beyond.bottomRightCorner(p, p) += whole.bottomRightCorner(p, p);
      whole.swap(beyond);
    }
    first_reflection_ = whole.topLeftCorner(p, p);
    closure_ = closure;
    matrix_ = closure.leftCols(2 * p);
    matrix_.noalias() += closure.rightCols(2 * p) * whole;
    // The rows differ in size by as much as the step does from 1, which would mislead the pivoting.
    const Vector scale = matrix_.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
    inverse_ = lu.compute(scale.asDiagonal() * matrix_).inverse();
    inverse_ = inverse_ * scale.asDiagonal();
  }

  /// (y0[j], x0[j]), to be set before solve().
  [[nodiscard]] auto load(Index j) -> typename Matrix::ColXpr { return loads_.col(j); }

  /// Overwrites `data`, which is d.
  void solve(Vector& data) {
    auto given = ends_.head(2 * ports_);
    given.setZero();
    sweep();
    data.noalias() -= closure_ * ends_;
    given.noalias() = inverse_ * data;
    // One refinement makes each end condition hold to the size of its own terms.
    data.noalias() -= matrix_ * given;
    given.noalias() += inverse_ * data;
    sweep();
  }

  /// After solve(): (x[j], y[j+1]), and (x[0], y[N], y[0], x[N]).
  [[nodiscard]] auto entering(Index j) const -> typename Matrix::ConstColXpr {
    return entering_.col(j);
  }
  [[nodiscard]] const Vector& ends() const { return ends_; }

 private:
  /// Solves for the x[0] and y[N] in ends_.
  void sweep() {
    const Index p = ports_;
    pair_.head(p) = ends_.segment(p, p);
    for (Index j = cells_ - 1; j >= 0; --j) {
      entering_.col(j).tail(p) = pair_.head(p);
      pair_.tail(p) = loads_.col(j).tail(p);
      sweep_.col(j).noalias() = backward_.middleCols(2 * j * p, 2 * p) * pair_;
      pair_.head(p) = sweep_.col(j).head(p) + loads_.col(j).head(p);
    }
    entering_.col(0).head(p) = ends_.head(p);
    for (Index j = 0; j < cells_; ++j) {
      auto next = sweep_.col(j).tail(p);
      next.noalias() += forward_.middleCols(j * p, p) * entering_.col(j).head(p);
      entering_.col(j).tail(p).noalias() += reflection_.middleCols(j * p, p) * next;
      if (j + 1 < cells_) entering_.col(j + 1).head(p) = next;
    }
    ends_.segment(2 * p, p) = pair_.head(p);
    ends_.segment(2 * p, p).noalias() += first_reflection_ * ends_.head(p);
    ends_.tail(p) = sweep_.col(cells_ - 1).tail(p);
  }

  Index cells_, ports_;
  Matrix backward_, forward_, reflection_;  // a block of columns for each cell
  Matrix first_reflection_, closure_, matrix_, inverse_;
  Matrix loads_, sweep_, entering_;  // a column for each cell
  Vector ends_, pair_;
};

}  // namespace micromacro::detail
