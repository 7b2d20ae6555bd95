#pragma once

#include "micromacro/core/errors.hpp"
#include "micromacro/core/limits.hpp"

// The ways to the kernels, which are the only templates on the order. A program compiles those that
// it names, or takes them from micromacro::compiled.
namespace micromacro::detail {

class Discretisation;
class FieldResolvent;
class Stage;

using StageFactory = std::unique_ptr<Stage> (*)(const Discretisation&);
using ResolventFactory = std::unique_ptr<FieldResolvent> (*)(bool is_complex);

template <int Order>
std::unique_ptr<Stage> make_imex_stage(const Discretisation& slab);
template <int Order>
std::unique_ptr<Stage> make_implicit_stage(const Discretisation& slab);
template <int Order>
std::unique_ptr<FieldResolvent> make_field_resolvent(bool is_complex);

/// That of an order which is known only at run time.
template <int Least = 1, int Order = limits::order>
ResolventFactory any_resolvent(int order) {
  require_between(Least == 1 ? "order" : "the order, for this physics,", order, Least,
                  limits::order);
  if constexpr (Order > Least) {
    if (order < Order) return any_resolvent<Least, Order - 1>(order);
  }
  return &make_field_resolvent<Order>;
}

/// In its place, for a caller that will ask for no other order.
template <int Order>
ResolventFactory one_resolvent(int /*order*/) {
  return &make_field_resolvent<Order>;
}

}  // namespace micromacro::detail
