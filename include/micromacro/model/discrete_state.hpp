#pragma once

#include "micromacro/model/problem.hpp"

namespace micromacro {

/// rho = sum_i density[i] Phi_i,    g_q = sum_i micro(i, q) Phi_i
///
/// The unknowns at one time, as in Section 4 of the paper. The basis function with i = cell * order
/// + l is the Legendre polynomial P_l in that cell, and q counts the ordinates as the problem does.
struct DiscreteState {
  double time = 0;
  Eigen::VectorXd density = {};
  Eigen::MatrixXd micro = {};
};

namespace detail {

inline void require_fits(const DiscreteState& state, Index size, Index ordinates) {
  require_between("the time of a state", state.time, -1e300, 1e300);
  if (state.density.size() == size && state.micro.rows() == size && state.micro.cols() == ordinates)
    return;
  refuse({"a state with ", state.density.size(), " coefficients of rho and ", state.micro.rows(),
          " x ", state.micro.cols(), " of g is not allowed: it must have ", size,
          ", which is cells x order, and ", size, " x ", ordinates});
}

}  // namespace detail
}  // namespace micromacro
