#pragma once

#include "micromacro/groups/material.hpp"

namespace micromacro {
namespace groups {

/// One part of a mixture. For data per nuclide its density is in atoms/(b cm), and for data per
/// volume it is a factor, such as the share of the volume.
struct Ingredient {
  Material material;
  double density = 1;
};

}  // namespace groups

namespace detail {

/// An ingredient that is not copied.
struct Share {
  const groups::Material* material;
  double density;
};

/// Yields are one if their neutrons come as late, and into the same groups.
inline void add_yield(const groups::Yield& yield, double density, Index count,
                      std::vector<groups::Yield>& all) {
  if (sum_of(yield.nu_fission) == 0) return;
  const Buffer<double> shares = shares_of(yield.spectrum, count);
  auto same = std::ranges::find_if(all, [&](const groups::Yield& known) {
    return known.decay == yield.decay && is_same_spectrum(known.spectrum, shares);
  });
  if (same == all.end()) same = all.insert(same, {{}, shares, yield.decay});
  add_multiple(same->nu_fission, density, yield.nu_fission);
}

/// Those of the particles that collide in the mixture: 1 / c is a mean, weighted by Sigma_t.
inline std::vector<double> mean_speeds(const std::vector<Share>& parts, Index count) {
  std::vector<double> speeds;
  for (std::size_t e = 0; e < static_cast<std::size_t>(count); ++e) {
    double weights = 0;
    double slowness = 0;
    for (const auto& [material, density] : parts) {
      if (material->speeds.empty() || material->speeds[e] == 0) continue;
      speeds.resize(static_cast<std::size_t>(count));
      const double weight = material->total.empty() ? 0 : density * material->total[e];
      weights += weight;
      slowness += weight / material->speeds[e];
      speeds[e] = slowness > 0 ? weights / slowness : material->speeds[e];
    }
  }
  return speeds;
}

/// Of valid materials with `count` groups, or voids. The yields of a part with no density keep
/// their places, so that their precursors do too.
inline groups::Material mixed(const std::vector<Share>& parts, Index count) {
  const std::vector<double> zeros(static_cast<std::size_t>(count));
  groups::Material sum{.total = zeros, .speeds = mean_speeds(parts, count)};
  bool knows_fission = true;
  for (const auto& [material, density] : parts) {
    for (const groups::Yield& yield : material->yields) {
      add_yield(yield, density, count, sum.yields);
      knows_fission &= !material->fission.empty() || density * sum_of(yield.nu_fission) == 0;
    }
    if (sum.energies.empty()) sum.energies = material->energies;
    sum.lacks_decay_rates |= material->lacks_decay_rates;
    if (density == 0) continue;
    add_multiple(sum.total, density, material->total);
    add_multiple(sum.fission, density, material->fission);
    add_multiple(sum.imbalance, density, material->imbalance);
    for (std::size_t l = 0; l < material->transfer.size(); ++l) {
      if (l == sum.transfer.size()) sum.transfer.emplace_back(zeros.size(), zeros);
      for (std::size_t from = 0; from < zeros.size(); ++from)
        add_multiple(sum.transfer[l][from], density, material->transfer[l][from]);
    }
  }
  if (!knows_fission) sum.fission.clear();
  return sum;
}

}  // namespace detail

namespace groups {

/// Sigma = sum_i density_i sigma_i
///
/// Each ingredient keeps its own fission spectra and its own families of precursors, so they are
/// weighted by the fissions that there really are. All must have the same groups.
inline Material mixture(const std::vector<Ingredient>& ingredients) {
  if (ingredients.empty()) detail::refuse({"a mixture needs one ingredient at least"});
  std::vector<detail::Share> parts;
  std::string name;
  detail::GroupStructure structure;
  for (const auto& [material, density] : ingredients) {
    const std::string own =
        material.name.empty() ? detail::text({"ingredients[", parts.size(), "]"}) : material.name;
    detail::require_between((own + ": density").c_str(), density, 0, 1e100);
    detail::require_valid(material, own + ": ", std::max<Index>(material.groups(), 1));
    structure.require_same(material, own);
    parts.push_back({&material, density});
    if (!material.name.empty()) name += (name.empty() ? "" : " + ") + material.name;
  }
  if (structure.count == 0) return {};
  Material result = detail::mixed(parts, structure.count);
  result.name = name;
  return result;
}

/// The material with all its cross sections multiplied by a density.
inline Material with_density(Material material, double density) {
  return mixture({{std::move(material), density}});
}

}  // namespace groups
}  // namespace micromacro
