#pragma once

#include "micromacro/space/range.hpp"

// The steep fronts of a profile of T or of e, which no polynomial follows.
namespace micromacro::detail {

/// Calls visit(j, way) where the cells' means fall by half from cell j to cell j + 2 way, and from
/// at least 0.3 of the largest. Both are round figures. It looks at the cells from `first` to
/// `last`.
void for_each_front(const Eigen::MatrixXd& modes, Index first, Index last,
                    std::invocable<Index, Index> auto&& visit) {
  const double least = 0.3 * modes.row(0).maxCoeff();
  for (const Index way : {1, -1}) {
    for (Index j = way > 0 ? first : last; j + 2 * way >= first && j + 2 * way <= last; j += way) {
      if (!(modes(0, j) > least && modes(0, j + 2 * way) < modes(0, j) / 2)) continue;
      visit(j, way);
      j += 2 * way;
    }
  }
}

/// Makes a polynomial fall all the way through its cell, from at most `top` to at least `bottom`.
/// It keeps its mean, and returns the value that it ends with.
inline double make_falling(CellModes& modes, int order, double top, double bottom) {
  const auto at = [&](double y) {
    double value = 0;
    Legendre basis(y);
    for (int i = 0; i < order; ++i, basis.raise()) value += modes[i] * basis.value();
    return value;
  };
  bool falls = true;
  for (int n = -16; n < 16; ++n) falls &= at((n + 1) / 16.0) <= at(n / 16.0);
  if (!falls) {
    const double slope = std::min(modes[1], 0.0);
    modes = {modes[0], slope, std::clamp(modes[2], slope / 3, -slope / 3)};
  }
  const double share = std::min({1.0, quotient(std::max(top - modes[0], 0.0), at(-1) - modes[0]),
                                 quotient(std::max(modes[0] - bottom, 0.0), modes[0] - at(1))});
  for (int i = 1; i < order; ++i) modes[i] *= share;
  return at(1);
}

/// Takes the ripples out of the five cells about each front, as far as their means fall.
inline void smooth_fronts(Eigen::MatrixXd& modes, Index first, Index last) {
  const auto order = static_cast<int>(modes.rows());
  for_each_front(modes, first, last, [&](Index hot, Index way) {
    double top = infinity;
    for (Index j = std::clamp(hot - 2 * way, first, last); j != hot + 3 * way; j += way) {
      // It stays clear of 0, so that no rounding makes it negative.
      const double bottom = std::max(j + way < first || j + way > last ? 0 : modes(0, j + way),
                                     1e-9 * std::abs(modes(0, j)));
      if (bottom > modes(0, j)) continue;
      CellModes cell{};
      for (int i = 0; i < order; ++i) cell[i] = (way > 0 ? 1 : parity(i)) * modes(i, j);
      top = make_falling(cell, order, top, bottom);
      for (int i = 0; i < order; ++i) modes(i, j) = (way > 0 ? 1 : parity(i)) * cell[i];
    }
  });
}

}  // namespace micromacro::detail
