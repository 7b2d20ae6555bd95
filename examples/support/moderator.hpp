#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include <micromacro/groups/material.hpp>

namespace support {

/// A made-up moderator from 2 MeV to 1 meV, for the tests and the benchmarks. It slows down as
/// hydrogen does, and scatters upward by detailed balance with a Maxwellian at 25 meV. Its
/// `absorption` is that at 25 meV, and falls as 1 / v.
inline micromacro::groups::Material moderator(std::size_t count, std::size_t moments,
                                              double scattering, double absorption) {
  constexpr double thermal = 0.025;
  micromacro::groups::Material material;
  // Most of the groups are thermal, as in a real library.
  for (std::size_t e = 0; e <= count; ++e)
    material.energies.push_back(1e-3 * std::pow(2e9, std::pow(1 - double(e) / double(count), 2)));
  const std::vector<double>& edges = material.energies;
  const auto middle = [&](std::size_t e) { return std::sqrt(edges[e] * edges[e + 1]); };
  const auto width = [&](std::size_t e) { return edges[e] - edges[e + 1]; };
  material.speeds = micromacro::groups::neutron_speeds(edges);
  material.total.resize(count);
  material.transfer.assign(moments, std::vector(count, std::vector<double>(count)));
  for (std::size_t high = 0; high < count; ++high) {
    material.total[high] += absorption * std::sqrt(thermal / middle(high));
    for (std::size_t low = high; low < count; ++low) {
      const double down = scattering * width(low) / edges[high];
      const double up = low == high || middle(high) > 4
                            ? 0
                            : down * middle(high) * width(high) / (middle(low) * width(low)) *
                                  std::exp((middle(low) - middle(high)) / thermal);
      for (std::size_t l = 0; l < moments; ++l) {
        const double turn = std::pow(0.6 * std::sqrt(middle(low) / middle(high)), double(l));
        material.transfer[l][low][high] = up * turn;
        material.transfer[l][high][low] = down * turn;
      }
      material.total[high] += down;
      material.total[low] += up;
    }
  }
  return material;
}

}  // namespace support
