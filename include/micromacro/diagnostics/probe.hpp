#pragma once

#include "micromacro/discrete/forcing.hpp"

namespace micromacro::detail {

/// The data at one time, as three numbers: about the mean f that enters by each wall, and about the
/// integral of <G>.
using Signals = FixedArray<double, 3>;
inline constexpr int source_signal = 2;

inline bool same(const Signals& a, const Signals& b) {
  return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

/// A weight between 0.5 and 1.5 with no pattern, so that no symmetry of the data cancels them.
inline double uneven_weight(Index n) {
  const double turns =
      0.6180339887498949 * static_cast<double>(n % 4099) * static_cast<double>(n % 7 + 1);
  return 0.5 + turns - static_cast<double>(static_cast<int>(turns));
}

/// Samples the data far more cheaply than a Forcing does, and knows what they can do to the slab.
class Probe {
 public:
  Probe(const Discretisation& slab, const Forcing& forcing)
      : constant_{forcing.admitted[0] / slab.half_speed, forcing.admitted[1] / slab.half_speed,
                  forcing.volume_emission},
        least_scattering_(std::ranges::min(slab.scattering.least)),
        most_absorption_(std::ranges::max(slab.absorption.most)) {}

  [[nodiscard]] Signals operator()(const Discretisation& slab, double t) const {
    Signals readings = constant_;
    for (int s = 0; s < 2; ++s) {
      if (slab.is_driven(s)) readings[s] = inflow(slab, s, t);
    }
    if (slab.problem.source.depends_on_time()) readings[source_signal] = emission(slab, t);
    for (const Cloned<Uncollided>& part : slab.uncollided) {
      const PerWall<double> exact = part->entering(slab, t);
      for (int s = 0; s < 2; ++s) readings[s] += exact[s] / slab.half_speed;
    }
    for (Index n = 0; const PlaneSource& plane : slab.problem.planes)
      readings[source_signal] += uneven_weight(++n) * Discretisation::strength(plane, t);
    return readings;
  }

  /// The most that a unit of each signal can add to the content within dt.
  [[nodiscard]] Signals reach(const Discretisation& slab, double dt) const {
    dt *= slab.physics->fastest;
    Signals result{0, 0, dt};
    for (int s = 0; s < 2; ++s) {
      const double diffused =
          std::sqrt(quotient(dt, least_scattering_)) + slab.problem.mesh.width(wall_cell(slab, s));
      result[s] = std::min(
          {dt * slab.half_speed / slab.problem.epsilon, diffused, slab.problem.mesh.length()});
    }
    return result;
  }

  /// content' = gain signal - loss content: for each signal, a model that holds no more than the
  /// slab does. A source leaks as fast as a wall cell could. An inflow fills the cells up to one
  /// depth, as if all were like the worst of them; it is the depth that holds most after `span`.
  struct Reservoir {
    Signals gain, loss;
  };
  [[nodiscard]] Reservoir reservoir(const Discretisation& slab, double span) const {
    if (slab.physics->has_state()) return {};  // nothing is sure of that
    Reservoir model{{0, 0, 0.5}, {0, 0, most_absorption_}};
    const Index cells = slab.layout.cells();
    for (int s = 0; s < 2; ++s) {
      double depth = 0;
      double scattering = 0;
      double absorption = 0;
      for (Index n = 0; n < cells && slab.is_open(s); ++n) {
        const Index j = slab.cell(s == 0 ? n : cells - 1 - n);
        depth += slab.problem.mesh.width(j);
        scattering = std::max(scattering, slab.scattering.most[j]);
        absorption = std::max(absorption, slab.absorption.most[j]);
        const double rate = slab.half_speed / (depth * (slab.problem.epsilon + scattering * depth));
        if (n == 0) model.loss[source_signal] += 4 * slab.order * rate;
        if (rate * depth / 3 * (model.loss[s] + 1 / span) <=
            model.gain[s] * (rate + absorption + 1 / span))
          continue;
        model.gain[s] = rate * depth / 3;
        model.loss[s] = rate + absorption;
      }
    }
    return model;
  }

 private:
  static Index wall_cell(const Discretisation& slab, int s) {
    return slab.cell(s * (slab.layout.cells() - 1));
  }

  static double inflow(const Discretisation& slab, int s, double t) {
    double total = 0;
    for (Index i = 0; i < slab.backward; ++i) {
      const Reflector::Ray& ray = slab.walls[s].rays[i];
      total += uneven_weight(i) * ray.weight * ray.gain * slab.inflow(s, ray, t);
    }
    return total / slab.half_speed;
  }

  /// By one point in each cell, or more on a coarse mesh.
  static double emission(const Discretisation& slab, double t) {
    const Mesh& mesh = slab.problem.mesh;
    const Index points = std::clamp<Index>(64 / mesh.cells(), 1, 8);
    const auto parts = static_cast<double>(points);
    const bool isotropic = !slab.problem.source.depends_on_velocity();
    double total = 0;
    for (Index k = 0, n = 0; k < (isotropic ? 1 : slab.ordinates); ++k) {
      for (Index p = 0; p < points; ++p) {
        const double y = (2 * static_cast<double>(p) + 0.9) / parts - 1;
        double part = 0;
        for (Index j = 0; j < mesh.cells(); ++j)
          part +=
              uneven_weight(n++) * mesh.width(j) * slab.source(mesh.point(j, y), slab.node(k), t);
        total += (isotropic ? 1 : slab.w[k]) * part;
      }
    }
    return total / parts;
  }

  Signals constant_;
  double least_scattering_, most_absorption_;
};

}  // namespace micromacro::detail
