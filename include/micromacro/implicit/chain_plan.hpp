#pragma once

#include "micromacro/core/fixed_array.hpp"
#include "micromacro/core/layout.hpp"

namespace micromacro::detail {

/// A matrix in the chain's store: the register at which it starts, and its size.
struct Stored {
  Index at, rows, columns;
};

/// Some links in a row, seen from outside: block [a][b] takes what enters by side b to what leaves
/// by side a, where 0 is the left.
using Blocks = FixedArray<FixedArray<Stored, 2>, 2>;

/// Two pieces that meet on a face, and the whole that they make. One join serves `count` such pairs
/// that lie side by side.
struct Join {
  Blocks left, right, whole;
  Stored inverse;
  FixedArray<Stored, 2> gain;  // from what enters by each side to what goes left through the middle
  Stored echo;                 // from that to what leaves by the right
  Index first, middle, last;   // the faces of the first pair
  Index count;
};

/// The order in which links are joined into one piece, and where each matrix is stored.
///
/// The links are the cells, and the two walls unless the slab is a ring. A strip is built up from a
/// wall if it has one, which halves the work since a wall has few ports on its far side. A run of
/// equal cells is first paired off again and again, so that its matrices grow only as the logarithm
/// of its length.
class ChainPlan {
 public:
  /// The ports in each direction between two cells, between a cell and a wall, and beyond a wall.
  struct PortCounts {
    Index face, wall, beyond;
  };

  ChainPlan() = default;

  /// `repeats[j]` says that cell j equals the one before it.
  ChainPlan(const Layout& layout, const Buffer<std::uint8_t>& repeats, bool is_ring,
            PortCounts ports, Index per_register)
      : leaves(layout.cells()),
        joins(layout.strips() + 1),
        cells_(layout.cells()),
        shift_(is_ring ? 0 : 1),
        ports_(ports),
        per_register_(per_register) {
    FixedArray<std::optional<Piece>, 2> ends;
    for (int s = 0; s < 2 && !is_ring; ++s) {
      const Index first = s * (last_face() - 1);
      walls[s] = reserve_blocks(ports_on(first), ports_on(first + 1), s == 0);
      ends[s] = {walls[s], first, first + 1};
    }
    std::optional<Piece> all;
    for (int strip = layout.strips() - 1; strip >= 0; --strip) {
      const Index first = layout.first_cell(strip);
      const Index last = layout.first_cell(strip + 1);
      if (first == last) continue;
      const bool from_left = first == 0 && last < cells_;
      std::optional<Piece> built;
      if (from_left || last == cells_) built.swap(ends[from_left ? 0 : 1]);
      add_strip(joins[strip], repeats, from_left ? first : last, from_left ? last : first, built);
      attach(joins.back(), *built, all);
    }
    if (ends[0]) attach(joins.back(), *ends[0], all);
    whole = all->blocks;
  }

  [[nodiscard]] bool is_ring() const { return shift_ == 0; }
  /// The face on the left of a cell.
  [[nodiscard]] Index face_of(Index cell) const { return cell + shift_; }
  [[nodiscard]] Index last_face() const { return cells_ + 2 * shift_; }
  [[nodiscard]] Index ports_on(Index face) const {
    const Index depth = std::min(face, last_face() - face);
    if (is_ring() || depth > 1) return ports_.face;
    return depth == 1 ? ports_.wall : ports_.beyond;
  }
  [[nodiscard]] Index most_ports() const { return std::max(ports_.wall, ports_.beyond); }

  Buffer<Blocks> leaves;  // of each cell that starts a run; the others have no rows
  FixedArray<Blocks, 2> walls{};
  Buffer<Buffer<Join>> joins;  // those of each strip, and last those between the strips
  Blocks whole{};
  FixedArray<Index, 2> sizes{};  // of the store, after and before its origin

 private:
  enum Pass : int { up, down };
  struct Piece {
    Blocks blocks;
    Index first, last;
    bool is_unique = false;  // so that the whole may overwrite its reflection to the outside
  };

