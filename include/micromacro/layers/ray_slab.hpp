#pragma once

#include "micromacro/layers/scattering.hpp"
#include "micromacro/layers/subdivision.hpp"

namespace micromacro::detail {

/// The derivatives to find: of what leaves by these walls, with respect to these layers of the
/// stack. With no layers there are none.
struct Varied {
  FixedArray<bool, 2> walls{};
  std::vector<bool> layers;

  /// Each sublayer has those before Property::reduced_scattering.
  static constexpr Index properties = 4;
  explicit operator bool() const { return !layers.empty(); }
};

/// What one solve of exact layers is to resolve.
struct LayerResolution {
  Rays::Rule rays;
  /// Of the start of the doubling.
  double tolerance;
  std::optional<Mesh> profile = {};
  /// In time: the frequencies for each span of times, and the share of a later response that may
  /// show in an earlier one.
  Index frequencies = 0;
  double aliasing = 0;
  /// A span that begins before `early` sees the light that has hardly been turned, and takes these.
  Index early_frequencies = 0;
  double early = 0;
  /// The jumps that stand for each run of a table's rows.
  Index table_points = 0;
  Varied varied = {};
  /// For a transient of which only the far wall is read: the time that light takes to cross. The
  /// inversion counts its lags from then, and all its other results are of no use.
  double crossing = 0;
};

/// Where each result lies in the list that a solve gives. All are linear in the drives, and all but
/// `content` and the last two leave the beams out.
struct Readings {
  Readings(Index sublayers, Index points, Index rays, bool has_derivatives)
      : leaving(sublayers),
        derivatives(leaving + 2),
        density(derivatives + (has_derivatives ? 2 * (Varied::properties * sublayers + 1) : 0)),
        flows{density + points, density + 2 * points},
        faces(density + 3 * points),
        arriving(faces + 2 * (sublayers + 1)),
        beams_leaving(arriving + 2 * rays),
        beam_density(beams_leaving + 2),
        rays_at(beam_density + points),
        size(rays_at + 2 * rays * points) {}

  static constexpr Index content = 0;  // the integral of rho in each sublayer
  Index leaving;                       // the current by each wall, or what comes to a mirror
  /// Of those two: for each property of each sublayer, and last in time. Only in time do they leave
  /// the beams out.
  Index derivatives;
  Index density;               // at each point
  FixedArray<Index, 2> flows;  // the rightward and the leftward current at each point
  Index faces;                 // those two at the start of each sublayer, and at the end
  Index arriving;              // psi at each wall
  Index beams_leaving, beam_density;
  Index rays_at;  // psi going right and going left, at each point
  Index size;
};

/// A slab on its rays, ready for any z.
struct RaySlab {
  RaySlab(const LayeredSlab& layered, const LayerResolution& chosen,
          const std::vector<double>& cosines)
      : slab(layered),
        resolution(chosen),
        rays(slab, chosen.rays, cosines, static_cast<bool>(chosen.varied)),
        subdivision(slab, chosen.profile),
        readings(slab.sublayers.count(), subdivision.points, rays.count(),
                 static_cast<bool>(chosen.varied)) {
    scattering.reserve(slab.sublayers.size());
    for (Index k = 0; k < slab.sublayers.count(); ++k)
      scattering.emplace_back(slab.sublayers[k], rays.medium(k), rays);
    for (Index k = 0; k < slab.sublayers.count() && chosen.varied; ++k) {
      by_scattering.emplace_back(slab.sublayers[k], rays.medium(k), Property::scattering);
      by_anisotropy.emplace_back(slab.sublayers[k], rays.medium(k), Property::anisotropy);
    }
  }

  [[nodiscard]] Index sublayers() const { return slab.sublayers.count(); }
  [[nodiscard]] const Medium& beside(int side) const {
    return rays.medium(side * (sublayers() - 1));
  }

  /// The share of ray j that passes face k, which is the start of sublayer k or the right wall.
  [[nodiscard]] double passing(Index k, Index j) const {
    const Medium& inner = rays.medium(std::min(k, sublayers() - 1));
    if (inner.secant[j] == 0) return 0;
    const double cosine = rays.rays[j].cosine_in(inner.index);
    if (k == 0 || k == sublayers()) return passed(slab.surfaces[k == 0 ? 0 : 1], cosine);
    const Medium& before = rays.medium(k - 1);
    return before.secant[j] == 0 ? 0 : fresnel_transmission(inner.index / before.index, cosine);
  }

  /// The current that leaves by a wall, or comes to a mirror, for a unit psi in each ray.
  [[nodiscard]] Buffer<double> leaving(int side) const {
    Buffer<double> weights = rays.roots;
    for (Index j = 0; j < rays.count() && slab.is_open(side); ++j)
      weights[j] *= passing(side * sublayers(), j);
    return weights;
  }

  [[nodiscard]] bool is_varied(Index k) const {
    return resolution.varied && resolution.varied.layers[slab.sublayers[k].layer];
  }

  /// The currents that a beam or an inflow brings to its wall from outside, in each ray.
  [[nodiscard]] Buffer<double> falling(const Drive& light) const {
    const auto side = static_cast<int>(light.place);
    Buffer<double> currents(rays.count());
    if (light.kind == Drive::Kind::beam) {
      currents[rays.beams[side]] = 1;
      return currents;
    }
    const Boundary& wall = slab.wall(side);
    const double index = slab.outside[side];
    for (Index j = 0; j < rays.weighted; ++j) {
      const double v = (side == 0 ? 1 : -1) * rays.rays[j].cosine_in(index);
      if (v == 0) continue;
      const double f = finite(side == 0 ? "left inflow" : "right inflow",
                              table_of(wall.data) ? 1 : wall.data(v, 0), unused, v);
      currents[j] = (wall.is_current ? 4 : 1) * f * rays.rays[j].etendue / (index * index);
    }
    return currents;
  }

  const LayeredSlab& slab;
  LayerResolution resolution;
  Rays rays;
  Subdivision subdivision;
  Readings readings;
  /// That of each sublayer, and its derivatives if any are to be found.
  Buffer<RayScattering> scattering, by_scattering, by_anisotropy;
};

}  // namespace micromacro::detail
