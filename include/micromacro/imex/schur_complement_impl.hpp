#pragma once

#include "micromacro/imex/schur_complement.hpp"
#include "micromacro/imex/schur_system.hpp"

template <int Order>
micromacro::detail::SchurSolve micromacro::detail::factor_schur(const Problem& problem, double c) {
  const Discretisation slab(problem, {Order});
  SchurSystem<Order> system(slab);
  require_positive("c", c);
  system.factor(slab, c, {.current = true, .gradient = true, .absorption = true});
  return [slab, system](const Eigen::VectorXd& b) mutable -> Eigen::VectorXd {
    const Index cells = slab.layout.cells();
    require_between("b: the size", b.size(), cells * Order, cells * Order);
    Eigen::MatrixXd columns = b.reshaped(Order, cells);
    Buffer<Lanes> lanes(slab.macro_size());
    slab.pack(columns, lanes);
    for (Index row = 0; row < slab.layout.rows(); ++row) {
      system.load(slab, row, load<Order>(&lanes[row * Order]), {});
    }
    system.close(slab, {});
    for (Index row = 0; row < slab.layout.rows(); ++row) {
      store(&lanes[row * Order], system.density(row));
    }
    slab.unpack(lanes, columns);
    return columns.reshaped();
  };
}
