#pragma once

#include "micromacro/solver/time_step.hpp"
#include "micromacro/stepping/step_size.hpp"

namespace micromacro {
namespace detail {

inline double published_step(const Scheme& scheme, const Discretisation& slab) {
  const Mesh& mesh = slab.problem.mesh;
  const double epsilon = slab.problem.epsilon;
  const double h = mesh.widths().minCoeff();
  const int row = scheme.order - 1;
  double thickness = infinity;
  for (Index j = 0; j < mesh.cells(); ++j) thickness = std::min(thickness, h * slab.damping(j));
  if (scheme.strategy == StrategyKind::strategy3) {
    constexpr FixedArray<double, 3> a{1, 0.2, 0.07};
    constexpr FixedArray<double, 3> b{0.5, 0.056, 0.01};
    const double margin = epsilon - b[row] * thickness;
    return margin <= 0 ? h / 2 : std::min(h / 2, a[row] * epsilon * epsilon * h / margin);
  }
  constexpr FixedArray<double, 3> a{0.7, 0.151, 0.062};
  constexpr FixedArray<double, 3> b{0.62, 0.027, 0.0021};
  const double dt = a[row] * epsilon * h + b[row] * thickness * h;
  return dt / (1 + dt * std::ranges::max(slab.absorption.most) / 2);
}

/// The paper fitted its steps to 16 Gauss ordinates and isotropic scattering, and its factor for
/// explicit absorption to order 1.
inline bool is_published_step_safe(const Scheme& scheme, const Discretisation& slab) {
  const Quadrature& ours = slab.problem.velocities;
  if (!is_published(scheme) || !slab.phases.is_isotropic() || ours.size() != 16 ||
      !ours.nodes().isApprox(gauss_legendre(16).nodes()))
    return false;
  return scheme.partition().absorption || scheme.order == 1 ||
         published_step(scheme, slab) * std::ranges::max(slab.absorption.most) <= 0.1;
}

}  // namespace detail

MICROMACRO_DEFINE double stable_time_step(const Scheme& scheme, const Problem& problem,
                                          const Options& options) {
  detail::require_known_limit("stable_time_step", detail::validated(scheme), options);
  if (scheme.partition().streaming) return detail::infinity;
  const auto slab = detail::discretise(problem, scheme, detail::validated(options, scheme));
  return stability_limit(slab, scheme, detail::partition_of(scheme, options)).step;
}

MICROMACRO_DEFINE double published_time_step(const Scheme& scheme, const Problem& problem) {
  if (detail::is_published(scheme)) return detail::published_step(scheme, {problem, {1}});
  detail::refuse({"the paper has no step for ", scheme.name(),
                  ": it covers Strategies 1 to 3, with BDF and DG of one order from 1 to 3"});
}

MICROMACRO_DEFINE Options paper_options(const Scheme& scheme, const Problem& problem) {
  const Options automatic{.flux = Flux::alternating};
  detail::require_known_limit("paper_options without a step", detail::validated(scheme), automatic);
  const detail::Discretisation slab = detail::discretise(problem, scheme, automatic);
  return paper_options(detail::is_published_step_safe(scheme, slab)
                           ? published_time_step(scheme, problem)
                           : detail::step_size_of(slab, scheme, automatic).usual.step);
}

}  // namespace micromacro
