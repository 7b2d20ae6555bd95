#pragma once

#include <cstring>

#include "micromacro/discrete/forcing.hpp"
#include "micromacro/uncollided/beam_deposits.hpp"

namespace micromacro::detail {

/// G = sigma_s rho_beam (1 + excess(v)) / eps^2
///
/// What a beam scatters, as a source for the ordinates.
class BeamSource {
 public:
  MICROMACRO_COLD BeamSource(const Discretisation& slab, const BeamPath& path) {
    for (int from = 0; from < 2; ++from) {
      scattered_[from] = before_[from] = Buffer<Lanes>(slab.macro_size());
      const double cosine = (slab.side(0) == from ? 1 : -1) * path.cosine;
      for (const Collision& kind : slab.phases.kinds) {
        excess_[from].push_back(
            kind.phase.is_isotropic()
                ? Buffer<double>()
                : Truncation(kind.phase, slab.problem.velocities).excess(cosine));
      }
    }
  }

  /// Adds the beam to the accounts, and to the rates of absorption of the cells. Returns whether
  /// the source has changed.
  bool sample(const Discretisation& slab, const BeamDeposits& beam, Forcing& forcing) {
    const BeamPath& path = beam.path;
    UncollidedTally& light = forcing.uncollided;
    const double epsilon = slab.problem.epsilon;
    const int lit = slab.side(path.side);
    double& unspent = light.rates[place_of(Account::unspent, lit)];
    std::swap(scattered_, before_);
    for (Buffer<Lanes>& field : scattered_.entries) std::fill(field.begin(), field.end(), Lanes{});
    beam.for_each(light.time, projector_, [&](int from, Index j, const Deposit& part) {
      const Place at = slab.layout.place(slab.cell(j));
      slab.add(&scattered_[from][at.row * slab.order], at.lane, (1 / epsilon) * part.scattered);
      forcing.uncollided_losses[at.row] += only(at.lane, part.absorbed / epsilon);
      light.in_flight[lit] += epsilon * path.mesh.width(j) * part.density[0];
      unspent -= path.mesh.width(j) * part.scattered[0] + part.absorbed;
    });

    const double falling = path.falling(light.time);
    forcing.incoming[lit] += falling;
    for (int side = 0; side < 2; ++side) {
      const double x = path.mesh.edge(side * path.mesh.cells());
      const Surface& surface = path.surfaces[side];
      const double passing = side == path.side ? path.admitted : passed(surface, path.cosine);
      light.book(slab.side(side), lit, surface, passing, side == path.side ? falling : 0,
                 path.current(BeamPath::carried, 1 - side, x, light.time));
      light.rates[place_of(Account::direct, slab.side(side))] +=
          passing * path.current(BeamPath::direct, 1 - side, x, light.time);
    }
    const auto differs = [&](int from) {
      const auto bytes = scattered_[from].size() * sizeof(Lanes);
      return std::memcmp(scattered_[from].data(), before_[from].data(), bytes) != 0;  // NOLINT
    };
    return differs(0) || differs(1);
  }

  /// Adds the modes of <G> and of G - <G>.
  void add_to(const Discretisation& slab, Buffer<Lanes>& source,
              Buffer<Lanes>& micro_source) const {
    const Layout& layout = slab.layout;
    for (int from = 0; from < 2; ++from) {
      for (Index i = 0; i < source.count(); ++i) source[i] += scattered_[from][i];
      for (Index row = 0; row < layout.rows() && !slab.phases.is_isotropic(); ++row) {
        const Lanes* modes = &scattered_[from][row * slab.order];
        // The lanes that are lit, a kind of medium at a time.
        Lanes kinds{};
        layout.for_each_lane(static_cast<int>(row / layout.depth()), row, [&](Index j, int lane) {
          if (get(modes[0], lane) != 0)
            set(kinds, lane, static_cast<double>(slab.phases.kind(slab.cell(j))));
        });
        for (int lane = 0; lane < lane_count; ++lane) {
          const double kind = get(kinds, lane);
          const Lanes chosen = kinds == kind ? splat(1) : Lanes{};
          const Buffer<double>& excess = excess_[from][static_cast<Index>(kind)];
          for (Index k = 0; k < excess.count(); ++k) {
            Lanes* to = &micro_source[slab.offset(row, k)];
            for (int i = 0; i < slab.order; ++i) to[i] += excess[k] * chosen * modes[i];
          }
          kinds *= 1.0 - chosen;
        }
      }
    }
  }

 private:
  FixedArray<Buffer<Lanes>, 2> scattered_, before_;  // by the side from which the beam comes
  FixedArray<Columns, 2> excess_;                    // and by the kind of medium
  Projector projector_{Sampling::checked};
};

}  // namespace micromacro::detail
