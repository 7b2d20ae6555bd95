#pragma once

#include "micromacro/core/complex_lanes.hpp"
#include "micromacro/core/fixed_array.hpp"

namespace micromacro::detail {

/// A small matrix in each lane, by columns.
template <AnyLanes T, int Size>
using LaneMatrix = FixedArray<FixedArray<T, Size>, Size>;

/// sum + factor column
template <AnyLanes T, int Size>
MICROMACRO_INLINE FixedArray<T, Size> plus_product(FixedArray<T, Size> sum, const T& factor,
                                                   const FixedArray<T, Size>& column) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Size; ++i) sum[i] = plus_product(sum[i], factor, column[i]);
  return sum;
}

/// sum + a . b
template <AnyLanes T, int Size>
MICROMACRO_INLINE T plus_dot(T sum, const FixedArray<T, Size>& a, const FixedArray<T, Size>& b) {
  MICROMACRO_UNROLL
  for (int i = 0; i < Size; ++i) sum = plus_product(sum, a[i], b[i]);
  return sum;
}

/// sum + matrix x
template <AnyLanes T, int Size>
MICROMACRO_INLINE FixedArray<T, Size> plus_product(FixedArray<T, Size> sum,
                                                   const LaneMatrix<T, Size>& matrix,
                                                   const FixedArray<T, Size>& x) {
  for (int j = 0; j < Size; ++j) sum = plus_product(sum, x[j], matrix[j]);
  return sum;
}

/// One step of Gauss-Jordan elimination in place, with the pivot on the diagonal.
template <AnyLanes T, int Size>
void eliminate(LaneMatrix<T, Size>& a, int k) {
  const T pivot = reciprocal(a[k][k]);
  FixedArray<T, Size> column = plus_product(FixedArray<T, Size>{}, -1.0 * pivot, a[k]);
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
  FixedArray<Lanes, Size> pivots;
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

/// diag(B_0, B_1, ...), with a block for each cell. Where the material is constant in every cell
/// the blocks are diagonal too, and only their diagonals are stored and multiplied.
template <int Order>
  requires ValidOrder<Order>
class BlockDiagonal {
 public:
  /// `may_be_dense` reserves room for whole blocks, so that reshape() never allocates.
  BlockDiagonal(Index rows, bool may_be_dense)
      : entries_(may_be_dense ? rows * Order * Order : rows * Order), dense_(may_be_dense) {}

  void reshape(bool dense) { dense_ = dense; }
  [[nodiscard]] bool is_dense() const { return dense_; }

  void set(Index row, const Block<Order>& block) {
    for (int j = 0; j < Order; ++j) {
      if (dense_) store(&entries_[(row * Order + j) * Order], block[j]);
      if (!dense_) entries_[row * Order + j] = block[j][j];
    }
  }

  /// The first entry of a diagonal block.
  [[nodiscard]] MICROMACRO_INLINE Lanes corner(Index row) const { return entries_[row * Order]; }

  [[nodiscard]] MICROMACRO_INLINE Modes<Order> times(Index row, Modes<Order> x) const {
    if (dense_) return load_block<Order>(&entries_[row * Order * Order]) * x;
    MICROMACRO_UNROLL
    for (int i = 0; i < Order; ++i) x[i] *= entries_[row * Order + i];
    return x;
  }

 private:
  Buffer<Lanes> entries_;
  bool dense_;
};

}  // namespace micromacro::detail
