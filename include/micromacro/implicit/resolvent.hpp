#pragma once

#include <type_traits>

#include "micromacro/implicit/anisotropy.hpp"
#include "micromacro/implicit/chain.hpp"
#include "micromacro/implicit/couplings.hpp"
#include "micromacro/implicit/implicit_walls.hpp"

namespace micromacro::detail {

/// w = (z - L)^-1 b, for the whole transport operator L with its walls, and a real or complex z.
///
/// A direct solve, with no iteration to stall in a thick medium. The cells are reduced to their
/// ports, the chain of ports is solved, and the cells are filled in. Equal neighbours share
/// their factors.
template <int Order, RealOrComplex Scalar>
  requires ValidOrder<Order>
class Resolvent {
 public:
  using Cells = ImplicitCells<Order, Scalar>;
  using Vector = typename Cells::Vector;

  /// The slab's cross sections may differ from one call to the next, and nothing else may. While
  /// the same cells stay equal it allocates nothing.
  void factor(const Discretisation& slab, Scalar z) {
    if (find_repeats(slab)) plan(slab);
    const Layout& layout = slab.layout;
    layout.for_each_strip([&](int strip) {
      for (Index row = layout.first_row(strip); row <= layout.last_row(strip); ++row) {
        if (row == 0 || kind_[row] != kind_[row - 1]) factor_row(slab, strip, row, z);
      }
      if (!low_rank_) chain_.factor(strip);
    });
    low_rank_ ? low_rank_->factor() : chain_.factor();
  }

  /// `data_of(row)` is called from the thread of that row's strip. `inflow(k)` is f on the open
  /// wall by which ordinate k enters.
  template <std::invocable<Index> Rows>
    requires RowData<std::invoke_result_t<Rows, Index>, Vector>
  void solve(const Discretisation& slab, const Rows& data_of, std::invocable<Index> auto&& inflow) {
    const Layout& layout = slab.layout;
    for (int s = 0; s < 2 && !slab.is_periodic(); ++s) {
      const Index inner = wall_face(slab, s);
      ImplicitWall(slab, s).load(inflow, faces(1 - s).from(inner),
                                 faces(s).from(s == 0 ? inner - 1 : inner + 1));
    }
    layout.for_each_strip([&](int strip) {
      for (Index row = layout.first_row(strip); row <= layout.last_row(strip); ++row) {
        const Cells& cells = cells_[kind_[row]];
        Value* leaving = port_values(slab, strip);
        const RowPhase* phase = phases_.find(row);
        phase == nullptr ? cells.reduce(slab, data_of(row), sums_[row], leaving)
                         : layers_[strip].reduce({slab, row, *phase, cells}, data_of(row), leaving);
        send(slab, strip, row);
      }
      if (!low_rank_) chain_.ascend(strip);
    });
    low_rank_ ? low_rank_->solve() : chain_.close();
    layout.for_each_strip([&](int strip) {
      if (!low_rank_) chain_.descend(strip);
      for (Index row = layout.first_row(strip); row <= layout.last_row(strip); ++row) {
        receive(slab, strip, row);
        auto data = data_of(row);
        const Cells& cells = cells_[kind_[row]];
        const Value* entering = port_values(slab, strip);
        const RowPhase* phase = phases_.find(row);
        phase == nullptr ? cells.recover(slab, data, sums_[row], entering)
                         : layers_[strip].recover({slab, row, *phase, cells}, data, entering);
      }
    });
  }

  /// J on wall s, from the last solve.
  [[nodiscard]] Scalar wall_current(const Discretisation& slab, int s) {
    return faces(0)(Ports(slab).main, wall_face(slab, s));
  }

  /// About the memory that it holds.
  [[nodiscard]] Index bytes() const { return bytes_; }

 private:
  using Value = typename Cells::Value;

  /// The face on the left of a cell. Each wall is a link, with a face beyond it.
  static Index face_of(const Discretisation& slab, Index cell) {
    return slab.is_periodic() ? cell : cell + 1;
  }
  static Index wall_face(const Discretisation& slab, int s) {
    return face_of(slab, s * slab.layout.cells());
  }
  Panel<Scalar> faces(int direction) {
    return low_rank_ ? low_rank_->faces(direction) : chain_.faces(direction);
  }
  Value* port_values(const Discretisation& slab, int strip) {
    return &port_values_[2 * Ports(slab).count * strip];
  }

