#pragma once

#include "micromacro/core/complex_lanes.hpp"
#include "micromacro/discrete/discretisation.hpp"

namespace micromacro::detail {

/// The Collision of each cell of a row, a cell to a lane. The even modes come first, and a lane
/// with fewer modes than the others has zeros. Both matrices hold only the ordinates with v >= 0.
struct RowPhase {
  FixedArray<Index, lane_count> kinds{};
  Lanes total{};
  FixedArray<Index, 2> count{};
  Buffer<Lanes> gain;
  Buffer<Lanes> gather;  // [mode][pair], with the weights
  Buffer<Lanes> spread;  // [pair][mode]

  [[nodiscard]] Index modes() const { return gain.count(); }
};

/// Those of a slab. Rows that are alike share one.
class PhaseRows {
 public:
  PhaseRows() = default;

  MICROMACRO_COLD explicit PhaseRows(const Discretisation& slab) {
    if (slab.phases.is_isotropic()) return;
    const Layout& layout = slab.layout;
    for (Index row = 0; row < layout.rows(); ++row) {
      FixedArray<Index, lane_count> kinds{};
      layout.for_each_lane(static_cast<int>(row / layout.depth()), row, [&](Index j, int lane) {
        kinds[lane] = slab.phases.kind(slab.cell(j));
      });
      const bool is_isotropic = std::count(&kinds[0], &kinds[0] + lane_count, 0) == lane_count;
      if (!is_isotropic &&
          (rows_.empty() || !std::equal(&kinds[0], &kinds[0] + lane_count, &rows_.back().kinds[0])))
        rows_.push_back(in_lanes(slab, kinds));
      index_.push_back(is_isotropic ? -1 : rows_.count() - 1);
    }
  }

  [[nodiscard]] bool empty() const { return rows_.empty(); }

  /// Null if the row is isotropic.
  [[nodiscard]] const RowPhase* find(Index row) const {
    return empty() || index_[row] < 0 ? nullptr : &rows_[index_[row]];
  }

  [[nodiscard]] Index most_modes() const {
    Index most = 0;
    for (const RowPhase& row : rows_) most = std::max(most, row.modes());
    return most;
  }

 private:
  MICROMACRO_COLD static RowPhase in_lanes(const Discretisation& slab,
                                           const FixedArray<Index, lane_count>& kinds) {
    RowPhase row{.kinds = kinds, .gain = {}, .gather = {}, .spread = {}};
    for (const Index kind : kinds.entries) {
      for (int p = 0; p < 2; ++p)
        row.count[p] = std::max(row.count[p], slab.phases.kinds[kind].modes[p].count());
    }
    const Index modes = row.count[0] + row.count[1];
    const Index pairs = (slab.ordinates + 1) / 2;
    row.gain = Buffer<Lanes>(modes);
    row.gather = row.spread = Buffer<Lanes>(modes * pairs);
    for (int lane = 0; lane < lane_count; ++lane) {
      const Collision& collision = slab.phases.kinds[kinds[lane]];
      set(row.total, lane, collision.total);
      for (int p = 0; p < 2; ++p) {
        Index m = p * row.count[0];
        for (const Collision::Mode& mode : collision.modes[p]) {
          set(row.gain[m], lane, mode.gain);
          for (Index i = 0, k = slab.ordinates - 1; i < pairs; ++i, --k) {
            const double weight = (slab.w[i] + slab.w[k]) / (i == k ? 4 : 2);
            set(row.gather[m * pairs + i], lane, weight * mode.gather[k]);
            set(row.spread[i * modes + m], lane, mode.spread[k]);
          }
          ++m;
        }
      }
    }
    return row;
  }

  Buffer<RowPhase> rows_;
  Buffer<Index> index_;
};

/// moments_m = <gather_m g>,    g += sum_m spread_m moments_m
///
/// Between the ordinates of a row and its modes of scattering. Parity halves the work.
template <AnyLanes Value, int Order>
class ModeTransform {
 public:
  using Vector = FixedArray<Value, Order>;

  ModeTransform(Index ordinates, Index modes)
      : moments(modes), last_(ordinates - 1), pairs_((ordinates + 1) / 2), folded_(2 * pairs_) {}

  /// g(k) points to the modes in x of ordinate k.
  void gather(const RowPhase& phase, std::invocable<Index> auto&& g) {
    for (Index i = 0; i < pairs_; ++i) {
      const auto* back = g(i);
      const auto* forth = g(last_ - i);
      MICROMACRO_UNROLL
      for (int n = 0; n < Order; ++n) {
        folded_[i][n] = forth[n] + back[n];
        folded_[pairs_ + i][n] = forth[n] - back[n];
      }
    }
    for (Index p = 0, m = 0; p < 2; m += phase.count[p++]) {
      apply({phase.gather.data() + m * pairs_, phase.count[p], pairs_, pairs_},
            &folded_[p * pairs_], moments.data() + m);
    }
  }

  /// Calls add(k, its part) for each ordinate. Only the modes from `first` to before `end` count.
  void spread(const RowPhase& phase, Index first, Index end,
              std::invocable<Index, const Vector&> auto&& add) {
    const FixedArray<Index, 3> ends{first, std::clamp(phase.count[0], first, end), end};
    for (Index p = 0; p < 2; ++p) {
      apply({phase.spread.data() + ends[p], pairs_, ends[p + 1] - ends[p], phase.modes()},
            moments.data() + ends[p], &folded_[p * pairs_]);
    }
    for (Index i = 0; i < pairs_; ++i) {
      add(last_ - i, folded_[i] + folded_[pairs_ + i]);
      if (i != last_ - i) add(i, folded_[i] - folded_[pairs_ + i]);
    }
  }

  Buffer<Vector> moments;

 private:
  /// By rows.
  struct Matrix {
    const Lanes* entries;
    Index rows, columns, stride;
  };

  /// out = matrix values, as many rows at a time as keep their sums in registers.
  static void apply(const Matrix& matrix, const Vector* values, Vector* out) {
    constexpr int most = (lane_count == 8 ? 16 : 10) / (std::same_as<Value, Lanes> ? 1 : 2) / Order;
    constexpr int together = std::clamp(most, 1, 4);
    Index row = 0;
    for (; row + together <= matrix.rows; row += together)
      apply<together>(matrix, row, values, out);
    for (; row < matrix.rows; ++row) apply<1>(matrix, row, values, out);
  }

  template <int Rows>
  MICROMACRO_INLINE static void apply(const Matrix& matrix, Index first, const Vector* values,
                                      Vector* out) {
    FixedArray<Value, Rows * Order> sums{};
    for (Index n = 0; n < matrix.columns; ++n) {
      MICROMACRO_UNROLL
      for (int k = 0; k < Rows * Order; ++k)
        sums[k] += matrix.entries[(first + k / Order) * matrix.stride + n] * values[n][k % Order];
    }
    MICROMACRO_UNROLL
    for (int k = 0; k < Rows * Order; ++k) out[first + k / Order][k % Order] = sums[k];
  }

  Index last_, pairs_;
  Buffer<Vector> folded_;
};

}  // namespace micromacro::detail
