#pragma once

#include "micromacro/time/multistep.hpp"
#include "micromacro/time/tableau.hpp"

namespace micromacro {

/// The four families that are built in, and the two kinds of table that a user may bring.
enum class TimeFamily : std::uint8_t {
  imex_bdf,
  imex_rk,
  radau,
  sdirk,
  custom_multistep,
  custom_tableau
};

/// A time scheme chosen at run time. `index` is the template argument of ImexBdf, ImexRk,
/// RadauIIA or Sdirk. A custom family has its table instead, which make_scheme() puts here.
struct TimeMethod {
  TimeFamily family = TimeFamily::imex_bdf;
  int index = 3;
  ImexMultistep multistep = {};
  ImexTableau tableau = {};

  [[nodiscard]] constexpr bool is_custom() const { return family >= TimeFamily::custom_multistep; }

  /// That of a table is from its order conditions. Radau has the order that it keeps on stiff
  /// problems with time-dependent data.
  [[nodiscard]] constexpr int order() const {
    if (family == TimeFamily::custom_multistep) return multistep.order();
    if (family == TimeFamily::custom_tableau) return tableau.order();
    return family == TimeFamily::radau && index > 1 ? index + 1 : index;
  }
  /// The number of old levels that a step reads.
  [[nodiscard]] constexpr int levels() const {
    if (family == TimeFamily::custom_multistep) return multistep.steps;
    return family == TimeFamily::imex_bdf ? index : 1;
  }
};

namespace detail {

template <class T>
concept HasMultistep = requires {
  { T::multistep } -> std::convertible_to<ImexMultistep>;
};
template <class T>
concept HasTableau = requires {
  { T::tableau } -> std::convertible_to<ImexTableau>;
};
template <class T>
concept HasMethod = requires {
  { T::method } -> std::convertible_to<TimeMethod>;
};

/// All the numbers of a custom table, by which a name and a checkpoint tell it from another.
inline std::vector<double> coefficients_of(const TimeMethod& method) {
  std::vector<double> all;
  const auto add = [&](const auto& row) {
    for (const double weight : row.entries) all.push_back(weight);
  };
  if (method.family == TimeFamily::custom_multistep) {
    add(method.multistep.a);
    add(method.multistep.b);
    add(method.multistep.c);
  } else if (method.family == TimeFamily::custom_tableau) {
    for (const auto& row : method.tableau.explicit_rows.entries) add(row);
    for (const auto& row : method.tableau.implicit_rows.entries) add(row);
  }
  return all;
}

}  // namespace detail

/// A class with a static constexpr `multistep` or `tableau`. The collocation and SDIRK schemes,
/// which have no explicit half, name themselves by a `method`.
template <class T>
concept TimeScheme = detail::rule(
    detail::HasMultistep<T> || detail::HasTableau<T> || detail::HasMethod<T>,
    "a time scheme must have a static constexpr ImexMultistep multistep or ImexTableau tableau");

}  // namespace micromacro
