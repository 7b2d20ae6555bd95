#pragma once

#include <Eigen/Eigenvalues>
#include <numbers>

#include "micromacro/analysis/matrix_form.hpp"
#include "micromacro/strategy/schur_complement.hpp"

namespace micromacro {

/// The matrix H that SchurComplement<Order>(problem, c) inverts: that of Strategy 3 with
/// Flux::alternating, and not with the upwind faces that the default flux gives a layered slab. It
/// is symmetric and positive definite unless a wall is open.
template <int Order>
  requires ValidOrder<Order>
Eigen::SparseMatrix<double> schur_matrix(const Problem& problem, double c) {
  using Sparse = Eigen::SparseMatrix<double>;
  detail::require_positive("c", c);
  const detail::Discretisation slab(problem, {Order});
  const Mesh& mesh = problem.mesh;
  const Sparse mass =
      mass_matrix<Order>(mesh, [&](double x) { return 1 + c * problem.absorption(x); });
  const Sparse scattering = mass_matrix<Order>(mesh, [&](double x) {
    return slab.phases.of(mesh.locate(x)).transport * problem.scattering(x);
  });
  const Sparse mobility =
      detail::block_inverse(problem.epsilon * problem.epsilon * mass + c * scattering, Order);

  const Ends ends = slab.is_periodic() ? Ends::periodic : Ends::own_trace;
  Sparse minus = Derivative<Order>::minus(mesh, ends).matrix();
  Sparse plus = Derivative<Order>::plus(mesh, ends).matrix();
  Sparse penalty(mass.rows(), mass.cols());
  const detail::CellDerivative<Order> cell;
  for (int s = 0; s < 2 && !slab.is_periodic(); ++s) {
    Eigen::VectorXd lift = Eigen::VectorXd::Zero(mass.rows());
    lift.segment<Order>(s * (mass.rows() - Order)) = s == 0 ? cell.left : cell.right;
    const Sparse column = lift.sparseView();
    const Sparse face = column * column.transpose();
    if (slab.is_close_loop(s)) {
      minus += detail::inward(s) * face;
      penalty += s * c * face;
    } else {
      plus += detail::inward(s) * (1 - slab.walls[s].passing_share) * face;
      if (slab.is_open(s)) penalty += c * slab.walls[s].passing_speed / problem.epsilon * face;
    }
  }
  return mass + penalty - slab.second_moment * c * c * Sparse(plus * mobility * minus);
}

/// The ratio of the extreme singular values. The work is dense, so up to 4000 rows are allowed.
inline double condition_number(const Eigen::SparseMatrix<double>& matrix) {
  detail::require_between("condition_number: rows", matrix.rows(), 1, 4000);
  detail::require_between("condition_number: columns", matrix.cols(), matrix.rows(), matrix.rows());
  Eigen::MatrixXd dense = matrix;
  const Index n = dense.rows();
  if (!dense.isApprox(dense.transpose())) {
    // The eigenvalues of this symmetric matrix are the singular values, with both signs.
    Eigen::MatrixXd doubled = Eigen::MatrixXd::Zero(2 * n, 2 * n);
    doubled.bottomLeftCorner(n, n) = dense;
    dense.swap(doubled);
  }
  const Eigen::VectorXd values =
      Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(dense, Eigen::EigenvaluesOnly)
          .eigenvalues()
          .cwiseAbs();
  return values.maxCoeff() / values.minCoeff();
}

/// The paper's bound on the condition number of H. It holds on a uniform periodic mesh in a
/// uniform material, and other problems are refused.
template <int Order>
  requires ValidOrder<Order>
double condition_bound(const Problem& problem, double c) {
  detail::require_positive("c", c);
  const detail::Discretisation slab(problem, {1});
  const double h = problem.mesh.widths().minCoeff();
  const double scattering = std::ranges::min(slab.scattering.least);
  const double absorption = std::ranges::min(slab.absorption.least);
  if (!slab.is_periodic() || problem.mesh.widths().maxCoeff() > (1 + 1e-9) * h ||
      scattering != std::ranges::max(slab.scattering.most) ||
      absorption != std::ranges::max(slab.absorption.most)) {
    detail::refuse(
        {"condition_bound: the problem must be periodic, with a uniform mesh and constant cross "
         "sections"});
  }
  double constant = 0;
  for (Index l = 0; l < Order; ++l) constant += detail::mode_mass(l);
  constant *= 4 * std::pow(std::numbers::sqrt3 + 1, 2) * std::pow(Order, 4);
  const double modes = 2 * Order - 1;
  const double squared = problem.epsilon * problem.epsilon;
  return modes * (1 + c * absorption) +
         modes * modes * constant * slab.second_moment * c * c /
             (h * h * (squared + c * (squared * absorption + scattering)));
}

}  // namespace micromacro