  static bool is_symmetric(const Discretisation& slab) {
    return !slab.scattering.varies_in_cells && !slab.absorption.varies_in_cells;
  }

  /// Marks each cell that equals the one before it. Returns whether that calls for a new plan.
  /// Cells that keep changing count as unequal, since new plans would cost more than they save.
  bool find_repeats(const Discretisation& slab) {
    bool is_new = repeats_.empty() || is_symmetric_ != is_symmetric(slab);
    is_symmetric_ = is_symmetric(slab);
    repeats_.resize(static_cast<std::size_t>(slab.layout.cells()));
    Place before{};
    slab.layout.for_each_cell([&](Index j, Place at) {
      const auto agrees = [&](const Buffer<Lanes>& field, Index per_row) {
        for (Index i = 0; i < per_row && !field.empty(); ++i) {
          if (get(field[at.row * per_row + i], at.lane) !=
              get(field[before.row * per_row + i], before.lane))
            return false;
        }
        return true;
      };
      const bool repeats = j > 0 && !slab.absorption.varies_in_time && !slab.has_low_rank &&
                           agrees(slab.width, 1) && agrees(slab.slowness, 1) &&
                           slab.is_upwind(j) == slab.is_upwind(j - 1) &&
                           slab.phases.kind(slab.cell(j)) == slab.phases.kind(slab.cell(j - 1)) &&
                           agrees(slab.scattering.blocks, Order * Order) &&
                           agrees(slab.absorption.blocks, Order * Order);
      is_new |= repeats != (repeats_[j] != 0);
      repeats_[j] = repeats ? 1 : 0;
      before = at;
    });
    return is_new;
  }

  void plan(const Discretisation& slab) {
    const Layout& layout = slab.layout;
    const Ports ports(slab);
    // Should an allocation fail, the next call plans again.
    Buffer<std::uint8_t> repeats = std::exchange(repeats_, {});
    chain_ = {};
    cells_.clear();
    layers_.clear();
    kind_ = Buffer<Index>(layout.rows());
    for (int strip = 0; strip < layout.strips(); ++strip) {
      for (Index row = layout.first_row(strip); row <= layout.last_row(strip); ++row) {
        bool is_new = row == layout.first_row(strip);
        layout.for_each_lane(strip, row, [&](Index j, int /*lane*/) { is_new |= repeats[j] == 0; });
        kind_[row] = row == 0 ? 0 : kind_[row - 1] + (is_new ? 1 : 0);
      }
    }
    cells_.reserve(static_cast<std::size_t>(kind_.back() + 1));
    while (cells_.count() <= kind_.back()) cells_.emplace_back(slab, is_symmetric_);
    sums_ = Buffer<typename Cells::Sums>(layout.rows());
    port_values_ = Buffer<Value>(2 * ports.count * layout.strips());
    bytes_ = (slab.has_low_rank ? plan_low_rank(slab) : plan_chain(slab, repeats)) +
             Index{sizeof(Value)} * ports.count *
                 (2 * layout.rows() + cells_.count() * Order * (Order + 2));
    phases_ = PhaseRows(slab);
    for (int strip = 0; strip < layout.strips() && !phases_.empty(); ++strip)
      bytes_ += layers_.emplace_back(slab, strip, chain_.plan(), phases_.most_modes()).bytes();
    repeats_ = std::move(repeats);
  }

  /// These two return the bytes that the chain takes.
  Index plan_chain(const Discretisation& slab, const Buffer<std::uint8_t>& repeats) {
    const Ports ports(slab);
    chain_ = Chain<Scalar>(ChainPlan(slab.layout, repeats, slab.is_periodic(),
                                     {ports.extra, ports.count, ImplicitWall::far_ports},
                                     Panel<Scalar>::per_pack));
    write_walls(slab,
                [&](int s, int a, int b) { return chain_.matrix(chain_.plan().walls[s][a][b]); });
    return Index{sizeof(Lanes)} * (chain_.plan().sizes[0] + chain_.plan().sizes[1]);
  }
  Index plan_low_rank(const Discretisation& slab) {
    const Index cells = slab.layout.cells();
    low_rank_.emplace(cells, Ports(slab).count, ImplicitWall::far_ports,
                      [&](Index j) { return Cells::rank - (j == 0 || j + 1 == cells ? 0 : 2); });
    write_walls(slab, [&](int s, int a, int b) { return *low_rank_->walls[s][a][b]; });
    return low_rank_->bytes();
  }

