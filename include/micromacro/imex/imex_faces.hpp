#pragma once

#include "micromacro/discrete/stage.hpp"

namespace micromacro::detail {

/// A value on the left faces of a row of cells, [0], and one on the right faces, [1].
using PerFace = FixedArray<Lanes, 2>;

/// eps (J - (J_left + J_right) / 2 - E_left + E_right) = <|v|> (rho_left - rho_right) / 2
///
/// The upwind faces of an IMEX stage, where E = <|v| g> / 2 and the traces are the two cells' own.
/// Each is two upwind walls back to back. Only the rows that have such a face pay for them.
class ImexFaces {
 public:
  struct Row {
    Index row;
    PerFace is_upwind{};  // 1 or 0
    PerFace own{};        // the traces of the beta-weighted rho
    PerFace jump{};       // the neighbour's trace less the own one, on an upwind face
    PerFace even{};       // E, weighted as the current is
  };

  explicit ImexFaces(const Discretisation& slab) : index_(slab.layout.rows(), -1) {
    const Index cells = slab.layout.cells();
    for (Index j = 0; j < cells; ++j) {
      if (!slab.is_upwind(j)) continue;
      const Face face{mark(slab, (j + cells - 1) % cells, 1), mark(slab, j, 0)};
      if (j % slab.layout.depth() == 0) across_.push_back(face);
    }
  }

  /// Null if the row has no upwind face.
  [[nodiscard]] const Row* find(Index row) const {
    return index_[row] < 0 ? nullptr : &rows_[index_[row]];
  }
  [[nodiscard]] Index index(Index row) const { return index_[row]; }
  [[nodiscard]] Index count() const { return rows_.count(); }

  /// Takes what it needs from the old levels. Call it before one is overwritten.
  template <int Order>
  void gather(const Discretisation& slab, const StageTask& task) {
    for (Row& at : rows_) {
      at.own = traces(weighted<Order>(task.terms, &Term::beta, &Level::density, at.row));
      if (task.partition.current) continue;
      Modes<Order> even{};
      for (const Term& term : task.terms)
        even = even +
               term.beta * even_current<Order>(slab, term.level->micro, term.level->mean, at.row);
      at.even = traces(even);
    }
    for (Row& at : rows_) {
      if (at.row == 0 || index_[at.row - 1] < 0) continue;
      Row& before = rows_[index_[at.row - 1]];
      at.jump[0] = at.is_upwind[0] * (before.own[1] - at.own[0]);
      before.jump[1] = before.is_upwind[1] * (at.own[0] - before.own[1]);
    }
    for (const auto& [left, right] : across_) {
      const double step =
          get(rows_[left.row].own[1], left.lane) - get(rows_[right.row].own[0], right.lane);
      set(rows_[left.row].jump[1], left.lane, -step);
      set(rows_[right.row].jump[0], right.lane, step);
    }
  }

  /// Takes E of one row from the new g, where the current is implicit.
  template <int Order>
  MICROMACRO_INLINE void set_even(Index row, const Modes<Order>& even) {
    rows_[index_[row]].even = traces(even);
  }

 private:
  /// The cells on the two sides of a face, by their index in rows_.
  struct Face {
    Place left, right;
  };

  Place mark(const Discretisation& slab, Index cell, int side) {
    const Place at = slab.layout.place(cell);
    if (index_[at.row] < 0) {
      index_[at.row] = rows_.count();
      rows_.push_back({at.row});
    }
    set(rows_[index_[at.row]].is_upwind[side], at.lane, 1);
    return {index_[at.row], at.lane};
  }

  template <int Order>
  MICROMACRO_INLINE static PerFace traces(const Modes<Order>& u) {
    return {left_trace(u), right_trace(u)};
  }

  Buffer<Index> index_;
  Buffer<Row> rows_;
  Buffer<Face> across_;  // those between two stretches, whose cells are not in adjacent rows
};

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
