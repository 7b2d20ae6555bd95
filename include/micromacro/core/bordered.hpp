#pragma once

#include <array>

#include "micromacro/core/complex_lanes.hpp"

namespace micromacro::detail {

/// out = out - a x, or -a x if it `starts` there, for a matrix in each lane whose columns lie
/// `stride` apart. The rows are taken as many at a time as keep their sums in registers.
template <AnyLanes T>
struct LaneProduct {
  const T* a;
  Index stride;
  const T* x;
  Index inner;
  bool starts = false;

  void subtract_from(T* out, Index rows) const {
    static constexpr auto kernels = []<int... Rows>(std::integer_sequence<int, Rows...>) {
      return std::array{&LaneProduct::block<Rows + 1>...};
    }(std::make_integer_sequence<int, most>());
    for (Index top = 0; top < rows;) {
      const Index left = rows - top;
      const Index count = left <= most ? left : std::min<Index>(most, (left + 1) / 2);
      (this->*kernels[static_cast<std::size_t>(count - 1)])(out, top);
      top += count;
    }
  }

 private:
  static constexpr int most = std::same_as<T, Lanes> ? 12 : 5;

  template <int Rows>
  void block(T* out, Index top) const {
    FixedArray<T, Rows> sums;
    MICROMACRO_UNROLL
    for (int i = 0; i < Rows; ++i) sums[i] = starts ? T{} : out[top + i];
    const T* column = a + top;
    for (Index p = 0; p < inner; ++p, column += stride) {
      const T factor = x[p];
      MICROMACRO_UNROLL
      for (int i = 0; i < Rows; ++i) sums[i] = minus_product(sums[i], factor, column[i]);
    }
    MICROMACRO_UNROLL
    for (int i = 0; i < Rows; ++i) out[top + i] = sums[i];
  }
};

/// M = C D^-1 C^T,    S = -B M^-1 B^T
///
/// A symmetric matrix M in each lane, with a border of further rows B. Eliminating M leaves the
/// Schur complement S. Only lower triangles are read and written.
template <AnyLanes T>
class Bordered {
 public:
  /// One row after the border is for M s; see factor().
  void resize(Index size, Index border) {
    size_ = size;
    border_ = border;
    stride_ = size + border + 1;
    entries_.resize(static_cast<std::size_t>((stride_ + 2) * size));
  }

  T* column(Index k) { return entries_.data() + k * stride_; }
  T* border(Index k) { return column(k) + size_; }

  /// Given s and its reciprocals, each pivot is made from the row M s and not from the diagonal, as
  /// by Grassmann, Taksar and Heyman. No digit of M s is then lost, however small it is.
  void factor(const Lanes* s = nullptr, const Lanes* reciprocals = nullptr) {
    for (Index k = 0; k < size_; ++k) {
      T* own = column(k);
      row_product(k, 0, k).subtract_from(own + k, stride_ - k - (s == nullptr ? 1 : 0));
      if (s != nullptr) {
        T pivot = own[stride_ - 1];
        for (Index i = k + 1; i < size_; ++i) pivot = pivot - s[i] * own[i];
        own[k] = reciprocals[k] * pivot;
      }
      inverse_pivots()[k] = reciprocal(own[k]);
    }
  }

  /// Into a square of the size of the border.
  void complement(T* out) {
    for (Index j = 0; j < border_; ++j) {
      LaneProduct<T> product = row_product(size_ + j, 0, size_);
      product.starts = true;
      product.subtract_from(out + j * (border_ + 1), border_ - j);
    }
  }

  /// Factors M and gives -M^-1, as the complement for B = 1, less the work on its zeros.
  void invert(T* out) {
    for (Index k = 0; k < size_; ++k) {
      std::fill_n(border(k), size_, T{});
      border(k)[k] = widened<T>(splat(1));
      row_product(k, 0, k).subtract_from(column(k) + k, size_);
      inverse_pivots()[k] = reciprocal(column(k)[k]);
    }
    for (Index j = 0; j < size_; ++j) {
      // Row i of the border is now 0 before column i.
      LaneProduct<T> product = row_product(size_ + j, j, size_);
      product.starts = true;
      product.subtract_from(out + j * (border_ + 1), size_ - j);
    }
  }

  /// Replaces B by B M^-1.
  void divide_border() {
    for (Index k = size_ - 1; k >= 0; --k) {
      LaneProduct<T>{border(k) + stride_, stride_, column(k) + k + 1, size_ - 1 - k}.subtract_from(
          border(k), border_);
      for (Index i = 0; i < border_; ++i) border(k)[i] = inverse_pivots()[k] * border(k)[i];
    }
  }

  /// Of a real matrix.
  [[nodiscard]] bool is_positive_definite(int lane) {
    for (Index k = 0; k < size_; ++k) {
      if (!(get(real_part(column(k)[k]), lane) > 0)) return false;
    }
    return true;
  }

 private:
  T* inverse_pivots() { return column(size_); }

  /// What the columns from `first` to before `end` take from the rows from `row` on, in the column
  /// of that number.
  LaneProduct<T> row_product(Index row, Index first, Index end) {
    T* scaled = inverse_pivots() + size_;
    for (Index p = first; p < end; ++p) scaled[p] = inverse_pivots()[p] * column(p)[row];
    return {column(first) + row, stride_, scaled + first, end - first};
  }

  Index size_ = 0, border_ = 0, stride_ = 0;
  Buffer<T> entries_;
};

}  // namespace micromacro::detail
