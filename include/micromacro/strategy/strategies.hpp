#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <string>

#include "micromacro/imex/imex_stage.hpp"
#include "micromacro/implicit/implicit_stage.hpp"
#include "micromacro/time/tables.hpp"

namespace micromacro {

enum class StrategyKind : std::uint8_t { strategy1, strategy2, strategy3, fully_implicit };

namespace detail {

struct StrategyRow {
  const char* name;
  Partition partition;
  Small<int, 4> most_index = {limits::order, 3, 0, 0};  // of each TimeFamily
};

inline constexpr Small<StrategyRow, 4> strategy_rows{{
    {"S1", {.current = true}},
    {"S2", {.gradient = true}},
    {"S3", {.current = true, .gradient = true, .absorption = true}},
    {"implicit",
     {.current = true, .gradient = true, .absorption = true, .streaming = true},
     {2, 0, 4, 3}},
}};

constexpr const StrategyRow& strategy_row(StrategyKind kind) {
  return strategy_rows[static_cast<int>(kind)];
}

/// What the three strategies of the paper share.
template <StrategyKind Kind>
struct ImexStrategy {
  static constexpr StrategyKind kind = Kind;
  static constexpr Partition partition = strategy_row(Kind).partition;
  template <int Order>
  using DefaultTimeScheme = ImexBdf<Order>;
  template <int Order>
  static constexpr StageFactory stage = &make_imex_stage<Order>;
};

/// The fewest Radau stages that keep an order.
constexpr int radau_stages(int order) { return order <= 2 ? order : order - 1; }

}  // namespace detail

/// g from the old rho, then rho from the new g (Lemou and Mieussens). dt = O(eps h + sigma_s h^2).
struct Strategy1 : detail::ImexStrategy<StrategyKind::strategy1> {};

/// rho from the old g, then g from the new rho (Jang, Li, Qiu and Xiong). dt as for Strategy1.
struct Strategy2 : detail::ImexStrategy<StrategyKind::strategy2> {};

/// rho and g together, by a Schur complement (Peng and Li). dt = O(eps h), and has no limit when
/// every cell is thick.
struct Strategy3 : detail::ImexStrategy<StrategyKind::strategy3> {};

/// Streaming is implicit too, so dt has no limit in any regime.
struct FullyImplicit {
  static constexpr StrategyKind kind = StrategyKind::fully_implicit;
  static constexpr Partition partition = detail::strategy_row(kind).partition;
  template <int Order>
  using DefaultTimeScheme = RadauIIA<detail::radau_stages(Order)>;
  template <int Order>
  static constexpr detail::StageFactory stage = &detail::make_implicit_stage<Order>;
};

template <class S>
concept StrategyPolicy = requires {
  { S::kind } -> std::convertible_to<StrategyKind>;
  { S::partition } -> std::convertible_to<Partition>;
  requires TimeScheme<typename S::template DefaultTimeScheme<1>>;
};

/// The template arguments of MicroMacroSolver, as values.
struct Scheme {
  int order = 3;
  StrategyKind strategy = StrategyKind::strategy3;
  /// By default, that of the strategy and the order.
  TimeMethod time = strategy == StrategyKind::fully_implicit
                        ? TimeMethod{TimeFamily::radau, detail::radau_stages(order)}
                        : TimeMethod{TimeFamily::imex_bdf, order};

  [[nodiscard]] constexpr Partition partition() const {
    return detail::strategy_row(strategy).partition;
  }

  /// Whether the library has this scheme. Implicit BDF beyond order 2 is not A-stable.
  [[nodiscard]] constexpr bool exists() const {
    const int most = detail::strategy_row(strategy).most_index[static_cast<int>(time.family)];
    return order >= 1 && order <= limits::order && time.index >= 1 && time.index <= most;
  }

  /// Such as "BDF3-DG3-S3".
  [[nodiscard]] std::string name() const {
    constexpr detail::Small<const char*, 4> families{"BDF", "RK", "Radau", "SDIRK"};
    return detail::text({families[static_cast<int>(time.family)], time.index, "-DG", order, "-",
                         detail::strategy_row(strategy).name});
  }
};

/// The Scheme of MicroMacroSolver<Order, Strategy, Time>.
template <int Order, StrategyPolicy Strategy,
          TimeScheme Time = typename Strategy::template DefaultTimeScheme<Order>>
inline constexpr Scheme scheme_of{Order, Strategy::kind, Time::method};

namespace detail {

/// A steady state is one endless step of backward Euler.
constexpr Scheme steady_scheme(int order) {
  return {order, StrategyKind::fully_implicit, {TimeFamily::imex_bdf, 1}};
}

inline const Scheme& validated(const Scheme& scheme) {
  require_between("order", scheme.order, 1, limits::order);
  if (scheme.exists()) return scheme;
  refuse({"scheme = ", scheme.name(),
          " is not allowed: Strategies 1 to 3 take BDF1 to BDF5 or RK1 to RK3, and the implicit "
          "strategy takes BDF1, BDF2, Radau1 to Radau4 or SDIRK1 to SDIRK3"});
}

}  // namespace detail
}  // namespace micromacro
