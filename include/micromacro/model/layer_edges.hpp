#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "micromacro/core/errors.hpp"
#include "micromacro/core/limits.hpp"

// Where layers lie, when some have no thickness or are too thin for the rounding of x.
namespace micromacro {

/// The thinnest layer that gets cells, in a slab with its walls at these x: 8 times the rounding of
/// a mesh.
inline double least_thickness(double left, double right) {
  return 64 * detail::round_off * std::max(std::abs(left), std::abs(right));
}

namespace detail {

/// x at both ends of each layer. One that is thinner than least_thickness() gets no width, and
/// leaves its place to a neighbour.
inline std::vector<double> edges_of(double origin, const std::vector<double>& thicknesses) {
  std::vector<double> x{origin};
  for (const double thickness : thicknesses) x.push_back(x.back() + thickness);
  const double end = x.back();
  const double least = least_thickness(origin, end);
  std::size_t last = 0;  // the end of the last layer with a width
  for (std::size_t i = 0; i < thicknesses.size(); ++i) {
    // The difference of two depths may be rounded to less than 0.
    if (thicknesses[i] < -least) {
      refuse({"layers[", i, "].thickness = ", thicknesses[i],
              " is not allowed: it must be at least 0"});
    }
    const bool has_width = thicknesses[i] >= least && x[i + 1] > x[i];
    if (has_width) last = i + 1;
    if (!has_width) x[i + 1] = x[i];
  }
  if (last == 0 || !(end > x[last - 1]) || !is_finite(end)) {
    refuse({"layers from x = ", origin, " to ", end,
            " are not allowed: their ends must be finite, ",
            "and some layer must have a thickness that the rounding of x does not lose"});
  }
  std::fill(x.begin() + static_cast<std::ptrdiff_t>(last), x.end(), end);
  return x;
}

/// Refuses layer i of that thickness if its width between the edges is another, and that matters.
/// `scale` is the length of it that does: its mean free path, or that which would hold all the
/// `what` of the slab.
inline void require_width(const std::vector<double>& edges, std::size_t i, double thickness,
                          double scale, const char* what) {
  const double width = edges[i + 1] - edges[i];
  // A layer that is left out must not show at the finest accuracy of a goal. The others may change
  // by as much as data in single precision.
  const double share = width > 0 ? 1e-6 : 1e-10;
  if (std::abs(width - std::max(thickness, 0.0)) <= share * std::max(scale, thickness)) return;
  refuse({"layers[", i, "].thickness = ", thickness, " is not allowed: the rounding of x ",
          width > 0 ? text({"would make it ", width}) : "would lose it", ", and its ", what,
          " matters. Make it at least ",
          FormatArg(1e5 * least_thickness(edges.front(), edges.back()), 2),
          " thick, with data that are smaller in proportion"});
}

}  // namespace detail
}  // namespace micromacro
