#pragma once

#include "micromacro/discrete/weighted_mass.hpp"
#include "micromacro/model/options.hpp"

namespace micromacro::detail {

/// Whether the left face of each cell takes the upwind flux.
inline Buffer<std::uint8_t> upwind_faces(const Problem& problem, int order, Flux flux,
                                         const WeightedMass& scattering,
                                         const WeightedMass& absorption) {
  const Mesh& mesh = problem.mesh;
  const Index cells = mesh.cells();
  const double epsilon = problem.epsilon;
  const auto total = [&](Buffer<double> WeightedMass::*value, Index j) {
    return (scattering.*value)[j] / epsilon + epsilon * (absorption.*value)[j];
  };
  const auto absorbed = [&](Index j) { return epsilon * absorption.most[j] * mesh.width(j); };
  const auto is_diffusive = [&](Index j) {
    return scattering.least[j] * mesh.width(j) > epsilon && absorbed(j) <= 1;
  };
  Buffer<std::uint8_t> is_cut(cells);
  for (const WeightedMass* material : {&scattering, &absorption}) {
    for (const WeightedMass::Cut& cut : material->cuts) is_cut[cut.cell] = 1;
  }
  const auto is_sharp = [&](Index left, Index right) {
    const double most =
        std::max(total(&WeightedMass::most, left), total(&WeightedMass::most, right));
    const double least =
        std::min(total(&WeightedMass::least, left), total(&WeightedMass::least, right));
    // The contrast and the thickness were set by hand. Either flux is consistent.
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
  if (order == 1 || (!is_kinetic && std::count(upwind.begin(), upwind.end(), 1) == 0))
    return upwind;
  // Once the paper's scheme is left, upwinding is the more accurate wherever f is kinetic.
  for (Index j = first; j < cells; ++j) {
    if (!is_diffusive((j + cells - 1) % cells) || !is_diffusive(j)) upwind[j] = 1;
  }
  return upwind;
}

/// For physics whose cross sections are not the problem's own. Every face is upwind, except one
/// between two cells that need the paper's flux to reach the diffusion limit.
inline Buffer<std::uint8_t> upwind_unless(const Problem& problem,
                                          const Buffer<std::uint8_t>& is_diffusive) {
  const Index cells = problem.mesh.cells();
  Buffer<std::uint8_t> upwind(cells);
  for (Index j = problem.left.kind == Boundary::Kind::periodic ? 0 : 1; j < cells; ++j)
    upwind[j] = is_diffusive[(j + cells - 1) % cells] == 0 || is_diffusive[j] == 0;
  return upwind;
}

}  // namespace micromacro::detail
