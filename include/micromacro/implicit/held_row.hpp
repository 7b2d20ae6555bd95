#pragma once

#include "micromacro/core/complex_lanes.hpp"

namespace micromacro::detail {

/// An assignment of this size would be a call, and keep the values out of the registers.
template <AnyLanes Value, int Order>
MICROMACRO_INLINE void copy_modes(const Small<Value, Order>& from, Small<Value, Order>& to) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Order; ++i) to[i] = from[i];
}

/// A RowData in memory: the density, and then the ordinates. The result may replace the load.
template <std::semiregular Vector>
struct HeldRow {
  const Vector* load;
  Vector* result;

  [[nodiscard]] MICROMACRO_INLINE Vector micro(Index k) const {
    Vector u;
    copy_modes(load[1 + k], u);
    return u;
  }
  [[nodiscard]] Vector density() const { return load[0]; }
  MICROMACRO_INLINE void take_micro(Index k, const Vector& u) { copy_modes(u, result[1 + k]); }
  void take_density(const Vector& u) { result[0] = u; }
};

}  // namespace micromacro::detail
