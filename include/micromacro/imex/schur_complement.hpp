#pragma once

#include "micromacro/imex/schur_system.hpp"

namespace micromacro {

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
      : slab_(problem, {.order = Order, .flux = flux}), system_(slab_) {
    detail::require_positive("c", c);
    system_.factor(slab_, c, {.current = true, .gradient = true, .absorption = true});
  }

  /// H^-1 b.
  Eigen::VectorXd solve(const Eigen::VectorXd& b) {
    const Index cells = slab_.layout.cells();
    detail::require_between("b: the size", b.size(), cells * Order, cells * Order);
    Eigen::MatrixXd columns = b.reshaped(Order, cells);
    detail::Buffer<detail::Lanes> lanes(slab_.macro_size());
    slab_.pack(columns, lanes);
    for (Index row = 0; row < slab_.layout.rows(); ++row) {
      system_.load(slab_, row, detail::load<Order>(&lanes[row * Order]), {});
    }
    system_.close(slab_, Eigen::Vector4d::Zero());
    for (Index row = 0; row < slab_.layout.rows(); ++row) {
      detail::store(&lanes[row * Order], system_.density(row));
    }
    slab_.unpack(lanes, columns);
    return columns.reshaped();
  }

 private:
  detail::Slab slab_;
  detail::SchurSystem<Order> system_;
};

}  // namespace micromacro
