#pragma once

#include "micromacro/groups/zones.hpp"
#include "micromacro/model/solution_data.hpp"

namespace micromacro::detail {

/// share = sum_e |imbalance_e| flux_e / (sum_e |absorption_e| flux_e + |net current| at both ends)
///
/// Warns of each layer whose results depend on which of a library's two absorptions is believed.
/// Nearly every library has some imbalance, so it is weighted with the flux that is there.
inline void warn_of_imbalance(const Zones& zones, const SolutionData& data,
                              std::vector<Warning>& warnings) {
  // 100 pcm in k. The seven digits of the C5G7 benchmark's data stay below it.
  constexpr double matters = 1e-3;
  if (zones.most([](const Zone& zone) { return std::ssize(zone.imbalance); }) == 0) return;
  const std::vector<Field> fluxes = data.profiles();
  const Mesh& mesh = data.density.mesh();
  for (const Zone& zone : zones) {
    const Index end = zone.first_cell + zone.cells;
    double losses = std::abs(data.current.in_cell(zone.first_cell, -1)) +
                    std::abs(data.current.in_cell(end - 1, 1));
    double doubt = 0;
    std::pair<double, Index> worst{0, 0};
    for (Index e = 0; e < std::ssize(zone.imbalance); ++e) {
      double flux = 0;
      for (Index j = zone.first_cell; j < end; ++j)
        flux += mesh.width(j) * fluxes.begin()[e].coefficients()(0, j);
      const double part = std::abs(flux * zone.imbalance.begin()[e]);
      doubt += part;
      losses += std::abs(flux * zone.absorption[e]);
      worst = std::max(worst, {part, e});
    }
    if (doubt <= matters * losses) continue;
    const double share = doubt / std::max(losses, doubt);
    const Index e = worst.second;
    warnings.push_back(
        {Warning::Kind::data, mesh.edge(zone.first_cell), mesh.edge(end), share,
         text({"the library of ", zone.name, " does not balance, by ", FormatArg(100 * share, 3),
               share < 1 ? "%" : "% or more", " of what that layer absorbs and leaks. In group ",
               e + 1, " of 1 to ", zones.groups, " its absorption is ",
               FormatArg(std::abs(zone.imbalance.begin()[e]), 3),
               zone.imbalance.begin()[e] > 0 ? " more" : " less",
               " than its total less its scattering, which is used here. A code that uses the ",
               "library's absorption, as OpenMC does, gets other results"})});
  }
}

}  // namespace micromacro::detail
