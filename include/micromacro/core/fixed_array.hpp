#pragma once

#include "micromacro/core/lanes.hpp"

namespace micromacro::detail {

/// Anything with the arithmetic of a vector space: a number, Lanes, or a FixedArray of those.
template <class T>
concept Linear = requires(T a, T b) {
  a + b;
  a - b;
  2.0 * a;
};

/// A short array with vector arithmetic. With Lanes as entries, one operation serves as many cells
/// as there are lanes.
template <std::semiregular T, int Size>
struct FixedArray {
  T entries[static_cast<unsigned>(Size)];  // NOLINT(*-avoid-c-arrays): takes signed indices

  MICROMACRO_INLINE constexpr T& operator[](Index i) { return entries[i]; }
  MICROMACRO_INLINE constexpr const T& operator[](Index i) const { return entries[i]; }
};

/// The Legendre coefficients of one row of cells, and a matrix that acts on them, by columns.
template <int Order>
using Modes = FixedArray<Lanes, Order>;
template <int Order>
using Block = FixedArray<Modes<Order>, Order>;

template <Linear T, int Size>
MICROMACRO_INLINE FixedArray<T, Size> operator+(FixedArray<T, Size> a,
                                                const FixedArray<T, Size>& b) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Size; ++i) a[i] = a[i] + b[i];
  return a;
}

template <Linear T, int Size>
MICROMACRO_INLINE FixedArray<T, Size> operator-(FixedArray<T, Size> a,
                                                const FixedArray<T, Size>& b) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Size; ++i) a[i] = a[i] - b[i];
  return a;
}

template <Linear Factor, Linear T, int Size>
  requires std::same_as<Factor, double> || std::same_as<Factor, Lanes>
MICROMACRO_INLINE FixedArray<T, Size> operator*(Factor factor, FixedArray<T, Size> a) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Size; ++i) a[i] = factor * a[i];
  return a;
}

template <int Order>
MICROMACRO_INLINE Modes<Order> operator*(const Block<Order>& matrix, const Modes<Order>& x) {
  Modes<Order> product = x[0] * matrix[0];
  MICROMACRO_UNROLL
  for (int j = 1; j < Order; ++j) product = product + x[j] * matrix[j];
  return product;
}

template <int Order>
MICROMACRO_INLINE Lanes dot(const Modes<Order>& a, const Modes<Order>& b) {
  Lanes total = a[0] * b[0];
  MICROMACRO_UNROLL
  for (int i = 1; i < Order; ++i) total += a[i] * b[i];
  return total;
}

template <int Order>
MICROMACRO_INLINE Modes<Order> load(const Lanes* from) {
  Modes<Order> modes;
  MICROMACRO_UNROLL
  for (int i = 0; i < Order; ++i) modes[i] = from[i];
  return modes;
}

template <int Order>
MICROMACRO_INLINE Block<Order> load_block(const Lanes* from) {
  Block<Order> block;
  MICROMACRO_UNROLL
  for (Index j = 0; j < Order; ++j) block[j] = load<Order>(from + j * Order);
  return block;
}

template <int Order>
MICROMACRO_INLINE void store(Lanes* to, const Modes<Order>& modes) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Order; ++i) to[i] = modes[i];
}

}  // namespace micromacro::detail
