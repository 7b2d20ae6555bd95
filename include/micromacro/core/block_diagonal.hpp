#pragma once

#include "micromacro/core/small.hpp"

namespace micromacro::detail {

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
