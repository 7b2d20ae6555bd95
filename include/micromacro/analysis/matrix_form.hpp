#pragma once

#include <Eigen/LU>
#include <Eigen/SparseCore>

#include "micromacro/discrete/stage.hpp"
#include "micromacro/strategy/strategies.hpp"

namespace micromacro {
namespace detail {

/// Of a block-diagonal matrix. The zeros of its blocks stay out of the result.
inline Eigen::SparseMatrix<double> block_inverse(const Eigen::SparseMatrix<double>& matrix,
                                                 Index order) {
  Eigen::SparseMatrix<double> inverse(matrix.rows(), matrix.cols());
  inverse.reserve(Eigen::VectorXi::Constant(matrix.cols(), static_cast<int>(order)));
  for (Index at = 0; at < matrix.rows(); at += order) {
    const Eigen::MatrixXd block = Eigen::MatrixXd(matrix.block(at, at, order, order)).inverse();
    for (Index k = 0; k < order; ++k) {
      for (Index i = 0; i < order; ++i) {
        if (block(i, k) != 0) inverse.insert(at + i, at + k) = block(i, k);
      }
    }
  }
  inverse.makeCompressed();
  return inverse;
}

inline void require_as_in_paper(const Problem& problem, const Partition& partition) {
  const auto require = [](bool holds, const char* what) {
    if (holds) return;
    refuse({what, " is not allowed in the paper's matrix form, which is periodic and has explicit ",
            "streaming, isotropic scattering and a source G(x) or G(x, t)"});
  };
  require(!partition.streaming, "implicit streaming");
  require(problem.left.kind == Boundary::Kind::periodic, "a wall");
  require(problem.phase.is_isotropic(), "a phase function");
  require(!problem.source.depends_on_velocity(), "a source that takes v");
  require(problem.planes.empty(), "a plane source");
}

}  // namespace detail

/// E u' = F u + G u + (source, 0, ..., 0),    u = (rho, g_1, ..., g_Nv)
///
/// The matrices of Section 4 of the paper, in its notation. As there, the problem is periodic, the
/// flux alternates on every face, and the equations for g are multiplied by eps^2. F has the terms
/// that the partition leaves explicit, and G the implicit ones. With c for the step times the
/// weight of the new level, the paper's L is E - c G. Unknowns are numbered as in a DiscreteState.
struct MatrixForm {
  using Sparse = Eigen::SparseMatrix<double>;

  Problem problem;
  Partition partition;
  Sparse M;                 // (Phi_j, Phi_i)
  Sparse D_plus, D_minus;   // (D Phi_j, Phi_i), with the trace from the right and from the left
  Sparse Sigma_s, Sigma_a;  // (sigma Phi_j, Phi_i)

  /// The block of L for rho.
  [[nodiscard]] Sparse Theta_rho(double c) const {
    return M + (partition.absorption ? c : 0) * Sigma_a;
  }

  /// The block of L for each g_q: Theta^(2), or Theta^(3) with implicit absorption.
  [[nodiscard]] Sparse Theta(double c) const {
    return problem.epsilon * problem.epsilon * Theta_rho(c) + c * Sigma_s;
  }

  /// Theta^-1, cell by cell.
  [[nodiscard]] Sparse Theta_inverse(double c) const {
    detail::require_positive("c", c);
    return detail::block_inverse(Theta(c), M.rows() / problem.mesh.cells());
  }

  /// What is left of L for rho once g is eliminated.
  [[nodiscard]] Sparse H(double c) const {
    if (!partition.is_coupled()) return Theta_rho(c);
    const Sparse diffusion = D_plus * Theta_inverse(c) * D_minus;
    return Theta_rho(c) - problem.velocities.second_moment() * c * c * diffusion;
  }

  /// diag(M, eps^2 M, ..., eps^2 M).
  [[nodiscard]] Sparse E() const {
    Blocks blocks{M.rows()};
    for (Index q = 0; q <= problem.velocities.size(); ++q)
      blocks.add(q, q, q == 0 ? 1 : problem.epsilon * problem.epsilon, M);
    return blocks.matrix(problem.velocities.size() + 1);
  }
  [[nodiscard]] Sparse F() const { return terms(false); }
  [[nodiscard]] Sparse G() const { return terms(true); }

  /// (the problem's source at time t, Phi_i).
  [[nodiscard]] Eigen::VectorXd source(double t) const {
    const auto at_time = [&](double x) { return problem.source(x, 0, t); };
    const auto order = static_cast<int>(M.rows() / problem.mesh.cells());
    return M * Field::project(problem.mesh, order, at_time).coefficients().reshaped();
  }

 private:
  struct Blocks {
    Index size;
    std::vector<Eigen::Triplet<double, Index>> entries = {};

    void add(Index row, Index column, double factor, const Sparse& block) {
      for (Index k = 0; k < size; ++k) {
        for (Sparse::InnerIterator entry(block, k); entry; ++entry)
          entries.emplace_back(row * size + entry.row(), column * size + k, factor * entry.value());
      }
    }
    [[nodiscard]] Sparse matrix(Index count) const {
      Sparse whole(count * size, count * size);
      whole.setFromTriplets(entries.begin(), entries.end());
      return whole;
    }
  };

  [[nodiscard]] Sparse terms(bool implicit) const {
    const double epsilon = problem.epsilon;
    const Index ordinates = problem.velocities.size();
    Blocks blocks{M.rows()};
    if (partition.absorption == implicit) blocks.add(0, 0, -1, Sigma_a);
    for (Index q = 1; q <= ordinates; ++q) {
      const double v = problem.velocities.nodes()[q - 1];
      const double w = problem.velocities.weights()[q - 1];
      if (partition.current == implicit) blocks.add(0, q, -w * v, D_plus);
      if (partition.gradient == implicit) blocks.add(q, 0, -v, D_minus);
      if (partition.absorption == implicit) blocks.add(q, q, -epsilon * epsilon, Sigma_a);
      if (implicit) blocks.add(q, q, -1, Sigma_s);
      // Streaming is upwinded, and its mean over the ordinates is taken out.
      for (Index p = 1; p <= ordinates && !implicit; ++p)
        blocks.add(p, q, -epsilon * v * ((p == q ? 1 : 0) - w), v >= 0 ? D_minus : D_plus);
    }
    return blocks.matrix(ordinates + 1);
  }
};

template <int Order>
  requires ValidOrder<Order>
MatrixForm matrix_form(const Problem& problem, const Partition& partition) {
  detail::require_as_in_paper(detail::Discretisation(problem, {Order}).problem, partition);
  const Mesh& mesh = problem.mesh;
  return {problem,
          partition,
          mass_matrix<Order>(mesh),
          Derivative<Order>::plus(mesh).matrix().pruned(),
          Derivative<Order>::minus(mesh).matrix().pruned(),
          mass_matrix<Order>(mesh, problem.scattering),
          mass_matrix<Order>(mesh, problem.absorption)};
}

}  // namespace micromacro
