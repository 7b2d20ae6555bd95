#pragma once

#include <algorithm>

#include "micromacro/solver/options.hpp"

namespace micromacro {
namespace detail {

/// IMEX-BDFs-DGs with s up to 3, and one of the three strategies.
constexpr bool is_published(const Scheme& scheme) {
  return scheme.order >= 1 && scheme.order <= 3 && scheme.strategy < StrategyKind::fully_implicit &&
         scheme.time.family == TimeFamily::imex_bdf && scheme.time.index == scheme.order;
}

inline double published_step(const Scheme& scheme, const Slab& slab) {
  const Mesh& mesh = slab.problem.mesh;
  const double epsilon = slab.problem.epsilon;
  const double h = mesh.widths().minCoeff();
  const int row = scheme.order - 1;
  double thickness = infinity;
  for (Index j = 0; j < mesh.cells(); ++j) thickness = std::min(thickness, h * slab.damping(j));
  if (scheme.strategy == StrategyKind::strategy3) {
    constexpr Small<double, 3> a{1, 0.2, 0.07};
    constexpr Small<double, 3> b{0.5, 0.056, 0.01};
    const double margin = epsilon - b[row] * thickness;
    return margin <= 0 ? h / 2 : std::min(h / 2, a[row] * epsilon * epsilon * h / margin);
  }
  constexpr Small<double, 3> a{0.7, 0.151, 0.062};
  constexpr Small<double, 3> b{0.62, 0.027, 0.0021};
  const double dt = a[row] * epsilon * h + b[row] * thickness * h;
  return dt / (1 + dt * std::ranges::max(slab.absorption.most) / 2);
}

/// The paper fitted its steps to 16 Gauss ordinates and isotropic scattering, and its factor for
/// explicit absorption to order 1.
inline bool is_published_step_safe(const Scheme& scheme, const Slab& slab) {
  const Quadrature& ours = slab.problem.velocities;
  if (!is_published(scheme) || !slab.phases.is_isotropic() || ours.size() != 16 ||
      !ours.nodes().isApprox(gauss_legendre(16).nodes()))
    return false;
  return scheme.partition().absorption || scheme.order == 1 ||
         published_step(scheme, slab) * std::ranges::max(slab.absorption.most) <= 0.1;
}

}  // namespace detail

/// dt = a eps h + b sigma_s h^2 for Strategies 1 and 2, and
/// dt = min(h / 2, a eps^2 h / (eps - b sigma_s h)) for Strategy 3.
///
/// The paper's fitted step for IMEX-BDF, with the least h and sigma_s. With explicit absorption it
/// is dt / (1 + sigma_a dt / 2). It holds for 16 Gauss ordinates and may be unstable for others;
/// the solver's own automatic step is safe for all.
inline double published_time_step(const Scheme& scheme, const Problem& problem) {
  if (detail::is_published(scheme)) return detail::published_step(scheme, {problem, {1}});
  detail::refuse({"the paper has no step for ", scheme.name(),
                  ": it covers Strategies 1 to 3, with BDF and DG of one order from 1 to 3"});
}

template <int Order, StrategyPolicy Strategy>
  requires(detail::rule(detail::is_published(scheme_of<Order, Strategy>),
                        "the paper has steps for Strategies 1 to 3, at orders 1 to 3"))
double published_time_step(const Problem& problem) {
  return published_time_step(scheme_of<Order, Strategy>, problem);
}

}  // namespace micromacro
