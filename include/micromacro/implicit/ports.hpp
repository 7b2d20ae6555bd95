#pragma once

#include "micromacro/core/complex_lanes.hpp"
#include "micromacro/core/panel.hpp"
#include "micromacro/discrete/discretisation.hpp"

// How a row of cells meets the rest of a solve: by its ports, and by its load and its result.
namespace micromacro::detail {

/// What crosses a face in each direction. Port i carries epsilon g of pair i of the ordinates, and
/// two more carry rho and the current J:
///
///                 enters left   leaves left   enters right   leaves right
///     main        rho           J             J              own rho
///     extra       jump in J     own rho       jump in rho    own J
///
/// A jump is the value on the face less the cell's own trace. Only a wall uses the extra port.
struct Ports {
  explicit Ports(const Discretisation& slab)
      : main(slab.forward()), extra(main + 1), count(main + 2) {}
  Index main, extra, count;
};

/// How many ports the face on the left of a cell has.
inline Index ports_on(const Discretisation& slab, Index cell) {
  const bool is_wall = !slab.is_periodic() && cell % slab.layout.cells() == 0;
  return is_wall ? Ports(slab).count : Ports(slab).extra;
}

/// The ports of one cell of a row, into a column of a chain.
template <AnyLanes Value, RealOrComplex Scalar>
void copy_lane(const Value* values, int lane, Index count, const Panel<Scalar> column) {
  for (Index i = 0; i < count; ++i) column.set(i, 0, get(values[i], lane));
}

/// One row of cells as a solve sees it. It gives r_k and b of the equations of ImplicitCells,
/// twice, and takes each result after it has last been asked for that side.
template <class T, class Vector>
concept RowData = requires(T row, Index k, Vector u) {
  { row.micro(k) } -> std::same_as<Vector>;
  { row.density() } -> std::same_as<Vector>;
  row.take_micro(k, u);
  row.take_density(u);
};

/// An assignment of this size would be a call, and keep the values out of the registers.
template <AnyLanes Value, int Order>
MICROMACRO_INLINE void copy_modes(const FixedArray<Value, Order>& from,
                                  FixedArray<Value, Order>& to) {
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
