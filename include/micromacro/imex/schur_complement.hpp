#pragma once

#include <functional>

#include "micromacro/model/options.hpp"
#include "micromacro/model/problem.hpp"
#include "micromacro/space/operators.hpp"

namespace micromacro {
namespace detail {

using SchurSolve = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;
template <int Order>
SchurSolve factor_schur(const Problem& problem, double c);

}  // namespace detail

/// H = M + c Sigma_a - <v^2> c^2 D+ (eps^2 M + c (Sigma_s + eps^2 Sigma_a))^-1 D-
///
/// The matrix that Strategy 3 inverts with Flux::alternating, with the terms of the problem's
/// walls, where c is the step times the time scheme's implicit coefficient. In a layered slab the
/// default flux has upwind faces, and so another matrix. H is factored once, and a solve is linear
/// in the cells. Unknowns are numbered cell * Order + mode.
template <int Order>
  requires ValidOrder<Order>
class SchurComplement {
 public:
  static constexpr Flux flux = Flux::alternating;

  SchurComplement(const Problem& problem, double c)
      : solve_(detail::factor_schur<Order>(problem, c)) {}

  /// H^-1 b.
  Eigen::VectorXd solve(const Eigen::VectorXd& b) { return solve_(b); }

 private:
  detail::SchurSolve solve_;
};

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/imex/schur_complement_impl.hpp"
#include "micromacro/uncollided/beams.hpp"
#endif
