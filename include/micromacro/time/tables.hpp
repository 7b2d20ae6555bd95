#pragma once

#include "micromacro/time/imex_bdf.hpp"
#include "micromacro/time/radau.hpp"
#include "micromacro/time/sdirk.hpp"

// From a class to its TimeMethod, and from that to the stages of a step.
namespace micromacro::detail {

/// A table that is built in keeps its family, and so its step bounds, whoever writes it down.
constexpr TimeMethod method_from(const ImexMultistep& table) {
  for (int order = 1; order <= limits::order; ++order) {
    if (is_same(table, bdf_multisteps[order - 1])) return {TimeFamily::imex_bdf, order};
  }
  return {.family = TimeFamily::custom_multistep, .index = table.order(), .multistep = table};
}

constexpr TimeMethod method_from(const ImexTableau& table) {
  for (int order = 1; order <= 3; ++order) {
    if (is_same(table, ars_tableaux[order - 1])) return {TimeFamily::imex_rk, order};
  }
  return {.family = TimeFamily::custom_tableau, .index = table.order(), .tableau = table};
}

// A class that is derived from a built-in scheme also has that scheme's members. They are told
// from its own by their addresses.
template <int Order>
ImexBdf<Order> base_of(const ImexBdf<Order>*);
template <int Order>
ImexRk<Order> base_of(const ImexRk<Order>*);
template <class T>
using BaseOf = decltype(base_of(std::declval<const T*>()));

template <auto* Member, auto* Other>
concept SameMember = std::same_as<std::integral_constant<decltype(Member), Member>,
                                  std::integral_constant<decltype(Other), Other>>;

template <class T>
concept InheritsMultistep = SameMember<&T::multistep, &BaseOf<T>::multistep>;
template <class T>
concept InheritsTableau = SameMember<&T::tableau, &BaseOf<T>::tableau>;
template <class T>
concept InheritsCoefficients = SameMember<&T::coefficients, &BaseOf<T>::coefficients>;

template <class T>
concept OwnMultistep = HasMultistep<T> && !InheritsMultistep<T>;
template <class T>
concept OwnTableau = HasTableau<T> && !InheritsTableau<T>;
template <class T>
concept HidesCoefficients = requires { BaseOf<T>::coefficients(); } && !InheritsCoefficients<T>;

template <TimeScheme T>
constexpr TimeMethod method_of() {
  static_assert(!(OwnMultistep<T> && OwnTableau<T>),
                "a time scheme must have a multistep or a tableau, and not both");
  if constexpr (OwnMultistep<T>) {
    return method_from(T::multistep);
  } else if constexpr (OwnTableau<T>) {
    return method_from(T::tableau);
  } else {
    static_assert(!HidesCoefficients<T>,
                  "a class derived from ImexBdf cannot change the scheme by its coefficients: give "
                  "it a static constexpr ImexMultistep multistep");
    return T::method;
  }
}

/// A step of the method, all steps being equal.
inline StepTable uniform_table(const TimeMethod& method) {
  if (method.family == TimeFamily::imex_rk) return one_step_imex(method.index);
  if (method.family == TimeFamily::radau) return radau_table(method.index);
  if (method.family == TimeFamily::sdirk) return sdirk_table(method.index);
  if (method.family == TimeFamily::custom_multistep) return stage_form(method.multistep);
  if (method.family == TimeFamily::custom_tableau) return stage_form(method.tableau);
  StepTable table{.levels = method.index};
  table.add_row() = bdf_row(method.index, {1, 2, 3, 4, 5});
  return table;
}

}  // namespace micromacro::detail
