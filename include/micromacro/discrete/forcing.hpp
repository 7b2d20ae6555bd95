#pragma once

#include <algorithm>
#include <cmath>

#include "micromacro/discrete/slab.hpp"
#include "micromacro/velocity/half_space.hpp"

namespace micromacro::detail {

/// Projects u(x, v) on one cell, stores u - <u> for each ordinate in `micro`, times `scale`, and
/// returns <u>.
inline CellModes project_ordinates(const Slab& slab, Place at,
                                   std::invocable<Index> auto&& modes_of_ordinate, double scale,
                                   Buffer<Lanes>& micro) {
  // Measuring from the first ordinate makes isotropic data leave exactly nothing behind.
  const CellModes base = modes_of_ordinate(slab.ordinate(0));
  CellModes mean{};
  for (Index k = 0; k < slab.ordinates; ++k) {
    const CellModes excess = k == 0 ? CellModes{} : modes_of_ordinate(slab.ordinate(k)) - base;
    mean = mean + slab.w[k] * excess;
    slab.put(&micro[slab.offset(at.row, k)], at.lane, scale * excess);
  }
  for (Index k = 0; k < slab.ordinates; ++k) {
    Lanes* modes = &micro[slab.offset(at.row, k)];
    for (int i = 0; i < slab.order; ++i) modes[i] -= only(at.lane, scale * slab.sign(i) * mean[i]);
  }
  return base + mean;
}

/// A source that is sampled again in each stage cannot be searched each time.
inline Sampling source_sampling(const Slab& slab) {
  return slab.problem.source.depends_on_time() ? std::min(slab.sampling, Sampling::checked)
                                               : slab.sampling;
}

/// The source and the inflows at one time, as the stages use them.
class Forcing {
 public:
  Forcing() = default;

  /// Evaluates everything at time t.
  Forcing(const Slab& slab, double t) : inflow(slab.ordinates), projector_(source_sampling(slab)) {
    const Source& g = slab.problem.source;
    if (!g.is_zero()) source = Buffer<Lanes>(slab.macro_size());
    if (g.depends_on_velocity()) micro_source = Buffer<Lanes>(slab.micro_size());
    if (!g.is_zero()) sample_source(slab, t);
    for (int s = 0; s < 2; ++s) {
      if (!slab.is_open(s)) continue;
      if (slab.boundary(s).wall == Wall::half_space) {
        layer_share_[s] = layer_share(slab, s);
        layer_weights_ = half_space_weights(slab.problem.velocities);
      }
      sample_inflow(slab, s, t);
    }
  }

  /// Evaluates what depends on time.
  void update(const Slab& slab, double t) {
    if (slab.problem.source.depends_on_time()) sample_source(slab, t);
    for (int s = 0; s < 2; ++s) {
      if (slab.is_driven(s)) sample_inflow(slab, s, t);
    }
  }

  Buffer<Lanes> source;        // the modes of <G>; empty if there is none
  Buffer<Lanes> micro_source;  // the modes of G - <G>; empty if G is isotropic
  double emission = 0;         // the integral of <G>
  double source_size = 0;
  Buffer<double> inflow;       // for each ordinate, f on the wall by which it enters
  PerWall<double> incoming{};  // sum w |v| f of the user's own data
  PerWall<double> inflow_size{};

 private:
  void sample_source(const Slab& slab, double t) {
    const Problem& problem = slab.problem;
    emission = 0;
    slab.layout.for_each_cell([&](Index j, Place at) {
      const auto at_ordinate = [&](Index q) {
        const double v = problem.velocities.nodes()[q];
        const auto g = [&](double x) { return slab.source(x, v, t); };
        return projector_(problem.mesh, slab.cell(j), g, layers_of(problem.source))
            .modes(slab.order);
      };
      const CellModes mean = micro_source.empty()
                                 ? at_ordinate(0)
                                 : project_ordinates(slab, at, at_ordinate, 1, micro_source);
      slab.put(&source[at.row * slab.order], at.lane, mean);
      emission += problem.mesh.width(slab.cell(j)) * mean[0];
    });
    source_size = largest(source) + largest(micro_source);
  }

  void sample_inflow(const Slab& slab, int s, double t) {
    const Quadrature& velocities = slab.problem.velocities;
    double deep = 0;
    incoming[s] = inflow_size[s] = 0;
    for (Index i = 0; i < slab.backward; ++i) {
      const double f = slab.inflow(s, slab.node(slab.entering(s, i)), t);
      inflow[slab.entering(s, i)] = f;
      incoming[s] -= slab.w[i] * slab.v[i] * f;
      inflow_size[s] = std::max(inflow_size[s], std::abs(f));
      if (layer_share_[s] > 0) {
        deep += layer_weights_[velocities.ascending(slab.ordinates - 1 - i)] * f;
      }
    }
    for (Index i = 0; i < slab.backward && layer_share_[s] > 0; ++i) {
      double& f = inflow[slab.entering(s, i)];
      f = (1 - layer_share_[s]) * f + layer_share_[s] * deep;
    }
  }

  /// How far the inflow gives way to the isotropic value that its boundary layer leaves behind:
  /// wholly if the wall cell hides the layer and scattering dominates, and not at all if the cell
  /// resolves it or absorbs.
  static double layer_share(const Slab& slab, int s) {
    const Problem& problem = slab.problem;
    const Index j = slab.cell(s == 0 ? 0 : slab.layout.cells() - 1);
    const double scattering = slab.scattering.least[j];
    if (scattering == 0) return 0;
    const auto ramp = [](double x, double from, double to) {
      return std::clamp(std::log(x / from) / std::log(to / from), 0.0, 1.0);
    };
    const double paths =
        scattering * problem.mesh.width(j) / (problem.epsilon * problem.velocities.max_speed());
    const double loss = problem.epsilon * problem.epsilon * slab.absorption.most[j] / scattering;
    // The thickness from which the correction beats the plain wall, measured for each order.
    constexpr Small<double, limits::order> break_even{0.3, 1, 1.2, 1.5, 1.8};
    const double from = break_even[slab.order - 1] * (1 + 60 * std::sqrt(loss));
    return ramp(paths, from, 2 * from) * (1 - ramp(loss, 1e-3, 1e-2));
  }

  Projector projector_;
  PerWall<double> layer_share_{};
  Eigen::VectorXd layer_weights_;
};

}  // namespace micromacro::detail