  static void write_walls(const Discretisation& slab,
                          std::invocable<int, int, int> auto&& block_of) {
    for (int s = 0; s < 2 && !slab.is_periodic(); ++s) {
      ImplicitWall(slab, s).write([&](int a, int b, Index i, Index j, double value) {
        const Panel<Scalar> block = block_of(s, a, b);
        block.set(i, j, block(i, j) + value);
      });
    }
  }

  void factor_row(const Discretisation& slab, int strip, Index row, Scalar z) {
    Lanes upwind{};
    slab.layout.for_each_lane(
        strip, row, [&](Index j, int lane) { set(upwind, lane, slab.is_upwind(j) ? 1 : 0); });
    Cells& cells = cells_[kind_[row]];
    const RowPhase* phase = phases_.find(row);
    cells.factor(slab, row, upwind, phase == nullptr ? splat(1) : phase->total, z);
    if (phase != nullptr) layers_[strip].factor({slab, row, *phase, cells});
    low_rank_ ? write_couplings(slab, {strip, row}, cells, port_values(slab, strip), *low_rank_)
              : write_leaves(slab, strip, row);
  }

  void write_leaves(const Discretisation& slab, int strip, Index row) {
    const Ports ports(slab);
    const auto& leaves = chain_.plan().leaves;
    const Cells& cells = cells_[kind_[row]];
    const RowPhase* phase = phases_.find(row);
    Index used = 0;
    slab.layout.for_each_lane(
        strip, row, [&](Index j, int /*lane*/) { used = std::max(used, leaves[j][0][0].rows); });
    Value* leaving = port_values(slab, strip);
    for (int half = 0; half < 2; ++half) {
      for (Index port = 0; port < used; ++port) {
        cells.respond(slab, half, port, leaving);
        if (phase != nullptr)
          layers_[strip].add_response({slab, row, *phase, cells}, half, port, leaving);
        slab.layout.for_each_lane(strip, row, [&](Index j, int lane) {
          for (int side = 0; side < 2 && port < leaves[j][0][0].rows; ++side) {
            copy_lane(leaving + side * ports.count, lane, leaves[j][0][0].rows,
                      chain_.matrix(leaves[j][side][1 - half]).from(port));
          }
        });
      }
    }
  }

  void send(const Discretisation& slab, int strip, Index row) {
    const Index count = Ports(slab).count;
    slab.layout.for_each_lane(strip, row, [&](Index j, int lane) {
      for (int half = 0; half < 2; ++half) {
        copy_lane(port_values(slab, strip) + half * count, lane, count,
                  faces(half).from(face_of(slab, j + half)));
      }
    });
  }

  void receive(const Discretisation& slab, int strip, Index row) {
    const Index count = Ports(slab).count;
    Value* entering = port_values(slab, strip);
    std::fill_n(entering, 2 * count, Value{});
    slab.layout.for_each_lane(strip, row, [&](Index j, int lane) {
      for (int half = 0; half < 2; ++half) {
        const Panel<Scalar> column = faces(half).from(face_of(slab, j + 1 - half));
        for (Index i = ports_on(slab, j + 1 - half) - 1; i >= 0; --i)
          set(entering[half * count + i], lane, column(i, 0));
      }
    });
  }

  Buffer<std::uint8_t> repeats_;
  bool is_symmetric_ = false;
  Buffer<Index> kind_;  // of each row
  Buffer<Cells> cells_;
  Buffer<typename Cells::Sums> sums_;
  Buffer<Value> port_values_;
  PhaseRows phases_;
  Buffer<Anisotropy<Order, Scalar>> layers_;  // for each strip, unless the slab is isotropic
  Chain<Scalar> chain_;
  std::optional<LowRankChain<Scalar>> low_rank_;  // in its place
  Index bytes_ = 0;
};

}  // namespace micromacro::detail
