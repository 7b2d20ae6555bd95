#pragma once

#include <concepts>

#include "micromacro/core/complex_lanes.hpp"

namespace micromacro::detail {

/// A small matrix in each lane, by columns.
template <AnyLanes T, int Size>
using LaneMatrix = Small<Small<T, Size>, Size>;

/// sum + factor column
template <AnyLanes T, int Size>
MICROMACRO_INLINE Small<T, Size> plus_product(Small<T, Size> sum, const T& factor,
                                              const Small<T, Size>& column) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Size; ++i) sum[i] = plus_product(sum[i], factor, column[i]);
  return sum;
}

/// sum + a . b
template <AnyLanes T, int Size>
MICROMACRO_INLINE T plus_dot(T sum, const Small<T, Size>& a, const Small<T, Size>& b) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Size; ++i) sum = plus_product(sum, a[i], b[i]);
  return sum;
}

/// sum + matrix x
template <AnyLanes T, int Size>
MICROMACRO_INLINE Small<T, Size> plus_product(Small<T, Size> sum, const LaneMatrix<T, Size>& matrix,
                                              const Small<T, Size>& x) {
  for (int j = 0; j < Size; ++j) sum = plus_product(sum, x[j], matrix[j]);
  return sum;
}

/// One step of Gauss-Jordan elimination in place, with the pivot on the diagonal.
template <AnyLanes T, int Size>
void eliminate(LaneMatrix<T, Size>& a, int k) {
  const T pivot = reciprocal(a[k][k]);
  Small<T, Size> column = plus_product(Small<T, Size>{}, -1.0 * pivot, a[k]);
  column[k] = pivot;
  for (int j = 0; j < Size; ++j) {
    const T factor = a[j][k];
    a[j][k] = T{};
    a[j] = plus_product(a[j], factor, column);
  }
  a[k] = column;
}

/// For a matrix that needs no pivoting, such as a positive definite one.
template <AnyLanes T, int Size>
void invert(LaneMatrix<T, Size>& a) {
  for (int k = 0; k < Size; ++k) eliminate(a, k);
}

/// Inverts in each lane where `real` is 1; where it is 0, the matrix and the result are zero.
template <int Order>
Block<Order> inverse(Block<Order> a, const Lanes& real) {
  for (int k = 0; k < Order; ++k) a[k][k] += 1.0 - real;
  invert(a);
  return real * a;
}

/// With partial pivoting, each lane by itself. Column k looks no further down than last_row(k).
template <AnyLanes T, int Size>
void invert(LaneMatrix<T, Size>& a, std::invocable<int> auto&& last_row) {
  Small<Lanes, Size> pivots;
  // Lanes mostly agree, so few rows are swapped.
  const auto for_each_swap = [&](int k, auto&& swap) {
    Lanes left = pivots[k];
    for (int lane = 0; lane < lane_count; ++lane) {
      const double row = get(left, lane);
      if (row == k) continue;
      swap(static_cast<int>(row), left == row ? splat(1) : splat(0));
      left = left == row ? splat(k) : left;
    }
  };
  for (int k = 0; k < Size; ++k) {
    Lanes most = magnitude(a[k][k]);
    pivots[k] = splat(k);
    for (int i = k + 1; i <= last_row(k); ++i) {
      const Lanes size = magnitude(a[k][i]);
      pivots[k] = size > most ? splat(i) : pivots[k];
      most = size > most ? size : most;
    }
    for_each_swap(k, [&](int i, const Lanes& chosen) {
      for (int j = 0; j < Size; ++j) swap_where(chosen, a[j][k], a[j][i]);
    });
    eliminate(a, k);
  }
  for (int k = Size - 1; k >= 0; --k) {
    for_each_swap(k, [&](int j, const Lanes& chosen) {
      for (int i = 0; i < Size; ++i) swap_where(chosen, a[k][i], a[j][i]);
    });
  }
}

}  // namespace micromacro::detail
