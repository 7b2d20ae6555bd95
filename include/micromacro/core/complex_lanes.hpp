#pragma once

#include <complex>
#include <type_traits>

#include "micromacro/core/fixed_array.hpp"

namespace micromacro::detail {

using ComplexNumber = std::complex<double>;

template <class T>
concept RealOrComplex = std::same_as<T, double> || std::same_as<T, ComplexNumber>;

/// A value that is known to be a Scalar.
template <RealOrComplex Scalar>
Scalar narrowed(const ComplexNumber& value) {
  if constexpr (std::same_as<Scalar, double>) {
    return value.real();
  } else {
    return value;
  }
}

/// re + i im: a complex number in each lane. With its parts apart, no operation needs a shuffle.
struct ComplexLanes {
  Lanes re, im;

  using Self = ComplexLanes;
  MICROMACRO_INLINE friend Self operator+(const Self& a, const Self& b) {
    return {a.re + b.re, a.im + b.im};
  }
  MICROMACRO_INLINE friend Self operator-(const Self& a, const Self& b) {
    return {a.re - b.re, a.im - b.im};
  }
  MICROMACRO_INLINE friend Self operator*(const Self& a, const Self& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  template <class Real>
    requires std::same_as<Real, double> || std::same_as<Real, Lanes>
  MICROMACRO_INLINE friend Self operator*(const Real& a, const Self& b) {
    return {a * b.re, a * b.im};
  }
  MICROMACRO_INLINE void operator+=(const Self& b) { *this = *this + b; }
};

/// Lanes or ComplexLanes. The functions below come in pairs, so that one kernel serves both.
template <RealOrComplex Scalar>
using LanesOf = std::conditional_t<std::same_as<Scalar, double>, Lanes, ComplexLanes>;

template <class T>
concept AnyLanes = std::same_as<T, Lanes> || std::same_as<T, ComplexLanes>;

MICROMACRO_INLINE ComplexNumber get(const ComplexLanes& a, int lane) {
  return {get(a.re, lane), get(a.im, lane)};
}
MICROMACRO_INLINE void set(ComplexLanes& a, int lane, const ComplexNumber& value) {
  set(a.re, lane, value.real());
  set(a.im, lane, value.imag());
}
MICROMACRO_INLINE ComplexLanes splat(const ComplexNumber& a) {
  return {splat(a.real()), splat(a.imag())};
}

/// Real lanes as either kind.
template <AnyLanes T>
MICROMACRO_INLINE T widened(const Lanes& a) {
  if constexpr (std::same_as<T, Lanes>) {
    return a;
  } else {
    return {a, Lanes{}};
  }
}

MICROMACRO_INLINE Lanes real_part(const Lanes& a) { return a; }
MICROMACRO_INLINE Lanes real_part(const ComplexLanes& a) { return a.re; }

/// Within a factor of 1.5 of the modulus.
MICROMACRO_INLINE Lanes magnitude(const ComplexLanes& a) {
  return magnitude(a.re) + magnitude(a.im);
}

MICROMACRO_INLINE Lanes reciprocal(const Lanes& a) { return 1.0 / a; }
/// Scaled, since the square of a number past 1e154 would overflow.
MICROMACRO_INLINE ComplexLanes reciprocal(const ComplexLanes& a) {
  const Lanes scale = 1.0 / magnitude(a);
  const ComplexLanes unit = scale * a;
  return scale / (unit.re * unit.re + unit.im * unit.im) * ComplexLanes{unit.re, -unit.im};
}

/// sum + a b, written so that every product is fused with a sum.
MICROMACRO_INLINE Lanes plus_product(const Lanes& sum, const Lanes& a, const Lanes& b) {
  return sum + a * b;
}
MICROMACRO_INLINE ComplexLanes plus_product(const ComplexLanes& sum, const ComplexLanes& a,
                                            const ComplexLanes& b) {
  return {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

MICROMACRO_INLINE Lanes minus_product(const Lanes& sum, const Lanes& a, const Lanes& b) {
  return sum - a * b;
}
MICROMACRO_INLINE ComplexLanes minus_product(const ComplexLanes& sum, const ComplexLanes& a,
                                             const ComplexLanes& b) {
  return {sum.re - a.re * b.re + a.im * b.im, sum.im - a.re * b.im - a.im * b.re};
}

/// Swaps a and b in the lanes where `chosen` is not 0.
MICROMACRO_INLINE void swap_where(const Lanes& chosen, Lanes& a, Lanes& b) {
  const Lanes first = chosen != 0 ? b : a;
  b = chosen != 0 ? a : b;
  a = first;
}
MICROMACRO_INLINE void swap_where(const Lanes& chosen, ComplexLanes& a, ComplexLanes& b) {
  swap_where(chosen, a.re, b.re);
  swap_where(chosen, a.im, b.im);
}

}  // namespace micromacro::detail
