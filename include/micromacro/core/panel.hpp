#pragma once

#include <cstring>
#include <type_traits>

#include "micromacro/core/complex_lanes.hpp"

namespace micromacro::detail {

/// A view of a dense matrix whose columns are read and written in whole vector registers.
///
/// At the sizes of a set of ordinates Eigen spends most of its time on packing and on the edges;
/// docs/performance.md has the measurement. Here there are no edges. Rows past the matrix's own are
/// computed too, and are never used as factors. A matrix that is only read needs no room for them.
template <RealOrComplex Scalar>
struct Panel {
  /// One register of a column. A complex number has its two parts side by side.
  using Pack = std::conditional_t<(lane_count > 1), Lanes, Scalar>;
  static constexpr int parts = std::same_as<Scalar, double> ? 1 : 2;
  static constexpr int per_pack = std::max(lane_count / parts, 1);

  static Index height_for(Index rows) { return (rows + per_pack - 1) / per_pack; }
  static Panel padded(Pack* first, Index rows) { return tight(first, per_pack * height_for(rows)); }
  static Panel tight(Pack* first, Index rows) {
    return {reinterpret_cast<double*>(first), height_for(rows), parts * rows};
  }

  MICROMACRO_INLINE Scalar operator()(Index i, Index j) const {
    if constexpr (parts == 1) {
      return column(j)[i];
    } else {
      return {column(j)[2 * i], column(j)[2 * i + 1]};
    }
  }
  MICROMACRO_INLINE void set(Index i, Index j, const Scalar& value) const {
    column(j)[parts * i + parts - 1] = std::imag(value);
    column(j)[parts * i] = std::real(value);
  }

  [[nodiscard]] MICROMACRO_INLINE Pack pack(Index n, Index j) const {
    Pack value;
    std::memcpy(static_cast<void*>(&value), column(j) + n * per_pack * parts, sizeof value);
    return value;
  }
  MICROMACRO_INLINE void set_pack(Index n, Index j, const Pack& value) const {
    std::memcpy(column(j) + n * per_pack * parts, &value, sizeof value);
  }
  /// In this order, what spills past a tight column is written over by the next.
  void assign(const Panel from, Index columns) const {
    const Panel to = *this;
    for (Index j = 0; j < columns; ++j) {
      for (Index n = 0; n < to.height; ++n) to.set_pack(n, j, from.pack(n, j));
    }
  }

  [[nodiscard]] MICROMACRO_INLINE double* column(Index j) const { return data + j * stride; }
  /// Columns first, first + step, ...
  [[nodiscard]] Panel from(Index first, Index step = 1) const {
    return {column(first), height, stride * step};
  }

  double* data = nullptr;
  Index height = 0;  // in packs
  Index stride = 0;  // in doubles
};

/// i times each of the complex numbers in a pack; of no use for real ones.
template <class Pack>
  requires std::same_as<Pack, Lanes> || std::same_as<Pack, ComplexNumber>
MICROMACRO_INLINE Pack turned(const Pack& pack) {
  if constexpr (std::same_as<Pack, ComplexNumber>) {
    return {-pack.imag(), pack.real()};
  } else if constexpr (std::same_as<Pack, double>) {
    return 0;
  } else {
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
      return Pack{pack[Lane ^ 1]...} * Pack{(Lane % 2 == 0 ? -1.0 : 1.0)...};
    }(std::make_integer_sequence<int, lane_count>());
  }
}

template <RealOrComplex Scalar>
MICROMACRO_INLINE typename Panel<Scalar>::Pack scaled(const Scalar& factor,
                                                      const typename Panel<Scalar>::Pack& pack) {
  if constexpr (std::same_as<Scalar, double>) return factor * pack;
  return std::real(factor) * pack + std::imag(factor) * turned(pack);
}

/// The products of the entries of two packs.
template <RealOrComplex Scalar, class Pack = typename Panel<Scalar>::Pack>
MICROMACRO_INLINE Pack entrywise(const Pack& a, const Pack& b) {
  if constexpr (std::same_as<Scalar, double> || !std::same_as<Pack, Lanes>) {
    return a * b;
  } else {
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
      return Pack{a[Lane & ~1]...} * b + Pack{a[Lane | 1]...} * turned(b);
    }(std::make_integer_sequence<int, lane_count>());
  }
}

/// out = base + a b, where b has `inner` rows. `out` is padded. `base` may be `out`, and counts as
/// zero if it is empty.
template <RealOrComplex Scalar>
struct Product {
  using View = Panel<Scalar>;
  View out, base, a, b;
  Index inner;

  MICROMACRO_INLINE void run(Index columns) const {
    Index top = 0;
    for (; a.height - top >= 3; top += 3) run_rows<3>(top, columns);
    if (a.height - top == 2) run_rows<2>(top, columns);
    if (a.height - top == 1) run_rows<1>(top, columns);
  }

 private:
  using Pack = typename View::Pack;
  static constexpr int parts = View::parts;
  /// As many columns as keep all their sums in registers.
  static constexpr int wide = (lane_count == 8 ? 8 : 4) / parts;

  template <int Rows>
  void run_rows(Index top, Index columns) const {
    Index first = 0;
    for (; columns - first >= wide; first += wide) tile<Rows, wide>(top, first);
    for (; first < columns; ++first) tile<Rows, 1>(top, first);
  }

  template <int Rows, int Columns>
  MICROMACRO_INLINE void tile(Index top, Index first) const {
    FixedArray<FixedArray<Pack, Rows>, Columns * parts>
        sums{};  // one for each part of each column of b
    for (Index k = 0; k < inner; ++k) {
      FixedArray<Pack, Rows> packs;
      MICROMACRO_UNROLL
      for (int i = 0; i < Rows; ++i) {
        packs[i] = a.pack(top + i, k);
        // A matrix that serves one column is likely to be one of many, and so out of the cache.
        if constexpr (Columns == 1) read_ahead(a.column(k) + (top + i) * lane_count);
      }
      MICROMACRO_UNROLL
      for (int n = 0; n < Columns * parts; ++n) {
        const double factor = b.column(first + n / parts)[parts * k + n % parts];
        MICROMACRO_UNROLL
        for (int i = 0; i < Rows; ++i) sums[n][i] += factor * packs[i];
      }
    }
    const View to = out;
    const View from = base;
    MICROMACRO_UNROLL
    for (int j = 0; j < Columns; ++j) {
      MICROMACRO_UNROLL
      for (int i = 0; i < Rows; ++i) {
        Pack sum = sums[parts * j][i];
        if constexpr (parts == 2) sum += turned(sums[2 * j + 1][i]);
        if (from.data != nullptr) sum += from.pack(top + i, first + j);
        to.set_pack(top + i, first + j, sum);
      }
    }
  }
};

template <RealOrComplex Scalar>
MICROMACRO_INLINE void multiply(const Panel<Scalar>& out, const Panel<Scalar>& base,
                                const Panel<Scalar>& a, const Panel<Scalar>& b, Index inner,
                                Index columns) {
  Product<Scalar>{out, base, a, b, inner}.run(columns);
}

}  // namespace micromacro::detail
