#pragma once

#include "micromacro/core/panel_inverse.hpp"
#include "micromacro/discrete/phase_rows.hpp"
#include "micromacro/implicit/chain_plan.hpp"
#include "micromacro/implicit/implicit_cell.hpp"

namespace micromacro::detail {

/// r_k += Sigma sum_m spread_m(k) u_m,    u = (1 - G)^-1 <gather g without that source>
///
/// Anisotropic scattering in one strip, as a layer on its isotropic cells. What the modes of a
/// Collision give back is a source, and G takes its moments u to those of the g that it makes
/// within the cell. 1 - G is inverted once for each run of equal cells, so nothing is iterated.
template <int Order, RealOrComplex Scalar>
  requires ValidOrder<Order>
class Anisotropy {
 public:
  using Cells = ImplicitCells<Order, Scalar>;
  using Value = typename Cells::Value;
  using Vector = typename Cells::Vector;

  /// One row of the strip, and its cells.
  struct Row {
    const Discretisation& slab;
    Index index;
    const RowPhase& phase;
    const Cells& cells;
  };

  Anisotropy(const Discretisation& slab, int strip, const ChainPlan& plan, Index modes)
      : strip_(strip),
        first_cell_(slab.layout.first_cell(strip)),
        ports_(2 * Ports(slab).count),
        transform_(slab.ordinates, modes),
        load_(1 + slab.ordinates),
        result_(load_.count()),
        entering_(ports_),
        leaving_(ports_),
        work_(ports_ * View::height_for(modes * Order)) {
    Index size = 0;
    for (Index j = first_cell_; j < slab.layout.first_cell(strip + 1); ++j) {
      const Index rows = slab.phases.of(slab.cell(j)).count() * Order;
      const bool is_first = plan.leaves[j][0][0].rows > 0;
      const Index run = is_first ? size : cells_.back().run;
      if (is_first) size += (rows + ports_) * View::height_for(rows);
      cells_.push_back({run, size, rows, is_first});
      size += View::height_for(rows);
    }
    store_ = Buffer<Pack>(size);
  }

  [[nodiscard]] Index bytes() const { return store_.count() * Index{sizeof(Pack)}; }

  /// Inverts for the runs that start in this row, and finds u for a unit in each of their ports.
  void factor(const Row& row) {
    for (Index m = 0; m < row.phase.modes(); ++m) {
      for (int i = 0; i < Order; ++i) {
        clear();
        transform_.moments[m][i] = splat(Scalar{1});
        add_source(row, m, m + 1);
        take_moments(row);
        for_each_cell(row, true, [&](const Cell& cell, int lane) {
          if (const Index own = own_index(row, lane, m); own >= 0)
            export_moments(row, lane, inverse(cell).from(own * Order + i));
        });
      }
    }
    for (Index port = 0; port < ports_; ++port) {
      clear();
      entering_[port] = splat(Scalar{1});
      take_moments(row);
      for_each_cell(row, true, [&](const Cell& cell, int lane) {
        export_moments(row, lane, responses(cell).from(port));
      });
    }
    for_each_cell(row, true, [&](const Cell& cell, int /*lane*/) {
      subtract_from_identity(inverse(cell), cell.rows);
      invert(inverse(cell), cell.rows);
      multiply(work(cell.rows), {}, inverse(cell), responses(cell), cell.rows, ports_);
      responses(cell).assign(work(cell.rows), ports_);
    });
  }

  /// Adds to what ImplicitCells::respond() has written, just after factor().
  void add_response(const Row& row, int half, Index port, Value* leaving) {
    clear();
    for_each_cell(row, true, [&](const Cell& cell, int lane) {
      import_moments(row, lane, responses(cell).from(half * ports_ / 2 + port));
    });
    add_source(row, 0, row.phase.modes());
    row.cells.reduce(row.slab, held(), sums_, leaving_.data());
    for (Index n = 0; n < ports_; ++n) leaving[n] += leaving_[n];
  }

  /// As in ImplicitCells. It keeps u for recover().
  void reduce(const Row& row, const RowData<Vector> auto& data, Value* leaving) {
    hold(row, data);
    std::fill(entering_.begin(), entering_.end(), Value{});
    take_moments(row);
    for_each_cell(row, false, [&](const Cell& cell, int lane) {
      export_moments(row, lane, work(cell.rows));
      multiply(kept(cell), {}, inverse(cell), work(cell.rows), cell.rows, 1);
      import_moments(row, lane, kept(cell));
    });
    add_source(row, 0, row.phase.modes());
    row.cells.reduce(row.slab, held(), sums_, leaving);
  }

