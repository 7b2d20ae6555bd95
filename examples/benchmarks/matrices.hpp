#pragma once

#include <Eigen/SparseCore>

#include <micromacro/micromacro.hpp>

namespace bench {

namespace mm = micromacro;
using mm::Index;

/// The paper's matrices for a periodic problem with sigma_s = 1 and no absorption, from which the
/// baselines are built.
struct Matrices {
  using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

  template <int Order>
    requires mm::ValidOrder<Order>
  static Matrices of(const mm::Problem& problem) {
    return {Order,
            problem.epsilon,
            problem.velocities,
            mm::mass_matrix<Order>(problem.mesh).diagonal(),
            mm::Derivative<Order>::minus(problem.mesh).matrix().pruned(),
            mm::Derivative<Order>::plus(problem.mesh).matrix().pruned()};
  }

  int order;
  double epsilon;
  mm::Quadrature velocities;  // ascending
  Eigen::VectorXd mass;
  Sparse minus, plus;
};

}  // namespace bench
