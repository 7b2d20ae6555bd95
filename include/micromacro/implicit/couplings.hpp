#pragma once

#include "micromacro/implicit/implicit_cell.hpp"
#include "micromacro/implicit/low_rank_chain.hpp"

namespace micromacro::detail {

/// Writes D, V and U of a row of factored cells into the chain. `which` is the strip and the row,
/// and `leaving` has room for the ports of both halves.
template <int Order, RealOrComplex Scalar>
void write_couplings(const Discretisation& slab, std::pair<int, Index> which,
                     const ImplicitCells<Order, Scalar>& cells,
                     typename ImplicitCells<Order, Scalar>::Value* leaving,
                     LowRankChain<Scalar>& chain) {
  const Index count = Ports(slab).count;
  const auto for_each_cell = [&](const auto& visit) {
    slab.layout.for_each_lane(which.first, which.second, visit);
  };
  for (int half = 0; half < 2; ++half) {
    for (Index port = 0; port < count; ++port) {
      const auto passed = cells.passed(slab, half, port);
      const auto coupling = cells.coupling(slab, half, port);
      for_each_cell([&](Index j, int lane) {
        auto& cell = chain.cells[j];
        (*cell.diagonal[half]).set(port, 0, get(passed, lane));
        if (port < ports_on(slab, j + 1 - half))
          copy_lane(&coupling[0], lane, cell.gain.rows, (*cell.entries[half]).from(port));
      });
    }
  }
  for (int n = 0; n < ImplicitCells<Order, Scalar>::rank; ++n) {
    cells.respond_to_coupling(slab, n, leaving);
    for_each_cell([&](Index j, int lane) {
      auto& cell = chain.cells[j];
      for (int half = 0; half < 2 && n < cell.gain.rows; ++half)
        copy_lane(leaving + half * count, lane, count, (*cell.exits[half]).from(n));
    });
  }
}

}  // namespace micromacro::detail