  void recover(const Row& row, RowData<Vector> auto& data, const Value* entering) {
    hold(row, data);
    forget_moments();
    for_each_cell(row, false, [&](const Cell& cell, int lane) {
      for (Index port = 0; port < ports_; ++port)
        work(ports_).set(port, 0, get(entering[port], lane));
      multiply(kept(cell), kept(cell), responses(cell), work(ports_), ports_, 1);
      import_moments(row, lane, kept(cell));
    });
    add_source(row, 0, row.phase.modes());
    solve(row, entering);
    for (Index k = 0; k < row.slab.ordinates; ++k) data.take_micro(k, result_[1 + k]);
    data.take_density(result_[0]);
  }

 private:
  using View = Panel<Scalar>;
  using Pack = typename View::Pack;

  /// Where the matrices of a cell's run are in the store, and where its own u is.
  struct Cell {
    Index run, own, rows;
    bool starts_run;
  };

  HeldRow<Vector> held() { return {load_.data(), result_.data()}; }

  View inverse(const Cell& cell) { return View::padded(store_.data() + cell.run, cell.rows); }
  View responses(const Cell& cell) { return inverse(cell).from(cell.rows); }
  View kept(const Cell& cell) { return View::padded(store_.data() + cell.own, cell.rows); }
  View work(Index rows) { return View::padded(work_.data(), rows); }

  /// Visits the anisotropic cells of a row, or only those that start a run.
  void for_each_cell(const Row& row, bool only_starts,
                     std::invocable<const Cell&, int> auto&& visit) const {
    row.slab.layout.for_each_lane(strip_, row.index, [&](Index j, int lane) {
      const Cell& cell = cells_[j - first_cell_];
      if (cell.rows > 0 && (cell.starts_run || !only_starts)) visit(cell, lane);
    });
  }

  /// A lane's own number for a mode of its row; -1 if it lacks that one.
  static Index own_index(const Row& row, int lane, Index m) {
    const auto& own = row.slab.phases.kinds[row.phase.kinds[lane]].modes;
    if (m < row.phase.count[0]) return m < own[0].count() ? m : -1;
    return m - row.phase.count[0] < own[1].count() ? m - row.phase.count[0] + own[0].count() : -1;
  }

  void export_moments(const Row& row, int lane, const View column) const {
    for (Index m = 0; m < row.phase.modes(); ++m) {
      const Index own = own_index(row, lane, m);
      for (int i = 0; i < Order && own >= 0; ++i)
        column.set(own * Order + i, 0, get(transform_.moments[m][i], lane));
    }
  }

  void import_moments(const Row& row, int lane, const View column) {
    for (Index m = 0; m < row.phase.modes(); ++m) {
      const Index own = own_index(row, lane, m);
      for (int i = 0; i < Order && own >= 0; ++i)
        set(transform_.moments[m][i], lane, column(own * Order + i, 0));
    }
  }

  /// A lane that takes none must not be left with what is no longer finite.
  void forget_moments() {
    for (Vector& u : transform_.moments) copy_modes({}, u);
  }

  void clear() {
    for (Vector& r : load_) copy_modes({}, r);
    std::fill(entering_.begin(), entering_.end(), Value{});
    forget_moments();
  }

  void hold(const Row& row, const RowData<Vector> auto& data) {
    for (Index k = 0; k < row.slab.ordinates; ++k) copy_modes(data.micro(k), load_[1 + k]);
    load_[0] = data.density();
  }

  void solve(const Row& row, const Value* entering) {
    row.cells.reduce(row.slab, held(), sums_, leaving_.data());
    HeldRow<Vector> data = held();
    row.cells.recover(row.slab, data, sums_, entering);
  }

  void take_moments(const Row& row) {
    solve(row, entering_.data());
    transform_.gather(row.phase, [&](Index k) { return result_[1 + k].entries; });
  }

  void add_source(const Row& row, Index first, Index end) {
    const Block<Order> scattering = block_of<Order>(row.slab.scattering, row.index);
    for (Index m = first; m < end; ++m) {
      const Vector u = std::exchange(transform_.moments[m], {});
      for (int i = 0; i < Order; ++i) {
        for (int j = 0; j < Order; ++j) transform_.moments[m][i] += scattering[j][i] * u[j];
      }
    }
    transform_.spread(row.phase, first, end, [&](Index k, const Vector& part) {
      MICROMACRO_UNROLL
      for (int i = 0; i < Order; ++i) load_[1 + k][i] += part[i];
    });
  }

  int strip_;
  Index first_cell_;
  Index ports_;  // of both halves
  ModeTransform<Value, Order> transform_;
  Buffer<Vector> load_, result_;
  typename Cells::Sums sums_{};
  Buffer<Value> entering_, leaving_;
  Buffer<Cell> cells_;
  Buffer<Pack> work_, store_;
};

}  // namespace micromacro::detail
