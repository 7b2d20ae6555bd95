#pragma once

#include "micromacro/space/field.hpp"

namespace micromacro {

/// The integral of |u - reference| over the mesh, divided by its length. As in the paper, the rule
/// has 5 Gauss points in each cell; between two fields, in each cell of the finer mesh.
template <RealFunction<double> Reference>
double l1_error(const Field& u, Reference&& reference) {
  const Field* finer = &u;
  if constexpr (std::same_as<std::remove_cvref_t<Reference>, Field>) {
    if (reference.mesh().cells() > u.mesh().cells()) finer = &reference;
  }
  const Mesh& mesh = finer->mesh();
  const auto rule = detail::gauss_rule(5);
  double total = 0;
  for (Index j = 0; j < mesh.cells(); ++j) {
    for (const auto& [node, weight] : rule) {
      const double x = mesh.point(j, node);
      total += mesh.width(j) * weight * std::abs(u(x) - reference(x));
    }
  }
  return total / mesh.length();
}

/// The largest |u - reference| at 9 equally spaced points in each cell, both faces included.
double max_error(const Field& u, RealFunction<double> auto&& reference) {
  constexpr double inside = 1 - 1e-9;  // so that a reference with jumps is read on the same side
  double largest = 0;
  for (Index j = 0; j < u.mesh().cells(); ++j) {
    for (int point = -4; point <= 4; ++point) {
      const double y = inside * point / 4;
      const double error = std::abs(u.in_cell(j, y) - reference(u.mesh().point(j, y)));
      if (detail::is_nan(error)) return error;
      largest = std::max(largest, error);
    }
  }
  return largest;
}

}  // namespace micromacro
