#pragma once

#include "micromacro/layers/layered_slab.hpp"

namespace micromacro::detail {

/// width = thickness / 2^scale
///
/// The points at which a profile is found. Doubling has made every half, quarter and so on of a
/// sublayer, so f in the middle of such a piece follows from what enters it. Pieces are halved
/// until they are as fine as a given mesh, and twice more, which gives each cell five points.
class Subdivision {
 public:
  /// Finds the point `middle` from those at the ends of a piece.
  struct Split {
    int scale;
    Index left, middle, right;
  };
  /// The points and the splits of a sublayer. A split comes after those that give its ends.
  struct Part {
    Index first_point, last_point, first_split, end_split;
    int scales;
  };

  /// With no mesh there are no points, and each sublayer is a cell.
  Subdivision(const LayeredSlab& slab, const std::optional<Mesh>& wanted)
      : edges{slab.edges.front()} {
    for (const Sublayer& layer : slab.sublayers) {
      first_cells.push_back(std::ssize(edges) - 1);
      if (wanted) {
        parts.push_back({points, 0, splits.count(), 0, 0});
        parts.back().last_point = halve(layer, *wanted, 0, 0, points, -1);
        parts.back().end_split = splits.count();
        points = parts.back().last_point + 1;
        edges.pop_back();
      }
      edges.push_back(layer.to);
    }
    first_cells.push_back(std::ssize(edges) - 1);
  }

  /// The Legendre modes in each cell of the quartics through the values at the points.
  [[nodiscard]] Eigen::MatrixXd modes(std::invocable<Index> auto&& value) const {
    Eigen::MatrixXd result(5, std::ssize(edges) - 1);
    for (Index j = 0; const Part& part : parts) {
      for (Index p = part.first_point; p < part.last_point; p += 4, ++j) {
        const FixedArray<double, 5> f{value(p), value(p + 1), value(p + 2), value(p + 3),
                                      value(p + 4)};
        const double outer = (f[0] + f[4]) / 2;
        const double inner = (f[1] + f[3]) / 2;
        result(0, j) = (7 * outer + 32 * inner + 6 * f[2]) / 45;
        result(4, j) = 32 * (outer - 4 * inner + 3 * f[2]) / 105;
        result(2, j) = outer - result(0, j) - result(4, j);
        result(3, j) = 4 * (f[4] - f[0] - 2 * (f[3] - f[1])) / 15;
        result(1, j) = (f[4] - f[0]) / 2 - result(3, j);
      }
    }
    return result;
  }

  std::vector<double> edges;
  Buffer<Index> first_cells;  // of each sublayer, and then the number of cells
  Buffer<Part> parts;
  Buffer<Split> splits;
  Index points = 0;

 private:
  /// Whether a piece is wider than some cell under it, by more than a round 30%.
  static bool is_too_wide(const Mesh& wanted, double from, double to) {
    const double margin = wanted.rounding();
    for (Index j = wanted.locate(from + margin); j < wanted.cells() && wanted.edge(j) < to - margin;
         ++j) {
      if (to - from > 1.3 * wanted.width(j)) return true;
    }
    return false;
  }

  /// The piece begins at that share of the sublayer and at that point. Returns its last point.
  /// Within a cell, `halvings` are still to come; above one it is negative.
  Index halve(const Sublayer& layer, const Mesh& wanted, int scale, double start, Index left,
              int halvings) {
    if (halvings == 0) return left + 1;
    const double share = std::ldexp(1.0, -scale);
    const double end = std::lerp(layer.from, layer.to, start + share);
    if (halvings < 0 && !is_too_wide(wanted, std::lerp(layer.from, layer.to, start), end)) {
      halvings = 2;
      edges.push_back(end);
    }
    parts.back().scales = std::max(parts.back().scales, scale + 1);
    const Index place = splits.count();
    splits.push_back({});
    const Index middle = halve(layer, wanted, scale + 1, start, left, halvings - 1);
    const Index right = halve(layer, wanted, scale + 1, start + share / 2, middle, halvings - 1);
    splits[place] = {scale, left, middle, right};
    return right;
  }
};

}  // namespace micromacro::detail
