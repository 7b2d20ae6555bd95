#pragma once

#include <bit>

#include "micromacro/time/partition.hpp"
#include "micromacro/time/tables.hpp"

namespace micromacro {

/// The partitions that have a name. Any other is `custom`.
enum class StrategyKind : std::uint8_t { strategy1, strategy2, strategy3, fully_implicit, custom };

namespace detail {

struct NamedPartition {
  const char* name;
  Partition partition;
};

/// By StrategyKind.
inline constexpr FixedArray<NamedPartition, 4> named_partitions{{
    {"S1", {.current = true}},
    {"S2", {.gradient = true}},
    {"S3", {.current = true, .gradient = true, .absorption = true}},
    {"implicit", {.current = true, .gradient = true, .absorption = true, .streaming = true}},
}};

constexpr StrategyKind kind_of(const Partition& partition) {
  int kind = 0;
  while (kind < 4 && named_partitions[kind].partition != partition) ++kind;
  return static_cast<StrategyKind>(kind);
}

/// The fewest Radau stages that keep an order.
constexpr int radau_stages(int order) { return order <= 2 ? order : order - 1; }

constexpr TimeMethod default_method(int order, bool is_implicit) {
  return is_implicit ? TimeMethod{TimeFamily::radau, radau_stages(order)}
                     : TimeMethod{TimeFamily::imex_bdf, order};
}

/// Such as "S3", or the implicit terms, as in "S(current+gradient)".
MICROMACRO_COLD std::string name_of(const Partition& partition) {
  if (const StrategyKind kind = kind_of(partition); kind != StrategyKind::custom)
    return named_partitions[static_cast<int>(kind)].name;
  const std::string terms =
      text({partition.current ? "+current" : "", partition.gradient ? "+gradient" : "",
            partition.absorption ? "+absorption" : "", partition.streaming ? "+streaming" : ""});
  return text({"S(", terms.empty() ? "none" : terms.substr(1), ")"});
}

/// Such as "BDF3". A custom table has its order and a checksum of its coefficients, as in
/// "Multistep2#1234".
MICROMACRO_COLD std::string name_of(const TimeMethod& time) {
  constexpr FixedArray<const char*, 6> families{"BDF",   "RK",        "Radau",
                                                "SDIRK", "Multistep", "Tableau"};
  const char* family = families[static_cast<int>(time.family)];
  if (!time.is_custom()) return text({family, time.index});
  std::uint64_t checksum = 0;
  for (const double weight : coefficients_of(time))
    checksum = (31 * checksum + std::bit_cast<std::uint32_t>(static_cast<float>(weight))) % 8999;
  return text({family, time.order(), "#", 1000 + checksum});
}

constexpr Flaw flaw_of(int order, const Partition& partition, const TimeMethod& time) {
  if (order < 1 || order > limits::order) return Flaw::order;
  if (partition.streaming && kind_of(partition) == StrategyKind::custom) return Flaw::streaming;
  if (time.family == TimeFamily::custom_multistep) return flaw_of(time.multistep);
  if (time.family == TimeFamily::custom_tableau) return flaw_of(time.tableau);
  // The highest index of each family. Implicit BDF beyond order 2 is not A-stable.
  const FixedArray<int, 4> most = partition.streaming ? FixedArray<int, 4>{2, 0, 4, 3}
                                                      : FixedArray<int, 4>{limits::order, 3, 0, 0};
  return time.index >= 1 && time.index <= most[static_cast<int>(time.family)] ? Flaw::none
                                                                              : Flaw::pairing;
}

}  // namespace detail

/// The template arguments of MicroMacroSolver, as values: an order, a partition and a table.
struct Scheme {
  int order = 3;
  StrategyKind strategy = StrategyKind::strategy3;
  /// By default, that of the strategy and the order.
  TimeMethod time = detail::default_method(order, strategy == StrategyKind::fully_implicit);
  /// That of StrategyKind::custom.
  Partition custom_partition = {};

  [[nodiscard]] constexpr Partition partition() const {
    return strategy == StrategyKind::custom
               ? custom_partition
               : detail::named_partitions[static_cast<int>(strategy)].partition;
  }

  /// Whether the library can run this scheme.
  [[nodiscard]] constexpr bool exists() const {
    return detail::flaw_of(order, partition(), time) == detail::Flaw::none;
  }

  /// Such as "BDF3-DG3-S3".
  [[nodiscard]] std::string name() const {
    return detail::text({detail::name_of(time), "-DG", order, "-", detail::name_of(partition())});
  }
};

/// A scheme from values that may be known only at run time. A partition or a table that is built in
/// is recognised as such.
constexpr Scheme make_scheme(int order, const Partition& partition, const TimeMethod& time) {
  return {order, detail::kind_of(partition), time, partition};
}

template <class Table>
  requires std::same_as<Table, ImexMultistep> || std::same_as<Table, ImexTableau>
constexpr Scheme make_scheme(int order, const Partition& partition, const Table& table) {
  return make_scheme(order, partition, detail::method_from(table));
}

namespace detail {

/// A steady state is one endless step of backward Euler.
constexpr Scheme steady_scheme(int order) {
  return {order, StrategyKind::fully_implicit, {TimeFamily::imex_bdf, 1}};
}

}  // namespace detail
}  // namespace micromacro
