#pragma once

#include "micromacro/strategy/strategies.hpp"

namespace micromacro::detail {

/// value = first q^power, for the fineness q of a solve.
struct PowerLaw {
  double first, power;

  double operator()(double q) const { return first * std::pow(q, power); }
};

/// How the automatic solves of one kind of problem get finer. All the figures were set by hand, and
/// tests/automatic/honesty.cpp checks them on random slabs. Poor laws only take more solves to
/// reach the same error, but `most_gain` enters the error bar. In time it is about the factor by
/// which the tolerance falls, since the steps may follow that only every other level.
struct Regime {
  Scheme scheme;
  PowerLaw ordinates;
  PowerLaw growth;          // of the cells with their distance from a wall or an interface
  PowerLaw depth;           // of the first cell, in mean free paths
  PowerLaw finest, widest;  // as shares of the slab
  double tolerance;         // over q to the order in time
  double most_gain;         // the largest fall of the differences between levels that is believed
  Index fewest_ordinates = 6;
  PowerLaw first_step = {0, 0};  // Options::first_step_share; 0 if every step must be accurate
  PowerLaw front = {0, 0};       // the cells at a front, as a share of its way; 0 for no such cells
};

inline constexpr Scheme implicit_scheme{5, StrategyKind::fully_implicit, {TimeFamily::radau, 3}};
inline constexpr Scheme explicit_scheme{3, StrategyKind::strategy3};
/// For each order, a tolerance that keeps the error in time below that of a fine mesh; set by hand.
inline constexpr FixedArray<double, limits::order> tight_tolerances{1e-4, 1e-6, 1e-7, 1e-8, 1e-9};

// clang-format off
inline constexpr Regime steady_regime{implicit_scheme, {8, 1}, {2, -1}, {0.3, -3}, {0.3, -1}, {1, -1},   0,    50};
inline constexpr Regime smooth_regime{implicit_scheme, {8, 1}, {2, -1}, {0.3, -3}, {0.3, -1}, {0.3, -1}, 1e-2, 5, 8, {0.2, -1}};
/// Even with the uncollided particles taken out, each ordinate has a kink of its own. A cell smooths
/// those away if it spans several, so the ordinates are many and grow as fast as the cells.
inline constexpr Regime collided_regime   {implicit_scheme, {40, 1.15}, {1.8, -0.6}, {0.25, -1.5}, {0.1, -1.5}, {0.6, -1.15}, 0.1,  3, 8, {0.06, -1}, {0.15, -1.15}};
/// The same with a phase function, whose cells cost the cube of their ordinates.
inline constexpr Regime anisotropic_regime{implicit_scheme, {16, 1},    {1.8, -0.6}, {0.25, -1.5}, {0.3, -1.5}, {0.6, -1},    0.1,  3, 8, {0.1, -1},  {0.4, -1}};
/// For fronts of data that are functions, whose many steps only explicit streaming affords.
inline constexpr Regime explicit_regime   {explicit_scheme, {24, 2},    {0.7, -1},   {0.3, -1},    {0.15, -1},  {0.1, -1},    1e-4, 3};
// clang-format on

}  // namespace micromacro::detail
