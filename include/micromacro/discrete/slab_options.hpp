#pragma once

#include <algorithm>

#include "micromacro/core/layout.hpp"
#include "micromacro/discrete/faces.hpp"

namespace micromacro::detail {

/// The choices that shape the discretisation in space.
struct SlabOptions {
  int order = 1;
  bool nodal = false;
  bool mirrored = false;
  int threads = 1;
  Flux flux = Flux::alternating;
  Sampling sampling = Sampling::searched;
  /// The least cells x ordinates that give a thread far more to do than the cost of waking it.
  Index thread_share = 32768;
  bool is_steady = false;
};

inline Layout layout_of(const Problem& problem, [[maybe_unused]] const SlabOptions& options) {
  Index strips = 1;
#ifdef _OPENMP
  const Index work = problem.mesh.cells() * problem.velocities.size();
  strips = std::clamp<Index>(work / options.thread_share, 1, options.threads);
#endif
  return {problem.mesh.cells(), static_cast<int>(strips)};
}

}  // namespace micromacro::detail