  /// What is read on the way up is stored in that order, and what is read on the way down in the
  /// reverse. Each pass then streams through memory, which is what limits a mesh of unequal cells.
  Stored reserve(Pass pass, Index rows, Index columns) {
    const auto registers = [&](Index count) { return (count + per_register_ - 1) / per_register_; };
    const Index size = registers(rows * (columns - 1)) + registers(rows);
    sizes[pass] += size;
    return {pass == up ? sizes[up] - size : -sizes[down], rows, columns};
  }
  /// For a piece that will be on the left or on the right of its join.
  Blocks reserve_blocks(Index a, Index b, bool on_left, const Stored* first = nullptr,
                        const Stored* last = nullptr) {
    return {{{first != nullptr ? *first : reserve(up, a, a), reserve(on_left ? up : down, a, b)},
             {reserve(on_left ? down : up, b, a), last != nullptr ? *last : reserve(down, b, b)}}};
  }

  /// Takes the cells between two edges of the mesh, a run at a time.
  void add_strip(Buffer<Join>& list, const Buffer<std::uint8_t>& repeats, Index from, Index to,
                 std::optional<Piece>& built) {
    const Index step = to > from ? 1 : -1;
    for (Index edge = from + step; from != to; edge += step) {
      if (edge != to && repeats[edge] != 0) continue;
      const Index ports = std::max(ports_on(face_of(from)), ports_on(face_of(edge)));
      const Blocks leaf = reserve_blocks(ports, ports, step < 0);
      leaves[std::min(from, edge)] = leaf;
      add_run(list, leaf, face_of(from), face_of(edge), built);
      from = edge;
    }
  }

  void add_run(Buffer<Join>& list, const Blocks& leaf, Index from, Index to,
               std::optional<Piece>& built) {
    const Index step = to > from ? 1 : -1;
    const bool is_single = from + step == to;
    const auto take = [&](const Blocks& part, Index length) {
      const Index next = from + step * length;
      attach(list, {part, std::min(from, next), std::max(from, next), is_single}, built);
      from = next;
    };
    // A cell at a wall has more ports than its equals.
    if (ports_on(from) != ports_.face) take(leaf, 1);
    const Index end = ports_on(to) != ports_.face && from != to ? to - step : to;
    Blocks part = leaf;
    Index length = 1;
    // Doubling costs as much as two or three single joins, so it pays above 4 parts (cost only).
    for (Index count = step * (end - from); count > 4; count /= 2, length *= 2) {
      if (count % 2 == 1) take(part, length);
      const Index middle = std::min(from, end) + length;
      list.push_back(
          join({part, middle - length, middle}, {part, middle, middle + length}, count / 2));
      part = list.back().whole;
    }
    while (from != end) take(part, length);
    if (from != to) take(leaf, 1);
  }

  /// Joins a piece to whichever side of `built` it touches.
  void attach(Buffer<Join>& list, const Piece& piece, std::optional<Piece>& built) {
    if (built) {
      list.push_back(piece.last == built->first ? join(piece, *built, 1) : join(*built, piece, 1));
    }
    built = built ? Piece{list.back().whole, list.back().first, list.back().last} : piece;
    built->is_unique = false;
  }

  Join join(const Piece& left, const Piece& right, Index count) {
    const Index a = ports_on(left.first);
    const Index m = ports_on(left.last);
    const Index b = ports_on(right.last);
    return {.left = left.blocks,
            .right = right.blocks,
            .whole =
                reserve_blocks(a, b, right.is_unique, left.is_unique ? &left.blocks[0][0] : nullptr,
                               right.is_unique ? &right.blocks[1][1] : nullptr),
            .inverse = reserve(up, m, m),
            .gain = {reserve(down, m, a), reserve(down, m, b)},
            .echo = reserve(up, b, m),
            .first = left.first,
            .middle = left.last,
            .last = right.last,
            .count = count};
  }

  Index cells_ = 0;
  Index shift_ = 0;
  PortCounts ports_{};
  Index per_register_ = 1;
};

}  // namespace micromacro::detail
