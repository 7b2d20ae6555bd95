#pragma once

#include "micromacro/imex/imex_faces.hpp"

namespace micromacro::detail {

/// x = rho + s (E + lambda / 2) on a left face,    x = rho + s (E - (J - own J) / 2) on a right one
///
/// with s = 2 eps / (c <|v|>) and lambda = J - own J. Equating the two gives the equation of an
/// upwind face, so the cells still meet through one x and one J there. A cell with such a left face
/// takes its own rho on it, and lambda is the unknown that makes that so. Nothing is divided by
/// eps.
template <int Order>
  requires ValidOrder<Order>
struct UpwindClosure {
  /// What must be added to rho, and to its value on the left face.
  struct Change {
    Modes<Order> density;
    Lanes face;
  };

  /// For a cell in which, with lambda = 0, the own trace falls short of the face value by `miss`,
  /// and with `even` for E.
  [[nodiscard]] MICROMACRO_INLINE Change change(Lanes miss, Lanes even) const {
    const Lanes lambda = pivot * (miss - lag * left_share * even);
    const Lanes face = -left_share * (even + 0.5 * lambda);
    return {lambda * to_jump + face * to_density, face};
  }

  /// The part of x on the right face that is due to rho and to its value on the left face.
  [[nodiscard]] MICROMACRO_INLINE Lanes outgoing(const Modes<Order>& rho, Lanes face) const {
    return dot(from_density, rho) + from_face * face;
  }

  Modes<Order> to_density, to_jump;  // the responses of rho to the face value and to lambda
  Lanes lag;                         // the miss for a unit face value
  Lanes left_share, right_share;     // s, or 0 on a face that is not upwind
  Lanes pivot;
  Modes<Order> from_density{};
  Lanes from_face{};
};

}  // namespace micromacro::detail
