#pragma once

#include "micromacro/core/panel_inverse.hpp"

namespace micromacro::detail {

/// y[j] = D_0 y[j+1] + U_0 c + y0[j],    x[j+1] = D_1 x[j] + U_1 c + x0[j+1]
///
/// with c = V_1 x[j] + V_0 y[j+1]: the system of a Chain between two walls, where each cell passes
/// its ordinates on by a diagonal D, and couples them only through a few numbers c.
///
/// The cells are added from the right wall, so that y = R x + s on each face. Each changes R by a
/// matrix of low rank, which costs the square of the ports and not their cube. A solve first
/// streams the loads x0 through the diagonals. What remains of x then has no load, so no R is
/// needed again, and four sweeps that are linear in the ports find all the values.
template <RealOrComplex Scalar>
class LowRankChain {
 public:
  using View = Panel<Scalar>;

  /// A matrix that owns its entries, which start as 0.
  struct Matrix {
    Matrix() = default;
    Matrix(Index height, Index width)
        : rows(height), columns(width), store(View::height_for(height) * width) {}
    View operator*() { return View::padded(store.data(), rows); }

    Index rows = 0, columns = 0;
    Buffer<typename View::Pack> store;
  };

  /// Each pair is for what goes left, [0], and right. factor() uses up V.
  struct Cell {
    FixedArray<Matrix, 2> diagonal, exits, entries;  // D, U and V
    Matrix echo, gain;                               // R changes by their product
    Matrix coupling;                                 // c
  };

  /// `rank_of(j)` is the size of c in cell j. Each wall has so many unknowns of its `own`.
  LowRankChain(Index count, Index ports, Index own, std::invocable<Index> auto&& rank_of)
      : ports_(ports), far_(own), faces_(ports, 2 * (count + 3)), work_(ports, 2) {
    for (Index j = 0; j < count; ++j) {
      const Matrix column(ports, 1);
      const Matrix tall(ports, rank_of(j));
      const Matrix wide(rank_of(j), ports);
      cells.push_back({{column, column}, {tall, tall}, {wide, wide}, tall, wide, {wide.rows, 1}});
    }
    for (int s = 0; s < 2; ++s) {
      const auto size = [&](int side) { return side == s ? own : ports; };
      for (int a = 0; a < 2; ++a)
        walls[s][a] = {Matrix(size(a), size(0)), Matrix(size(a), size(1))};
    }
  }

  /// As in a Chain.
  View faces(int direction) { return (*faces_).from(direction * (cells.count() + 3)); }

  [[nodiscard]] Index bytes() const {
    return ports_ * Index{sizeof(Scalar)} * (6 * cells[0].gain.rows * cells.count() + 4 * ports_);
  }

  void factor() {
    // The right wall's own unknowns are eliminated first.
    FixedArray<Matrix, 2>& inner = walls[1][0];
    FixedArray<Matrix, 2>& beyond = walls[1][1];
    Matrix inverse = inverse_of(far_, [&](Index i, Index j) { return -(*beyond[1])(i, j); });
    of_far_load_ = product(inner[1], inverse);
    last_ = inner[0];
    add_product(*last_, of_far_load_, *beyond[0], ports_);

    Matrix reflection = last_;
    for (Index j = cells.count() - 1; j >= 0; --j) add(cells[j], reflection);
    factor_left_wall(reflection);
  }

  /// Turns the loads on the faces into the values.
  void solve() {
    const Index last = cells.count() + 1;
    const View x = faces(1).from(1);
    const View y = faces(0).from(1);
    const View rest = *work_;  // first s, and then x less the loads
    for (Index j = 0; Cell & cell : cells) {
      multiply(*cell.coupling, {}, *cell.entries[1], x.from(j), ports_, 1);
      pass(x.from(j + 1), x.from(j + 1), cell.diagonal[1], x.from(j));
      ++j;
    }
    add_product(faces(0).from(last), of_far_load_, faces(1).from(last + 1));
    multiply(rest, faces(0).from(last), *last_, faces(1).from(last), ports_, 1);
    faces(0).from(last).assign(rest, 1);
    for (Index j = cells.count() - 1; j >= 0; --j) {
      add_product(*cells[j].coupling, cells[j].entries[0], rest);
      pass(rest, y.from(j), cells[j].diagonal[0], rest);
      add_product(rest, cells[j].echo, *cells[j].coupling);
    }
    solve_left_wall(rest);
    for (Index j = 0; j <= cells.count(); ++j) {
      for (Index n = 0; n < x.height; ++n) x.set_pack(n, j, x.pack(n, j) + rest.pack(n, 0));
      if (j == cells.count()) break;
      add_product(*cells[j].coupling, cells[j].gain, rest);
      pass(rest, {}, cells[j].diagonal[1], rest);
      add_product(rest, cells[j].exits[1], *cells[j].coupling);
    }
    add_product(faces(0).from(last), last_, rest);
    for (Index j = cells.count() - 1; j >= 0; --j) {
      pass(y.from(j), y.from(j), cells[j].diagonal[0], y.from(j + 1));
      add_product(y.from(j), cells[j].exits[0], *cells[j].coupling);
    }
  }

