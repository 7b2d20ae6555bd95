#pragma once

#include "micromacro/discrete/weighted_mass.hpp"
#include "micromacro/velocity/collision.hpp"

namespace micromacro::detail {

/// How each cell scatters, in the mesh's own order: by the phase function at its centre.
class CellPhases {
 public:
  CellPhases() = default;

  CellPhases(const Problem& problem, const WeightedMass& scattering) {
    if (problem.phase.is_isotropic()) return;
    kind_ = Buffer<Index>(problem.mesh.cells());
    for (Index j = 0; j < kind_.count(); ++j) {
      const Phase phase = scattering.most[j] > 0 ? problem.phase(problem.mesh.centre(j)) : Phase();
      kind_[j] = j > 0 && phase == of(j - 1).phase
                     ? kind_[j - 1]
                     : collision_factory(problem.phase)(phase, problem.velocities, kinds);
    }
  }

  [[nodiscard]] bool is_isotropic() const { return kinds.count() == 1; }
  [[nodiscard]] Index kind(Index j) const { return kind_.empty() ? 0 : kind_[j]; }
  [[nodiscard]] const Collision& of(Index j) const { return kinds[kind(j)]; }

  Buffer<Collision> kinds = Buffer<Collision>(1);  // the first is isotropic

 private:
  Buffer<Index> kind_;
};

}  // namespace micromacro::detail
