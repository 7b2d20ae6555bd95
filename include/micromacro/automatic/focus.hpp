#pragma once

#include <numeric>

#include "micromacro/core/fixed_array.hpp"
#include "micromacro/space/mesh.hpp"

// Meshes whose cells are small only where the outputs need that.
namespace micromacro::detail {

/// A front at an output time, and the length of which the cells there are to be a share.
struct StandingFront {
  double x;
  bool is_rightward;
  double scale;
};

/// h(x) <= width + growth |x - front|
struct Focus {
  Focus(const StandingFront& front, double cell, double behind, double ahead)
      : x(front.x),
        width(cell),
        growth{front.is_rightward ? behind : ahead, front.is_rightward ? ahead : behind} {}

  double x, width;
  FixedArray<double, 2> growth;  // to its left, and to its right
};

inline double widest_at(double x, const std::vector<Focus>& foci) {
  double widest = infinity;
  for (const Focus& focus : foci)
    widest =
        std::min(widest, focus.width + focus.growth[x < focus.x ? 0 : 1] * std::abs(x - focus.x));
  return widest;
}

/// Edges on the `fixed` places, which include both ends. Between those, each cell takes an equal
/// share of the integral of 1 / h, where h = width_at(x, the width that `mesh` has there).
Mesh remeshed(const Mesh& mesh, std::vector<double> fixed,
              std::invocable<double, double> auto&& width_at) {
  std::ranges::sort(fixed);
  std::vector<double> edges{fixed[0]};
  Index j = 0;
  for (auto end = fixed.begin() + 1; end != fixed.end(); edges.push_back(*end++)) {
    std::vector<double> x{end[-1]};
    std::vector<double> cells{0};  // from there to each x
    while (x.back() < *end) {
      const double from = x.back();
      while (j + 1 < mesh.cells() && mesh.edge(j + 1) <= from) ++j;
      const double to =
          std::min({from + width_at(from, mesh.width(j)) / 4, mesh.edge(j + 1), *end});
      x.push_back(to > from ? to : *end);
      cells.push_back(cells.back() +
                      (x.back() - from) / width_at(std::midpoint(from, to), mesh.width(j)));
    }
    const auto count = static_cast<Index>(std::ceil(cells.back() - 0.01));
    for (Index n = 1; n < count; ++n) {
      const double wanted = static_cast<double>(n) * cells.back() / static_cast<double>(count);
      const auto after = std::ranges::lower_bound(cells, wanted);
      const auto place = x.begin() + (after - cells.begin());
      edges.push_back(std::lerp(place[-1], *place, (wanted - after[-1]) / (*after - after[-1])));
    }
  }
  return Mesh(edges);
}

/// What a coarse solve has seen of waves whose speed no formula gives.
struct Survey {
  struct Rule {
    double front;   // the cells there, as a share of its scale
    double growth;  // of the cells with their distance from a front
    double widest;  // as a share of the stretch that they are in
    double quiet;   // their growth with the distance from the nearest stretch
  };

  [[nodiscard]] Mesh applied_to(const Mesh& mesh, const std::vector<double>& interfaces,
                                const Rule& rule, double thinnest) const {
    std::vector<Focus> foci;
    foci.reserve(fronts.size());
    for (const StandingFront& front : fronts)
      foci.emplace_back(front, std::max(rule.front * front.scale, thinnest), rule.growth,
                        rule.growth);
    return remeshed(mesh, interfaces, [&](double x, double usual) {
      const double focused = widest_at(x, foci);
      double width = infinity;
      for (const auto& [from, to] : stretches) {
        const double inside =
            to > from ? std::min({usual, focused, rule.widest * (to - from)}) : usual;
        width = std::min(width, std::max(inside, rule.quiet * std::max(from - x, x - to)));
      }
      return std::max(width, std::min(usual, thinnest));
    });
  }

  std::vector<StandingFront> fronts;
  /// Where anything has changed by the last output; none if nothing is known. One of no length is
  /// a place that keeps its usual cells.
  std::vector<std::pair<double, double>> stretches;
};

}  // namespace micromacro::detail
