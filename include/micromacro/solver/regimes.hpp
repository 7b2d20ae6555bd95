#pragma once

#include <cmath>

#include "micromacro/strategy/strategies.hpp"

namespace micromacro::detail {

/// value = first q^power, for the fineness q of a solve.
struct Law {
  double first, power;

  double operator()(double q) const { return first * std::pow(q, power); }
};

/// How the automatic solves of one kind of problem get finer. The figures set only the cost: a poor
/// one takes more solves to reach the same error. tests/solver/automatic.cpp holds them to that.
struct Regime {
  Scheme scheme;
  Law ordinates;
  Law growth;          // of the cells with their distance from a wall or an interface
  Law depth;           // of the first cell, in mean free paths
  Law finest, widest;  // as shares of the slab
  double tolerance;    // over q to the order in time
  double most_gain;    // a gap that falls by more from one solve to the next is taken for luck
};

inline constexpr Scheme implicit_scheme{5, StrategyKind::fully_implicit, {TimeFamily::radau, 3}};
inline constexpr Scheme explicit_scheme{3, StrategyKind::strategy3};
inline constexpr Scheme thermal_scheme{3, StrategyKind::fully_implicit, {TimeFamily::sdirk, 3}};

// clang-format off
inline constexpr Regime steady_regime{implicit_scheme, {8, 1},  {2, -1},   {0.3, -3}, {0.3, -1},  {1, -1},   0,    100};
inline constexpr Regime smooth_regime{implicit_scheme, {8, 1},  {2, -1},   {0.3, -3}, {0.3, -1},  {0.3, -1}, 1e-2, 20};
/// A front in each direction needs hundreds of ordinates, which only explicit streaming affords.
inline constexpr Regime front_regime {explicit_scheme, {24, 2}, {0.7, -1}, {0.3, -1}, {0.15, -1}, {0.1, -1}, 1e-4, 3};
/// A heat wave may be anywhere, and no order converges fast at its front.
inline constexpr Regime wave_regime  {thermal_scheme,  {6, 0.8}, {0.5, -1.5}, {0.5, -1.5}, {0.1, -1}, {0.06, -1.5}, 0.1, 5};
/// Before the radiation has met many atoms or walls, the ordinates matter more.
inline constexpr Regime glow_regime  {thermal_scheme,  {12, 1.2}, {0.7, -1}, {0.3, -2}, {0.15, -1}, {0.1, -1}, 1e-2, 5};
// clang-format on

}  // namespace micromacro::detail
