#pragma once

#include "micromacro/core/buffer.hpp"
#include "micromacro/core/fixed_array.hpp"
#include "micromacro/core/layout.hpp"

namespace micromacro::detail {

/// x[j+1] = x0[j] + t[j] x[j] - r[j] y[j+1],    y[j] = y0[j] + a[j] x[j] + u[j] y[j+1]
///
/// A tridiagonal system for two values on each face of a mesh, given x on the first face and y on
/// the last. Elimination from the right gives y[j] = Y[j] x[j] + z[j], which leaves
/// one first-order recurrence for z and one for x. Both run in all lanes at once.
class LaneTridiagonal {
 public:
  struct Cell {
    Lanes t, u, r, a;
  };
  /// Before solve(), a cell's x0 and y0. After it, the x on its left and the y on its right.
  struct Faces {
    Lanes x, y;
  };
  struct Ends {
    double x, y;
  };

  explicit LaneTridiagonal(const Layout& layout)
      : layout_(layout), rows_(layout.rows()), strips_(layout.strips()) {}

  void set_row(Index row, const Cell& cell) {
    rows_[row] = {{cell.u, cell.t}, cell.r, cell.a, Lanes{}};
  }

  /// Call after set_row() on every row.
  void factor() {
    double admittance = 0;  // Y. With t = u it is a sum of positive terms, and keeps its digits.
    for (int strip = layout_.strips() - 1; strip >= 0; --strip) {
      for (int lane = lane_count - 1; lane >= 0; --lane) {
        for (Index i = layout_.last_row(strip); i >= layout_.first_row(strip); --i) {
          Row& row = rows_[i];
          const double a = get(row.admittance, lane);
          const double both = get(row.pass[0], lane) * get(row.pass[1], lane);
          set(row.admittance, lane, admittance);
          admittance = a + both * admittance / (1 + get(row.resistance, lane) * admittance);
        }
      }
      Passes pass{splat(1), splat(1)};
      for (Index i = layout_.first_row(strip); i <= layout_.last_row(strip); ++i) {
        Row& row = rows_[i];
        row.pivot = 1.0 / (1.0 + row.resistance * row.admittance);
        row.pass = row.pivot * row.pass;
        pass = {pass[0] * row.pass[0], pass[1] * row.pass[1]};
      }
      strips_[strip] = {
          pass, std::max(reach(layout_.first_row(strip), 1), reach(layout_.last_row(strip), -1))};
    }
    admittance_ = admittance;
  }

  /// Takes x on the first face and y on the last; returns x on the last and y on the first.
  Ends solve(const Buffer<Faces>& loads, Ends given, Buffer<Faces>& faces) {
    const double z = scan<-1>(
        given.y,
        [&](Index i) { return loads[i].y + rows_[i].pass[0] * rows_[i].admittance * loads[i].x; },
        [&](Index i, Lanes right, Lanes /*left*/) { faces[i].y = right; });
    const double x = scan<1>(
        given.x,
        [&](Index i) { return rows_[i].pivot * (loads[i].x - rows_[i].resistance * faces[i].y); },
        [&](Index i, Lanes left, Lanes right) {
          faces[i] = {left, faces[i].y + rows_[i].admittance * right};
        });
    return {x, admittance_ * given.x + z};
  }

 private:
  using Passes = FixedArray<Lanes, 2>;  // to the left and to the right
  struct Row {
    Passes pass;
    Lanes resistance, admittance, pivot;
  };
  struct Strip {
    Passes pass;
    Index reach;
    Lanes entering{};  // the values that a scan starts from
  };

  /// The number of rows, from one end of a strip, beyond which nothing gets through to that end.
  [[nodiscard]] Index reach(Index row, int direction) const {
    Index rows = 0;
    for (Lanes pass = splat(1); rows < layout_.depth() && !(sum(magnitude(pass)) < 1e-20); ++rows) {
      pass *= rows_[row + direction * rows].pass[direction > 0 ? 0 : 1];
    }
    return rows;
  }

  /// Runs value <- pass * value + term(row) through the mesh and calls keep(row, before, after).
  /// A first sweep from zero finds what each stretch adds, and so the value that it starts from.
  template <int Direction>
  [[nodiscard]] double scan(double value, std::invocable<Index> auto term,
                            std::invocable<Index, Lanes, Lanes> auto keep) {
    constexpr int way = Direction > 0 ? 1 : 0;
    const Index depth = layout_.depth();
    const auto first = [&](int strip) {
      return Direction > 0 ? layout_.first_row(strip) : layout_.last_row(strip);
    };
    for (int s = 0; s < layout_.strips(); ++s) {
      const int strip = Direction > 0 ? s : layout_.strips() - 1 - s;
      Lanes added{};
      for (Index n = depth - strips_[strip].reach, i = first(strip) + Direction * n; n < depth;
           ++n, i += Direction) {
        added = rows_[i].pass[way] * added + term(i);
      }
      Lanes entering{};
      MICROMACRO_UNROLL
      for (int l = 0; l < lane_count; ++l) {
        const int lane = Direction > 0 ? l : lane_count - 1 - l;
        set(entering, lane, value);
        value = get(strips_[strip].pass[way], lane) * value + get(added, lane);
      }
      strips_[strip].entering = entering;
    }
    layout_.for_each_strip([&](int strip) {
      Lanes before = strips_[strip].entering;
      for (Index n = 0, i = first(strip); n < depth; ++n, i += Direction) {
        const Lanes after = rows_[i].pass[way] * before + term(i);
        keep(i, before, after);
        before = after;
      }
    });
    return value;
  }

  Layout layout_;
  Buffer<Row> rows_;
  Buffer<Strip> strips_;
  double admittance_ = 0;
};

}  // namespace micromacro::detail