  /// The caller fills these before it factors. A wall has the blocks of a link in a Chain.
  Buffer<Cell> cells;
  FixedArray<FixedArray<FixedArray<Matrix, 2>, 2>, 2> walls;

 private:
  static void add_product(const View& to, Matrix& a, const View& b, Index columns = 1) {
    multiply(to, to, *a, b, a.columns, columns);
  }
  static Matrix product(Matrix& a, Matrix& b) {
    Matrix result(a.rows, b.columns);
    multiply(*result, {}, *a, *b, a.columns, b.columns);
    return result;
  }
  static Matrix inverse_of(Index size, std::invocable<Index, Index> auto&& entry) {
    RefinedInverse<Scalar> equations(size);
    equations.factor(entry);
    Matrix result(size, size);
    for (Index j = 0; j < size; ++j)
      (*result).from(j).assign(equations.solve([&](Index i) { return i == j ? 1.0 : 0.0; }), 1);
    return result;
  }

  /// to = base + diagonal from, for one column. An empty base counts as zero.
  void pass(const View& to, const View& base, Matrix& diagonal, const View& from) const {
    const View d = *diagonal;
    for (Index n = 0; n < d.height; ++n) {
      const auto passed = entrywise<Scalar>(d.pack(n, 0), from.pack(n, 0));
      to.set_pack(n, 0, base.data == nullptr ? passed : base.pack(n, 0) + passed);
    }
  }

  /// c = gain x + G (V_1 x_loads + V_0 s),    G = (1 - V_0 R U_1)^-1,    R <- D_0 R D_1 + echo gain
  void add(Cell& cell, Matrix& reflection) const {
    const Index rank = cell.gain.rows;
    const View r = *reflection;
    Matrix returned = product(reflection, cell.exits[1]);
    Matrix bounces = product(cell.entries[0], returned);
    subtract_from_identity(*bounces, rank);
    Matrix inverse = inverse_of(rank, [&](Index i, Index j) { return (*bounces)(i, j); });
    for (Index n = 0; n < rank; ++n)
      pass((*cell.echo).from(n), (*cell.exits[0]).from(n), cell.diagonal[0], (*returned).from(n));
    for (Matrix& entries : cell.entries.entries) entries = product(inverse, entries);
    for (Index j = 0; j < ports_; ++j) {
      const Scalar factor = (*cell.diagonal[1])(j, 0);
      for (Index n = 0; n < r.height; ++n) r.set_pack(n, j, scaled(factor, r.pack(n, j)));
    }
    multiply(*cell.gain, *cell.entries[1], *cell.entries[0], r, ports_, ports_);
    for (Index j = 0; j < ports_; ++j) pass(r.from(j), {}, cell.diagonal[0], r.from(j));
    add_product(r, cell.echo, *cell.gain, ports_);
  }

  /// Its own unknowns are solved for last, as in a Chain. Most walls send nothing back.
  void factor_left_wall(Matrix& reflection) {
    auto& [beyond, inner] = walls[0].entries;
    of_unknowns_ = inner[0];
    returns_ = {};
    if (std::any_of((*inner[1]).column(0), (*inner[1]).column(ports_),
                    [](double entry) { return entry != 0; })) {
      Matrix bounces = product(inner[1], reflection);
      subtract_from_identity(*bounces, ports_);
      invert(*bounces, ports_);
      of_unknowns_ = product(bounces, inner[0]);
      returns_ = product(bounces, inner[1]);
    }
    residuals_ = product(beyond[1], reflection);
    Matrix equations = beyond[0];
    add_product(*equations, residuals_, *of_unknowns_, far_);
    closure_ = RefinedInverse<Scalar>(far_);
    closure_.factor([&](Index i, Index j) { return -(*equations)(i, j); });
  }

  /// Turns s on the first face into x there, less its load.
  void solve_left_wall(const View& values) {
    const View x = (*work_).from(1);
    const View residual = faces(0);
    add_product(residual, walls[0][0][1], values);
    std::fill(x.column(0), x.column(1), 0.0);
    if (returns_.rows > 0) add_product(x, returns_, values);
    add_product(residual, residuals_, x);
    multiply(values, x, *of_unknowns_, closure_.solve([&](Index i) { return residual(i, 0); }),
             far_, 1);
  }

  Index ports_, far_;
  Matrix faces_, work_;
  Matrix last_, of_far_load_;  // R of the right wall, and s for a load on its far side
  Matrix returns_, of_unknowns_, residuals_;  // of the left wall
  RefinedInverse<Scalar> closure_;
};

}  // namespace micromacro::detail
