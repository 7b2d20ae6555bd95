#pragma once

#include "micromacro/discrete/slab.hpp"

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
  explicit Ports(const Slab& slab) : main(slab.forward()), extra(main + 1), count(main + 2) {}
  Index main, extra, count;
};

}  // namespace micromacro::detail
