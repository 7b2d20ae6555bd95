#pragma once

#include <array>

#include "micromacro/discrete/forcing.hpp"

namespace micromacro::detail {

/// g_k = micro_k - mean - v_k drive
///
/// The solution at one time. A stage learns `mean` and `drive` only after its pass over g, so they
/// are kept apart and the next pass subtracts them as it loads.
struct Level {
  /// Integrals over time. They advance by the scheme itself, so the balance closes to round-off. A
  /// steady state holds their rates.
  enum Total : int { left_gain, right_gain, absorbed, emitted };

  Level() = default;
  explicit Level(const Discretisation& slab)
      : micro(slab.micro_size()),
        mean(slab.macro_size()),
        drive(slab.macro_size()),
        density(slab.macro_size()),
        current(slab.macro_size()),
        losses(slab.layout.rows()),
        state(slab.layout.rows() * slab.physics->entries),
        inflow(slab.ordinates) {}

  void take_inflow(const Forcing& forcing) {
    inflow = forcing.inflow;
    incoming = forcing.incoming;
    uncollided = forcing.uncollided;
  }

  /// g of ordinate k at one place.
  [[nodiscard]] double g(const Discretisation& slab, Place at, Index k, int mode) const {
    const Index i = at.row * slab.order + mode;
    return get(micro[slab.offset(at.row, k) + mode], at.lane) - get(mean[i], at.lane) -
           slab.v[k] * get(drive[i], at.lane);
  }

  Buffer<Lanes> micro, mean, drive, density, current;
  Buffer<Lanes> losses;   // the total absorbed, cell by cell
  Buffer<Lanes> state;    // of the further physics, if there is any
  Buffer<double> inflow;  // the inflow at this level's time, for the explicit terms of later stages
  PerWall<double> incoming{};
  PerWall<double> net{};  // the rate of gain through each wall
  FixedArray<double, 4> totals{};
  PerWall<double> supplied{};  // the integral of `incoming` over time
  double size = 0;             // the mean of |rho| over the cells, to detect a blow-up
  UncollidedTally uncollided;
  Accounts uncollided_totals{};

  /// By how much the steps have misjudged the uncollided particles of one origin: what they say is
  /// in flight, less what is. It is an error in time, of the order of the scheme.
  [[nodiscard]] double flight_error(int origin) const {
    return uncollided_totals[place_of(Account::unspent, origin)] - uncollided.in_flight[origin];
  }
};

inline constexpr std::array<Buffer<Lanes> Level::*, 7> level_fields{
    &Level::micro,   &Level::mean,   &Level::drive, &Level::density,
    &Level::current, &Level::losses, &Level::state};

/// The largest coefficient of g in magnitude; NaN if there is one.
inline double largest_micro(const Discretisation& slab, const Level& level) {
  Largest result;
  for (Index row = 0; row < slab.layout.rows(); ++row) {
    for (Index k = 0; k < slab.ordinates; ++k) {
      const Lanes* micro = &level.micro[slab.offset(row, k)];
      for (Index i = 0, at = row * slab.order; i < slab.order; ++i, ++at) {
        result.add(micro[i] - level.mean[at] - slab.v[k] * level.drive[at]);
      }
    }
  }
  return result.value();
}

/// About the largest |f|.
inline double size_of(const Discretisation& slab, const Level& level) {
  return largest(level.density) + slab.problem.epsilon * largest_micro(slab, level);
}

/// <|v| g> / 2 in one row. The drive is odd in v, and so has no part in it.
template <int Order>
Modes<Order> even_current(const Discretisation& slab, const Buffer<Lanes>& micro,
                          const Buffer<Lanes>& mean, Index row) {
  Modes<Order> total{};
  for (Index k = 0; k < slab.ordinates; ++k)
    total = total + slab.w[k] * std::abs(slab.v[k]) * load<Order>(&micro[slab.offset(row, k)]);
  return 0.5 * total - slab.half_speed * load<Order>(&mean[row * Order]);
}

/// g on one wall of a level, for any ordinate.
class WallTrace {
 public:
  WallTrace(const Discretisation& slab, const Level& level, int side)
      : slab_(slab),
        level_(level),
        side_(side),
        mean_(slab.trace(side, level.mean)),
        drive_(slab.trace(side, level.drive)) {}

  double operator()(Index k) const {
    return slab_.trace(side_, &level_.micro[slab_.offset(slab_.wall_place[side_].row, k)]) - mean_ -
           slab_.v[k] * drive_;
  }

 private:
  const Discretisation& slab_;
  const Level& level_;
  int side_;
  double mean_, drive_;
};

}  // namespace micromacro::detail
