#pragma once

#include "micromacro/core/panel.hpp"

namespace micromacro::detail {

/// One step of Gauss-Jordan elimination in the columns from `begin` to before `end` of a padded
/// matrix, with the pivot on the diagonal.
template <RealOrComplex Scalar>
void eliminate(const Panel<Scalar> a, Index begin, Index end, Index k) {
  using View = Panel<Scalar>;
  using Pack = typename View::Pack;
  const auto plus_product = [](Pack sum, const Scalar& factor, const Pack& pack, const Pack& turn) {
    sum += std::real(factor) * pack;
    if constexpr (View::parts == 2) sum += std::imag(factor) * turn;
    return sum;
  };
  const Scalar pivot = get(reciprocal(splat(a(k, k))), 0);
  a.set(k, k, -1.0);
  for (Index n = 0; n < a.height; ++n)
    a.set_pack(n, k, plus_product(Pack{}, -pivot, a.pack(n, k), turned(a.pack(n, k))));

  // The pack that holds row k comes last. That row is cleared by a mask, since a pack cannot be
  // loaded at once after a store to a part of it.
  const Index last = k / View::per_pack;
  Lanes cleared = splat(1);
  for (int part = 0; part < View::parts; ++part)
    set(cleared, static_cast<int>(k % View::per_pack) * View::parts + part, 0);
  constexpr Index streams = 18;  // as many columns as the processor can fetch ahead in
  for (Index first = begin; first < end; first += streams) {
    for (Index count = 1; count <= a.height; ++count) {
      const Index n = last + count - (last + count < a.height ? 0 : a.height);
      const Lanes kept = n == last ? cleared : splat(1);
      const Pack pack = a.pack(n, k);
      const Pack turn = turned(pack);
      for (Index j = first; j < std::min(end, first + streams); ++j)
        a.set_pack(n, j, plus_product(kept * a.pack(n, j), a(k, j), pack, turn));
      a.set_pack(n, k, pack);
    }
  }
}

/// For a matrix that needs no pivoting. A large one goes a block of columns at a time, whose effect
/// on the others is a product, and so is made in registers.
template <RealOrComplex Scalar>
void invert(const Panel<Scalar>& a, Index size) {
  using View = Panel<Scalar>;
  constexpr Index block = 8;
  constexpr Index batch = 16;
  FixedArray<typename View::Pack, block * batch / View::per_pack> room;
  const View rows = View::padded(room.entries, block);
  const Index width = size > 4 * block ? block : size;
  for (Index begin = 0; begin < size; begin += width) {
    const Index end = std::min(size, begin + width);
    for (Index k = begin; k < end; ++k) eliminate(a, begin, end, k);
    for (Index first = 0; first < size;) {
      if (first == begin) first = end;
      const Index count = std::min(batch, (first < begin ? begin : size) - first);
      for (Index j = 0; j < count; ++j) {
        for (Index n = 0; n < View::height_for(end - begin); ++n) {
          rows.set_pack(n, j, a.pack(begin / View::per_pack + n, first + j));
          a.set_pack(begin / View::per_pack + n, first + j, typename View::Pack{});
        }
      }
      multiply(a.from(first), a.from(first), a.from(begin), rows, end - begin, count);
      first += count;
    }
  }
}

template <RealOrComplex Scalar>
void subtract_from_identity(const Panel<Scalar> a, Index size) {
  for (Index j = 0; j < size; ++j) {
    for (Index n = 0; n < a.height; ++n) a.set_pack(n, j, -a.pack(n, j));
  }
  for (Index i = 0; i < size; ++i) a.set(i, i, a(i, i) + 1.0);
}

/// A u = b, for equations that may differ in size by many powers of ten.
///
/// Pivoting judges each row by its own largest entry, and one refinement makes each equation hold
/// to the size of its own terms.
template <RealOrComplex Scalar>
class RefinedInverse {
 public:
  explicit RefinedInverse(Index size = 0)
      : size_(size), store_((2 * size + 3) * View::height_for(size)), pivots_(size) {}

  void factor(std::invocable<Index, Index> auto&& entry) {
    const Panel<Scalar> a = inverse();
    for (Index i = 0; i < size_; ++i) {
      double most = 0;
      for (Index j = 0; j < size_; ++j) {
        a.set(i, j, entry(i, j));
        negated().set(i, j, -a(i, j));
        most = std::max(most, size_of(a(i, j)));
      }
      pivots_[i].scale = 1 / most;
    }
    for (Index k = 0; k < size_; ++k) {
      bring_pivot_to(k);
      eliminate(a, 0, size_, k);
    }
    for (Index k = size_ - 1; k >= 0; --k) {
      if (pivots_[k].row != k)
        std::swap_ranges(a.column(k), a.column(k + 1), a.column(pivots_[k].row));
    }
  }

  /// The result holds until the next call.
  Panel<Scalar> solve(std::invocable<Index> auto&& entry) {
    const View b = inverse().from(2 * size_);
    const View u = b.from(1);
    for (Index i = 0; i < size_; ++i) b.set(i, 0, entry(i));
    multiply(u, {}, inverse(), b, size_, 1);
    multiply(b.from(2), b, negated(), u, size_, 1);
    multiply(u, u, inverse(), b.from(2), size_, 1);
    return u;
  }

 private:
  using View = Panel<Scalar>;
  struct Pivot {
    double scale;
    Index row;
  };

  View inverse() { return View::padded(store_.data(), size_); }
  View negated() { return inverse().from(size_); }
  static double size_of(const Scalar& a) { return std::abs(std::real(a)) + std::abs(std::imag(a)); }

  void bring_pivot_to(Index k) {
    const View a = inverse();
    Index best = k;
    for (Index i = k + 1; i < size_; ++i) {
      if (pivots_[i].scale * size_of(a(i, k)) > pivots_[best].scale * size_of(a(best, k))) best = i;
    }
    pivots_[k].row = best;
    std::swap(pivots_[k].scale, pivots_[best].scale);
    for (Index j = 0; j < size_ && best != k; ++j) {
      const Scalar entry = a(k, j);
      a.set(k, j, a(best, j));
      a.set(best, j, entry);
    }
  }

  Index size_;
  Buffer<typename View::Pack> store_;
  Buffer<Pivot> pivots_;
};

}  // namespace micromacro::detail
