#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <unsupported/Eigen/IterativeSolvers>
#include <utility>

#include "micromacro/core/errors.hpp"
#include "micromacro/core/limits.hpp"
#include "micromacro/groups/spectra.hpp"

// Eigen's GMRES and Spectra's Arnoldi, for an operator that is a function. They are templates so
// that a project can compile them once.
namespace micromacro::detail {

using LinearMap = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

template <class F>
concept VectorFunction = std::is_invocable_r_v<Eigen::VectorXd, const F&, const Eigen::VectorXd&>;

template <VectorFunction F>
struct MatrixFree;

}  // namespace micromacro::detail

template <class F>
struct Eigen::internal::traits<micromacro::detail::MatrixFree<F>>
    : Eigen::internal::traits<Eigen::SparseMatrix<double>> {};

namespace micromacro::detail {

/// A function as the matrix that each of the two libraries asks for.
template <VectorFunction F>
struct MatrixFree : Eigen::EigenBase<MatrixFree<F>> {
  using Scalar = double;
  using RealScalar = double;
  using StorageIndex = int;
  enum { ColsAtCompileTime = Eigen::Dynamic, MaxColsAtCompileTime = Eigen::Dynamic };

  MatrixFree(const F& function, Index length) : apply(function), length_(length) {}

  /// Spectra needs three dimensions, so it gets some more that the function does not use.
  [[nodiscard]] Index rows() const { return length_ + spare; }
  [[nodiscard]] Index cols() const { return rows(); }

  Eigen::VectorXd operator*(const Eigen::VectorXd& x) const {
    return x.isZero(0) ? x : Eigen::VectorXd(apply(x));
  }
  void perform_op(const double* x, double* y) const {
    Eigen::VectorXd::Map(y, length_) = apply(Eigen::VectorXd::Map(x, length_)) / scale;
    std::fill_n(y + length_, spare, 0.0);
  }

  const F& apply;
  Index spare = 0;
  double scale = 1;

 private:
  Index length_;
};

/// An x with |b - A x| <= tolerance |b|, or the best of `most` steps. The caller checks which.
template <VectorFunction F>
Eigen::VectorXd gmres(const F& a, const Eigen::VectorXd& b, double tolerance, Index most) {
  const MatrixFree<F> matrix(a, b.size());
  Eigen::GMRES<MatrixFree<F>, Eigen::IdentityPreconditioner> solver(matrix);
  solver.set_restart(std::min(most, b.size()));
  solver.setMaxIterations(std::min(most, b.size()));
  solver.setTolerance(tolerance);
  return solver.solve(b);
}

struct Eigenpair {
  double value;
  Eigen::VectorXd vector;
};

/// A x = value x, for the value of the largest magnitude, which must be real. `what` names it.
template <VectorFunction F>
Eigenpair dominant(const F& a, const Eigen::VectorXd& start, double tolerance, const char* what) {
  // Spectra's thresholds expect a value near 1, and a start that is no eigenvector already.
  Eigen::VectorXd x = a(start);
  if (x.norm() == 0) return {0, start};
  x /= x.norm();
  const Eigen::VectorXd image = a(x);
  const double value = x.dot(image);
  if ((image - value * x).norm() <= tolerance * std::abs(value)) return {value, x};
  MatrixFree<F> matrix(a, x.size());
  matrix.spare = 2;
  matrix.scale = image.norm();
  x = Eigen::VectorXd::Zero(matrix.rows());
  x.head(image.size()) = image / matrix.scale;
  // Most need only a narrow basis. In a thick slab the next values crowd in.
  for (const auto& [width, restarts] : {std::pair<Index, Index>(8, 4), {40, 100}}) {
    Spectra::GenEigsSolver<MatrixFree<F>> solver(matrix, 1, std::min(width, matrix.rows()));
    solver.init(x.data());
    if (solver.compute(Spectra::SortRule::LargestMagn, restarts, tolerance) == 0) continue;
    const std::complex<double> found = solver.eigenvalues()[0];
    if (std::abs(found.imag()) > std::sqrt(tolerance) * std::abs(found))
      fail({"the leading mode for ", what,
            " oscillates, as it can on too coarse a mesh, or in a near void"});
    return {matrix.scale * found.real(), solver.eigenvectors().col(0).head(image.size()).real()};
  }
  fail({"the iteration for ", what, " did not converge to ", tolerance, " in ", 100, " restarts"});
}

}  // namespace micromacro::detail
