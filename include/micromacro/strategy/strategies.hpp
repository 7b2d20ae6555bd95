#pragma once

#include <Eigen/LU>  // which released programs get from here

#include "micromacro/discrete/factories.hpp"
#include "micromacro/model/options.hpp"
#include "micromacro/model/problem.hpp"
#include "micromacro/space/limiter.hpp"
#include "micromacro/strategy/rules.hpp"
#include "micromacro/velocity/half_space.hpp"

namespace micromacro {

/// A class with a static constexpr `partition`. Nothing else in it changes what the solver does,
/// except that a DefaultTimeScheme<Order> of its own replaces the usual one.
template <class S>
concept StrategyPolicy = detail::rule(
    requires {
      { S::partition } -> std::convertible_to<Partition>;
    }, "a strategy must have a static constexpr Partition partition");

namespace detail {

/// Only the stage that a program names is compiled.
template <int Order, bool IsImplicit>
constexpr StageFactory stage_factory() {
  if constexpr (IsImplicit) {
    return &make_implicit_stage<Order>;
  } else {
    return &make_imex_stage<Order>;
  }
}

/// That of a scheme which is known only at run time. It is a template so that only a program that
/// calls it compiles every order.
template <int Order = limits::order>
StageFactory any_stage(const Scheme& scheme) {
  validated(scheme);
  if constexpr (Order > 1) {
    if (scheme.order < Order) return any_stage<Order - 1>(scheme);
  }
  return scheme.partition().streaming ? &make_implicit_stage<Order> : &make_imex_stage<Order>;
}

template <int Order, bool IsImplicit>
using UsualTimeScheme =
    std::conditional_t<IsImplicit, RadauIIA<radau_stages(Order)>, ImexBdf<Order>>;

/// The partition of a StrategyKind, with the other names that the built-in strategies have.
template <StrategyKind Kind>
struct NamedStrategy {
  static constexpr StrategyKind kind = Kind;
  static constexpr Partition partition = named_partitions[static_cast<int>(Kind)].partition;
  template <int Order>
  using DefaultTimeScheme = UsualTimeScheme<Order, partition.streaming>;
  template <int Order>
  static constexpr StageFactory stage = stage_factory<Order, partition.streaming>();
};

/// An order that the library has, so that a wrong one is refused once, and as an order.
constexpr int nearest_order(int order) { return std::clamp(order, 1, limits::order); }

template <StrategyPolicy S, int Order>
struct DefaultTime {
  using Type = UsualTimeScheme<Order, S::partition.streaming>;
};

/// One that is only inherited goes with the partition of the base, and is passed over.
template <StrategyPolicy S, int Order>
  requires requires { typename S::template DefaultTimeScheme<Order>; } && (!requires {
             requires std::derived_from<S, NamedStrategy<S::kind>>;
             requires std::same_as<
                 typename S::template DefaultTimeScheme<Order>,
                 typename NamedStrategy<S::kind>::template DefaultTimeScheme<Order>>;
           })
struct DefaultTime<S, Order> {
  using Type = typename S::template DefaultTimeScheme<Order>;
};

}  // namespace detail

/// {.current = true}: g from the old rho, then rho from the new g (Lemou and Mieussens).
/// dt = O(eps h + sigma_s h^2).
struct Strategy1 : detail::NamedStrategy<StrategyKind::strategy1> {};

/// {.gradient = true}: rho from the old g, then g from the new rho (Jang, Li, Qiu and Xiong). dt as
/// for Strategy1.
struct Strategy2 : detail::NamedStrategy<StrategyKind::strategy2> {};

/// {.current = true, .gradient = true, .absorption = true}: rho and g together, by a Schur
/// complement (Peng and Li). dt = O(eps h), and has no limit when every cell is thick.
struct Strategy3 : detail::NamedStrategy<StrategyKind::strategy3> {};

/// Streaming is implicit too, so dt has no limit in any regime.
struct FullyImplicit : detail::NamedStrategy<StrategyKind::fully_implicit> {};

/// IMEX-BDF of the order, or the Radau scheme that keeps the order if streaming is implicit.
template <StrategyPolicy Strategy, int Order>
using DefaultTimeScheme =
    typename detail::DefaultTime<Strategy, detail::nearest_order(Order)>::Type;

/// The Scheme of MicroMacroSolver<Order, Strategy, Time>.
template <int Order, StrategyPolicy Strategy, TimeScheme Time = DefaultTimeScheme<Strategy, Order>>
inline constexpr Scheme scheme_of =
    make_scheme(Order, Strategy::partition, detail::method_of<Time>());

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/imex/imex_stage.hpp"
#include "micromacro/implicit/implicit_stage.hpp"
#include "micromacro/uncollided/beams.hpp"
#include "micromacro/uncollided/fans.hpp"
#endif
