#pragma once

#include "micromacro/automatic/goal.hpp"
#include "micromacro/velocity/collision.hpp"

namespace micromacro::detail {

/// What a solve on a mesh costs in one group, in the units of Sequence::spare_of().
struct Effort {
  double work, bytes;
};

/// Given the most moments of any phase function, and the steps of the level before. The forms are
/// operation counts and the weights are rough, since they decide only where the effort runs out.
inline Effort effort_of(const Resolution& at, Index moments, bool is_steady, std::int64_t before) {
  const auto ordinates = static_cast<double>(at.velocities.size());
  const auto cells = static_cast<double>(at.mesh.cells());
  const auto steps = static_cast<double>(before);
  const double modes =
      moments > 1 ? static_cast<double>(std::min(moments, moments_carried(at.velocities))) : 0;
  if (!at.scheme.partition().streaming)
    return {(cells + 16) * (ordinates * (1 + modes / 10) + 20) / 40 * (1 + 2 * steps), 0};
  if (modes == 0 && favours_low_rank(at.options, at.velocities.size()))
    return {cells * (ordinates * ordinates / 6 + (ordinates + 100) * steps),
            2000 * cells * ordinates};
  const double coupled = modes * at.scheme.order;
  const double plain = cells * (ordinates * ordinates + 200);
  const double step = plain / 12 + cells * coupled * coupled * (1.0 / 50 + coupled / 5000);
  // A unit of the factors was measured at about 32 bytes.
  return {step * (1 + 1.4 * steps), 32 * (plain + cells * coupled * coupled / (is_steady ? 6 : 2))};
}

}  // namespace micromacro::detail
