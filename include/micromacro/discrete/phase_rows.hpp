#pragma once

#include <algorithm>
#include <concepts>

#include "micromacro/core/complex_lanes.hpp"
#include "micromacro/discrete/slab.hpp"

namespace micromacro::detail {

/// The Collision of each cell of a row, a cell to a lane. The even modes come first, and a lane
/// with fewer modes than the others has zeros. Both matrices hold only the ordinates with v >= 0.
struct RowPhase {
  Small<Index, lane_count> kinds{};
  Lanes total{};
  Small<Index, 2> count{};
  Buffer<Lanes> gain;
  Buffer<Lanes> gather;  // [mode][pair], with the weights
  Buffer<Lanes> spread;  // [pair][mode]

  [[nodiscard]] Index modes() const { return gain.count(); }
};

/// Those of a slab. Rows that are alike share one.
class PhaseRows {
 public:
  PhaseRows() = default;

  MICROMACRO_COLD explicit PhaseRows(const Slab& slab) {
    if (slab.phases.is_isotropic()) return;
    const Layout& layout = slab.layout;
    for (Index row = 0; row < layout.rows(); ++row) {
      Small<Index, lane_count> kinds{};
      layout.for_each_lane(static_cast<int>(row / layout.depth()), row, [&](Index j, int lane) {
        kinds[lane] = slab.phases.kind(slab.cell(j));
      });
      const bool is_isotropic = std::ranges::max(kinds.entries) == 0;
      if (!is_isotropic &&
          (rows_.empty() || !std::ranges::equal(kinds.entries, rows_.back().kinds.entries)))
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
    return empty() ? 0 : std::ranges::max(rows_, {}, &RowPhase::modes).modes();
  }

 private:
  static RowPhase in_lanes(const Slab& slab, const Small<Index, lane_count>& kinds) {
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
  using Vector = Small<Value, Order>;

  ModeTransform() = default;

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
    for (Index m = 0; m < phase.modes(); ++m)
      moments[m] =
          product(&phase.gather[m * pairs_], &folded_[m < phase.count[0] ? 0 : pairs_], pairs_);
  }

  /// Calls add(k, its part) for each ordinate. Only the modes from `first` to before `end` count.
  void spread(const RowPhase& phase, Index first, Index end,
              std::invocable<Index, const Vector&> auto&& add) const {
    const Index middle = std::clamp(phase.count[0], first, end);
    for (Index i = 0; i < pairs_; ++i) {
      const Lanes* row = phase.spread.data() + i * phase.modes();
      const Vector even = product(row + first, moments.data() + first, middle - first);
      const Vector odd = product(row + middle, moments.data() + middle, end - middle);
      add(last_ - i, even + odd);
      if (i != last_ - i) add(i, even - odd);
    }
  }

  Buffer<Vector> moments;

 private:
  MICROMACRO_INLINE static Vector product(const Lanes* row, const Vector* values, Index count) {
    Vector total{};
    for (Index n = 0; n < count; ++n) {
      MICROMACRO_UNROLL
      for (int i = 0; i < Order; ++i) total[i] += row[n] * values[n][i];
    }
    return total;
  }

  Index last_ = 0;
  Index pairs_ = 0;
  Buffer<Vector> folded_;
};

}  // namespace micromacro::detail
