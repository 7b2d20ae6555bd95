#pragma once

#include <numeric>

#include "micromacro/velocity/quadrature.hpp"

// An index is that of the slab over that outside.

namespace micromacro {
namespace detail {

inline constexpr double least_index = 0.01;
inline constexpr double most_index = 100;

inline void require_index(const char* name, double index) {
  require_between(name, index, least_index, most_index);
}

inline void require_cosine(const char* name, double cosine) {
  if (cosine > 0 && cosine <= 1) return;
  refuse({name, " = ", cosine, " is not allowed: it must be above 0 and at most 1"});
}

/// Snell's law: the cosine outside of a ray with that cosine inside, or 0 if it cannot leave. With
/// the reciprocal index it goes the other way.
inline double refracted(double index, double cosine) {
  if (index == 1) return cosine;
  return std::sqrt(std::max(0.0, 1 - index * index * (1 - cosine) * (1 + cosine)));
}

/// The share of unpolarised light that gets through, either way, by its cosine inside.
inline double fresnel_transmission(double index, double inner) {
  if (index == 1) return 1;
  const double outer = refracted(index, inner);
  if (outer == 0) return 0;
  const double across = index * inner + outer;
  const double along = inner + index * outer;
  return 2 * index * inner * outer * (1 / (across * across) + 1 / (along * along));
}

/// Shares nodes among the pieces between these cosines, by their angles. A piece that does not
/// crowd needs fewer. A narrow one still gets a fair share, or its error would stay as the set
/// grows.
inline std::vector<Index> share_nodes(const std::vector<double>& cuts, Index total,
                                      bool is_first_plain) {
  std::vector<double> needs;
  for (std::size_t n = 1; n < cuts.size(); ++n) {
    const double angle =
        (n == 1 && is_first_plain ? 0.75 : 1) * (std::asin(cuts[n]) - std::asin(cuts[n - 1]));
    needs.push_back(std::max(angle, 1.1 / static_cast<double>(cuts.size() - 1)));
  }
  const double whole = std::accumulate(needs.begin(), needs.end(), 0.0);
  std::vector<Index> counts(needs.size());
  for (std::size_t n = 0; n < needs.size(); ++n)
    counts[n] = std::max<Index>(2, std::lround(static_cast<double>(total) * needs[n] / whole));
  *std::max_element(counts.begin(), counts.end()) +=
      total - std::accumulate(counts.begin(), counts.end(), Index{0});
  return counts;
}

/// split_gauss(). If it `grazes`, the trapped directions crowd toward 0 too. Without that, a thin
/// layer has an error that stays the same until some ordinate is as flat as the layer is thin.
inline Quadrature split_rule(Index ordinates, double left_index, double right_index, bool grazes) {
  require_index("split_gauss: index", left_index);
  require_index("split_gauss: index", right_index);
  const double low = refracted(1 / std::min(left_index, right_index), 0);
  const double high = refracted(1 / std::max(left_index, right_index), 0);
  std::vector<double> cuts{0, low, high, 1};
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  if (ordinates < 12 || ordinates > limits::ordinates || ordinates % 2 != 0) {
    refuse({"split_gauss: ordinates = ", ordinates, " is not allowed: it must be even, from 12 to ",
            limits::ordinates});
  }
  const std::vector<Index> counts = share_nodes(cuts, ordinates / 2, low > 0 && !grazes);
  std::vector<double> nodes;
  std::vector<double> weights;
  for (std::size_t n = 1; n < cuts.size(); ++n) {
    const double width = cuts[n] - cuts[n - 1];
    const bool crowds = n > 1 || low == 0 || grazes;
    for (const auto& [y, weight] : gauss_rule(counts[n - 1])) {
      const double s = (1 + y) / 2;
      nodes.push_back(cuts[n - 1] + width * (crowds ? s * s : s));
      weights.push_back(width * weight * (crowds ? s : 0.5));
    }
  }
  for (Index i = 0; i < ordinates / 2; ++i) {
    nodes.insert(nodes.begin(), -nodes.begin()[2 * i]);
    weights.insert(weights.begin(), double{weights.begin()[2 * i]});
  }
  return {nodes, weights};
}

}  // namespace detail

/// Ordinates for a slab with these indices at its two walls. f jumps at the critical cosine of each
/// wall, and has a square root above it. So each half is split there into Gauss rules, which crowd
/// toward that cosine as those of grazing_gauss() do toward 0.
inline Quadrature split_gauss(Index ordinates, double left_index, double right_index) {
  return detail::split_rule(ordinates, left_index, right_index, false);
}

/// The same with one index at both walls.
inline Quadrature split_gauss(Index ordinates, double index) {
  return split_gauss(ordinates, index, index);
}

}  // namespace micromacro
