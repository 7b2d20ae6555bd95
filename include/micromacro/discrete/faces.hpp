#pragma once

#include <algorithm>
#include <cstdint>

#include "micromacro/discrete/material.hpp"

namespace micromacro {

/// The flux on the faces between cells; see docs/method.md.
enum class Flux : std::uint8_t {
  /// The paper's where the medium is smooth, and the kinetic upwind flux on f where it is not.
  /// Under a beam it is the same as kinetic.
  automatic,
  /// The paper's on every face. A thick absorber then acts as a mirror from one side.
  alternating,
  /// As automatic, and upwind in every cell that is not diffusive even if the medium is smooth. An
  /// unresolved front then sends nothing backward.
  kinetic,
};

namespace detail {

/// Whether the left face of each cell takes the upwind flux.
inline Buffer<std::uint8_t> upwind_faces(const Problem& problem, int order, Flux flux,
                                         const Material& scattering, const Material& absorption) {
  const Mesh& mesh = problem.mesh;
  const Index cells = mesh.cells();
  const double epsilon = problem.epsilon;
  const auto total = [&](Buffer<double> Material::*value, Index j) {
    return (scattering.*value)[j] / epsilon + epsilon * (absorption.*value)[j];
  };
  const auto absorbed = [&](Index j) { return epsilon * absorption.most[j] * mesh.width(j); };
  const auto is_diffusive = [&](Index j) {
    return scattering.least[j] * mesh.width(j) > epsilon && absorbed(j) <= 1;
  };
  Buffer<std::uint8_t> is_cut(cells);
  for (const Material* material : {&scattering, &absorption}) {
    for (const Material::Cut& cut : material->cuts) is_cut[cut.cell] = 1;
  }
  const auto is_sharp = [&](Index left, Index right) {
    const double most = std::max(total(&Material::most, left), total(&Material::most, right));
    const double least = std::min(total(&Material::least, left), total(&Material::least, right));
    const bool is_steep =
        most > 16 * least && most * std::max(mesh.width(left), mesh.width(right)) > 0.1;
    return is_steep || std::max(absorbed(left), absorbed(right)) > 1 ||
           (scattering.jumps[right] | absorption.jumps[right] | is_cut[left] | is_cut[right]) != 0;
  };

  Buffer<std::uint8_t> upwind(cells);
  const Index first = problem.left.kind == Boundary::Kind::periodic ? 0 : 1;
  for (Index j = first; j < cells; ++j) {
    const Index before = (j + cells - 1) % cells;
    // At order 1, upwinding between thick scatterers would miss the diffusion limit.
    upwind[j] = is_sharp(before, j) && !(order == 1 && is_diffusive(before) && is_diffusive(j));
  }
  // The paper's flux would send ripples back from the front of a beam.
  const bool is_kinetic = flux == Flux::kinetic || !problem.left.beam.current.is_zero() ||
                          !problem.right.beam.current.is_zero();
  if (order == 1 || (!is_kinetic && std::ranges::count(upwind, 1) == 0)) return upwind;
  // Once the paper's scheme is left, upwinding is the more accurate wherever f is kinetic.
  for (Index j = first; j < cells; ++j) {
    if (!is_diffusive((j + cells - 1) % cells) || !is_diffusive(j)) upwind[j] = 1;
  }
  return upwind;
}

}  // namespace detail
}  // namespace micromacro
