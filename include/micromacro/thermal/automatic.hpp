#pragma once

#include <numeric>

#include "micromacro/automatic/driver.hpp"
#include "micromacro/thermal/skin.hpp"
#include "micromacro/thermal/thermal.hpp"

// Answers with error bars, for thermal radiation.
namespace micromacro {
namespace detail {

inline constexpr Scheme thermal_scheme = thermal::scheme(3);

// Both rows are set by hand: no program fits them. Regime says what each column affects.
// clang-format off
/// A heat wave may be anywhere, and no order converges fast at its front.
inline constexpr Regime wave_regime     {thermal_scheme,  {6, 0.8}, {0.5, -1.5}, {0.5, -1.5}, {0.1, -1}, {0.06, -1.5}, 0.1, 3};
/// Before the radiation has collided or crossed the slab many times, the ordinates matter more.
inline constexpr Regime transport_regime{thermal_scheme,  {12, 1.2}, {0.7, -1}, {0.3, -2}, {0.15, -1}, {0.1, -1}, 1e-2, 3};
// clang-format on

/// A skin that is lost in the rounding of x cannot be resolved. Nor can one whose energy is lost in
/// the rounding of all that radiation at `hottest` brings, since a heat wave would cross its cells
/// within the rounding of t. Either leaks no more than it glows at the start. The margins are
/// round.
inline void add_skins(const thermal::Stack& stack, const Goal& goal, double hottest,
                      Features& features) {
  const Stack data = linear_data(stack);
  const std::vector<double> x = data.edges();
  const double rounding = data.mesh().rounding();
  const FixedArray<double, 2> times{shortest_flight(features, goal.times) / features.speed,
                                    std::max(goal.times.back(), 0.0)};
  const double supply = stack.speed * times[1] * stack.radiation_constant * fourth(hottest) / 4;
  for (LayerScales& layer : features.layers) {
    const std::size_t i = index_of(layer, x);
    for (const int side : {0, 1}) {
      if (side == 0 ? layer.from != x[i] : layer.to != x[i + 1]) continue;
      const Skin skin = skin_of(stack, data, i, static_cast<Side>(side), times);
      const bool holds_heat = skin.energy > 16 * round_off * supply;
      if (holds_heat) layer.skins[side] = skin.depths;
      if (skin.depths[0] == 0 || (holds_heat && skin.depths[0] >= 1000 * rounding)) continue;
      const Matter matter(stack.layers[i], std::midpoint(x[i], x[i + 1]), 0,
                          stack.radiation_constant);
      features.unresolved.at(static_cast<std::size_t>(side)) += matter.emission(matter.initial) / 4;
    }
  }
}

/// The opacities are taken at the hottest of the data. `given` adds a mesh for sources that are
/// functions.
inline Features thermal_features(const thermal::Stack& stack, const Goal& goal,
                                 const thermal::Problem* given) {
  if (goal.times.empty())
    refuse({"a steady state is not allowed with thermal radiation: give output times"});
  Stack data = linear_data(stack);
  const std::vector<double> x = data.edges();
  const auto centre = [&](std::size_t i) {
    return Matter(stack.layers[i], std::midpoint(x[i], x[i + 1]), 0, stack.radiation_constant);
  };
  double hottest = 0;
  for (std::size_t i = 0; i < stack.layers.size(); ++i) {
    hottest = std::max({hottest, centre(i).initial, centre(i).initial_radiation});
    if (!is_number(stack.layers[i].source)) data.layers[i].source = 1;
  }
  for (const double share : {0.0, 0.5, 1.0}) {
    const double t = share * goal.times.back();
    hottest = std::max(
        hottest, temperature_of(std::max(data.left.data(1, t), data.right.data(-1, t)), stack));
  }
  Features features = given == nullptr ? features_of(data) : features_of(on_mesh(data, *given));
  for (LayerScales& layer : features.layers) {
    const Matter matter = centre(index_of(layer, x));
    layer.total = matter.absorption(hottest) + matter.scattering(hottest);
    require_between("the opacity at the hottest of the data", layer.total, 0, 1e300);
  }
  add_skins(stack, goal, hottest, features);
  features.is_stepwise &=
      std::ranges::none_of(stack.layers, &Source::depends_on_time, &thermal::Layer::source);
  features.counts_initial = false;  // the matter may hold far more than the radiation ever does
  features.cost = 4;                // rough: a stage factors anew for each of its two or so solves

  // 1000 collisions, with a crossing counted as 30, is a rough divide. It only picks the regime.
  const double collisions = opacities_of(features).first + 30 / (x.back() - x.front());
  features.regime =
      collisions * shortest_flight(features, goal.times) > 1000 ? &wave_regime : &transport_regime;
  return features;
}

}  // namespace detail

namespace thermal {

/// A thermal stack, as a model for the driver.
class Model {
 public:
  /// Leave `resolvents` out. It is how solve() compiles only the order that it chooses.
  using Resolvents = detail::ResolventFactory (*)(int order);
  explicit Model(Stack layers, const Scheme& chosen = detail::thermal_scheme,
                 Resolvents resolvents = &detail::any_resolvent<2>)
      : stack(std::move(layers)), scheme(chosen), resolvents_(resolvents) {}

  [[nodiscard]] Features features(const Goal& goal) const {
    Features features = detail::thermal_features(stack, goal, nullptr);
    features.scheme = scheme;
    return features;
  }
  /// To energies.
  [[nodiscard]] Units units() const { return {1 / stack.speed, stack.speed}; }
  [[nodiscard]] Solver solver(const Resolution& at) const {
    return detail::make_thermal_solver({stack, at.mesh, at.velocities}, at.scheme, at.options,
                                       resolvents_(at.scheme.order));
  }
  /// Round defaults, looser than for linear transport since the front limits the accuracy in space.
  [[nodiscard]] static Stepping stepping(const Resolution& at, double /*duration*/) {
    return detail::by_tolerance(at.options, at.scheme.order == 2 ? 1e-3 : 1e-4);
  }

  Stack stack;
  Scheme scheme;

 private:
  Resolvents resolvents_;
};

/// solve() of the driver, for that model. The goal holds for T at each output time too. The
/// outputs' fields are T and e, and Solution(answer.solution()) has those of the last time.
inline Answer solve(const Stack& stack, const Goal& goal) {
  constexpr Scheme usual = detail::thermal_scheme;
  return micromacro::solve(Model(stack, usual, &detail::one_resolvent<usual.order>), goal);
}

/// To drive the solves oneself. Of a plan's problem, take the mesh and the velocities alone.
inline Refinement refinement(const Stack& stack, const Goal& goal,
                             const Scheme& scheme = detail::thermal_scheme) {
  return {Model(stack, scheme, nullptr), goal};
}

/// The same, to find the errors of `run`, a solve of `problem`.
inline Refinement refinement(const Problem& problem, Outputs run, Goal goal) {
  goal = detail::with_times(std::move(goal), run);
  return {detail::thermal_features(problem.stack, goal, &problem), goal, std::move(run), {}};
}

}  // namespace thermal
}  // namespace micromacro
