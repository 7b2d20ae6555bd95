#pragma once

#include <Eigen/Core>

#include <micromacro/micromacro.hpp>

namespace reference {

/// The coefficients of rho and of each g_q, as [ordinate + 1][cell][mode], after `steps` equal
/// steps of the paper's matrix form, begun by its first approach. Sparse matrices are assembled
/// from the weak form and factored whole; of the library, only its choice of upwind faces is used.
Eigen::VectorXd solve(const micromacro::Scheme& scheme, const micromacro::Problem& problem,
                      const micromacro::Options& options, double dt, int steps);

/// A scheme by its parts. One of the two tables is empty.
struct Parts {
  int order;
  micromacro::Partition partition;
  int time_order;
  micromacro::ImexMultistep multistep = {};
  micromacro::ImexTableau tableau = {};
};
Eigen::VectorXd solve(const Parts& parts, const micromacro::Problem& problem,
                      const micromacro::Options& options, double dt, int steps);

/// u' = rate u + data, for data that do not depend on time. u holds rho and then epsilon g.
struct SemiDiscrete {
  Eigen::MatrixXd rate;
  Eigen::VectorXd data, initial;
};
SemiDiscrete semi_discrete(int order, const micromacro::Problem& problem);

}  // namespace reference
