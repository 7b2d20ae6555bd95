#pragma once

#include <concepts>
#include <vector>

namespace micromacro::detail {

/// l_k(x) = prod over j != k of (x - x_j) / (x_k - x_j),    x_j = node(j), j < count
///
/// The weight of node k in the polynomial through all of them.
template <std::signed_integral Count>
constexpr double lagrange_weight(Count k, Count count, double x, std::invocable<Count> auto node) {
  double weight = 1;
  for (Count j = 0; j < count; ++j) weight *= j == k ? 1 : (x - node(j)) / (node(k) - node(j));
  return weight;
}

/// Of points whose offsets ascend, keeps `most` about the offset 0: half on each side, where there
/// are so many.
template <class Point, class Offset>
  requires std::invocable<Offset, const Point&>
void keep_nearest(std::vector<Point>& points, std::size_t most, Offset offset) {
  while (points.size() > most)
    points.erase(offset(points[most / 2]) < 0 ? points.begin() : points.end() - 1);
}

}  // namespace micromacro::detail
