#pragma once

#include "micromacro/layers/layer_results.hpp"

namespace micromacro::detail {

/// J(wall, parameter) = d outgoing / d parameter
///
/// The derivatives of one run, taken from those of the sublayers to those of the stack's own layers
/// and units. A column is a Varied property of a layer. Two more follow for a transient: the rates
/// of change in time of the currents, and of their specular parts.
struct Jacobian {
  template <RealOrComplex Scalar>
  using Block = Buffer<FixedArray<Scalar, 2>>;

  static Index column(std::size_t layer, Property property) {
    return Varied::properties * static_cast<Index>(layer) + static_cast<Index>(property);
  }

  /// From the Readings of a steady state.
  Jacobian(const RaySlab& slab, const Buffer<double>& values)
      : tally(by_layers(slab, &values[slab.readings.derivatives])), currents(1, tally) {
    close_mirrors(slab, tally);
  }

  Jacobian(const RaySlab& slab, const LayerResults& results, const std::vector<double>& times,
           const ReadingsInTime& history) {
    const Readings& at = slab.readings;
    const auto with_beams = [&](const double* first, double t, bool is_integral) {
      Buffer<double> all(at.density - at.derivatives);
      for (int side = 0; side < 2; ++side) {
        // Ahead of the first front, an inversion has only its noise.
        if (!is_integral && t <= slab.slab.first_arrival(side)) continue;
        for (Index i = side; i < all.count(); i += 2) all[i] = first[i];
      }
      auto routes = results.beams().begin();
      for (const Drive& drive : slab.slab.drives) {
        if (drive.kind == Drive::Kind::beam) add_beam(slab, drive, *routes++, t, is_integral, all);
      }
      return all;
    };
    tally =
        by_layers(slab, with_beams(&history.integrals[at.derivatives], times.back(), true).data());
    close_mirrors(slab, tally);
    for (Index n = 0; const double t : times) {
      const Buffer<double> all =
          with_beams(&history.curves[n++][at.derivatives - at.leaving], t, false);
      FixedArray<double, 2> rate{all.end()[-2], all.end()[-1]};
      FixedArray<double, 2> specular{};
      for (const auto& [side, incoming, mirrored, schedule] : results.lights()) {
        specular[side] += mirrored * schedule->slope(t);
        rate[side] += (mirrored + incoming * slab.slab.surfaces[side].albedo) * schedule->slope(t);
      }
      currents.push_back(by_layers(slab, all.data()));
      for (const FixedArray<double, 2>& last : {rate, specular}) currents.back().push_back(last);
    }
  }

  /// From the Readings of the steady drives at the next frequency.
  void add_harmonic(const RaySlab& slab, const Buffer<ComplexNumber>& values) {
    harmonics.push_back(by_layers(slab, &values[slab.readings.derivatives]));
    close_mirrors(slab, harmonics.back());
  }

  /// Of Tally::outgoing; of the outgoing currents at each time; and of their transforms at each
  /// frequency, which are not yet divided by the incoming current.
  Block<double> tally;
  Buffer<Block<double>> currents;
  Buffer<Block<ComplexNumber>> harmonics;

 private:
  /// A thicker layer moves all the edges on its right, while plane sources stay where they are.
  template <RealOrComplex Scalar>
  static Block<Scalar> by_layers(const RaySlab& slab, const Scalar* of_sublayers) {
    const LayeredSlab& layered = slab.slab;
    Block<Scalar> block(column(layered.stack.layers.size(), {}));
    const double epsilon = layered.stack.epsilon;
    for (int side = 0; side < 2; ++side) {
      const auto of = [&](Index k, Property property) {
        return of_sublayers[2 * column(static_cast<std::size_t>(k), property) + side];
      };
      Scalar passed = 0;  // by moving the layers on the right past their planes
      for (Index k = slab.sublayers() - 1, end = k; k >= 0; --k) {
        const std::size_t i = layered.sublayers[k].layer;
        block[column(i, Property::absorption)][side] += epsilon * of(k, Property::absorption);
        block[column(i, Property::scattering)][side] += of(k, Property::scattering) / epsilon;
        block[column(i, Property::anisotropy)][side] += of(k, Property::anisotropy);
        if (k > 0 && layered.sublayers[k - 1].layer == i) continue;
        block[column(i, Property::thickness)][side] = of(end, Property::thickness) + passed;
        for (; end > k; --end) {
          if (layered.sublayers[end].begins_at_plane)
            passed += of(end, Property::thickness) - of(end - 1, Property::thickness);
        }
        end = k - 1;
      }
    }
    return block;
  }

  template <RealOrComplex Scalar>
  static void close_mirrors(const RaySlab& slab, Block<Scalar>& block) {
    for (int side = 0; side < 2; ++side) {
      for (Index i = 0; i < block.count() && !slab.slab.is_open(side); ++i) block[i][side] = 0;
    }
  }

  /// Each way across a sublayer dims a beam's own light, and delays it.
  static void add_beam(const RaySlab& slab, const Drive& beam, const BeamRoutes& routes, double t,
                       bool is_integral, Buffer<double>& derivatives) {
    const Index ray = slab.rays.beams[beam.place];
    const FixedArray<double, 2> passing{slab.leaving(0)[ray], slab.leaving(1)[ray]};
    for (const auto& [side, delay, crossings] : routes.exits()) {
      const double share = passing[side] / slab.rays.roots[ray];
      const Schedule& s = beam.schedule;
      const double value = share * (is_integral ? s.integral(t - delay) : s(t - delay));
      const double rate = share * (is_integral ? s(t - delay) : s.slope(t - delay));
      derivatives.end()[side - 2] += crossings.back() * rate;
      for (Index k = 0; k < slab.sublayers() && (value != 0 || rate != 0); ++k) {
        const Sublayer& part = slab.slab.sublayers[k];
        const double way = crossings[k] * slab.rays.medium(k).secant[ray];
        const auto lose = [&, wall = side](Property property, double amount) {
          derivatives[2 * column(static_cast<std::size_t>(k), property) + wall] -= way * amount;
        };
        lose(Property::absorption, part.thickness * value);
        lose(Property::scattering, part.thickness * slab.by_scattering[k].rate * value);
        lose(Property::anisotropy, part.thickness * slab.by_anisotropy[k].rate * value);
        lose(Property::thickness,
             (part.absorption + slab.scattering[k].rate) * value + part.slowness * rate);
      }
    }
  }
};

}  // namespace micromacro::detail
