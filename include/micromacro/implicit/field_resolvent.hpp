#pragma once

#include "micromacro/core/complex_lanes.hpp"
#include "micromacro/discrete/discretisation.hpp"
#include "micromacro/discrete/factories.hpp"

namespace micromacro::detail {

/// The real and the imaginary part of a field. A real field leaves the second empty.
using ComplexField = FixedArray<Buffer<Lanes>, 2>;

/// w = (z - L)^-1 b for whole fields: a Resolvent behind a pointer, so that the layers on it need
/// know neither the order nor the type of z.
class FieldResolvent {
 public:
  virtual ~FieldResolvent() = default;
  virtual void factor(const Discretisation& slab, ComplexNumber z) = 0;
  /// Turns the modes of b into those of w, as [row][rho, then each g][mode], and returns J on each
  /// wall. inflow[k] is f on the open wall by which ordinate k enters.
  virtual PerWall<ComplexNumber> solve(const Discretisation& slab, ComplexField& field,
                                       const ComplexNumber* inflow) = 0;
  [[nodiscard]] virtual Index bytes() const = 0;
};

}  // namespace micromacro::detail

#ifndef MICROMACRO_COMPILED
#include "micromacro/implicit/field_resolvent_impl.hpp"
#endif
