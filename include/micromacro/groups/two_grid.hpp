#pragma once

#include "micromacro/groups/gauss_seidel.hpp"

namespace micromacro::detail {

/// r ((z / c_e + removal_e) xi_e - downscatter xi) = upscatter xi + fission xi
///
/// The spectrum of the error that passes are slowest to remove from each zone, were it infinite,
/// and the cross sections collapsed over it. A rough one serves, so the constants are not critical.
class SlowestModes {
 public:
  struct Mode {
    Buffer<double> spectrum;  // adds up to 1
    Buffer<double> lag;       // what a unit in each group gives that a pass takes too late
    GreyMedium medium = {};   // its absorption is net of all gains
  };

  SlowestModes(const GroupPhysics& physics, double z, bool with_fission)
      : first(physics.zones.first_lagging(with_fission)), z_(z), with_fission_(with_fission) {
    if (first == physics.zones.groups) return;
    // A zone with no such error borrows the spectrum of a neighbour.
    const Mode* donor = nullptr;
    modes.reserve(physics.zones.size());
    for (const Zone& zone : physics.zones) {
      modes.push_back({spectrum_in(zone, physics.zones), lag_in(zone)});
      if (donor == nullptr && !modes.back().spectrum.empty()) donor = &modes.back();
    }
    if (donor == nullptr) modes.clear();
    bool absorbs = physics.frame.leaks(0) || physics.frame.leaks(1);
    for (Index i = 0; i < modes.count(); ++i) {
      const bool is_own = !modes[i].spectrum.empty();
      if (is_own) donor = &modes[i];
      if (!is_own) modes[i].spectrum = donor->spectrum;
      const GreyMedium medium = modes[i].medium = collapsed(physics.zones[i], modes[i].spectrum);
      const double loss = medium.absorption + z * medium.slowness;
      may_multiply |= is_own && loss < 0;
      absorbs |= loss > 1e-7 * medium.transport;
    }
    may_multiply |= !absorbs;
  }

  Index first;         // the first group that is iterated
  Buffer<Mode> modes;  // for each zone; none if no error lasts
  /// If not, passes alone would converge.
  bool may_multiply = false;

 private:
  [[nodiscard]] double share_of(const SplitMaterial::Family& family) const {
    return !with_fission_ ? 0 : family.slot < 0 ? 1 : family.decay / (z_ + family.decay);
  }

  static double dot(const Buffer<double>& a, const double* b) {
    return Eigen::VectorXd::Map(a.data(), a.count()).dot(Eigen::VectorXd::Map(b, a.count()));
  }

  /// By power iteration on the passes. It is empty if they leave nothing.
  [[nodiscard]] Buffer<double> spectrum_in(const Zone& zone, const Zones& all) const {
    Buffer<double> xi(all.groups);
    std::copy(all.is_active.begin() + first, all.is_active.end(), xi.begin() + first);
    for (int pass = 0; pass < 100; ++pass) {
      const Buffer<double> old = xi;
      Buffer<double> source(all.groups);
      for (const SplitMaterial::Family& family : zone.families)
        add_multiple(source, share_of(family) * dot(family.nu_fission, xi.data()), family.spectrum);
      for (Index e = first; e < all.groups; ++e) {
        const SplitMaterial::Band& band = zone.inflows[0][e];
        const double loss = zone.removal[e] + z_ * zone.slowness[e];
        xi[e] = loss > 0 ? std::abs(source[e] + dot(band.weights, &xi[band.first])) / loss : 0;
      }
      const double whole = sum_of(xi);
      if (!(whole > 0)) return {};
      double change = 0;
      for (Index e = first; e < all.groups; ++e) change += std::abs((xi[e] /= whole) - old[e]);
      if (change < 1e-6) break;
    }
    return xi;
  }

  [[nodiscard]] Buffer<double> lag_in(const Zone& zone) const {
    Buffer<double> lag(zone.total.count());
    for (const SplitMaterial::Family& family : zone.families)
      add_multiple(lag, share_of(family), family.nu_fission);
    for (Index e = first; e < lag.count(); ++e) {
      const SplitMaterial::Band& band = zone.inflows[0][e];
      for (Index from = std::max(e, band.first); from < band.end(); ++from)
        lag[from] += band.weights[from - band.first];
    }
    return lag;
  }

  [[nodiscard]] GreyMedium collapsed(const Zone& zone, const Buffer<double>& xi) const {
    double absorption = dot(zone.absorption, xi.data());
    for (const SplitMaterial::Family& family : zone.families)
      absorption -= share_of(family) * dot(family.nu_fission, xi.data());
    double path = 0;
    for (Index e = first; e < xi.count(); ++e)
      path += xi[e] > 0 ? quotient(xi[e], zone.transport[e]) : 0;
    const double transport = quotient(1, path);
    return {transport, absorption, dot(zone.slowness, xi.data()), transport, absorption};
  }

  double z_;
  bool with_fission_;
};

/// change += xi (z / c - L)^-1 sum_e lag_e change_e
///
/// The two-grid method of Adams and Morel: after a pass, one solve in one group finds the part of
/// the error that would last longest. The resolvent serves for their diffusion equation, and so
/// suits thick cells, thin ones and every wall.
class TwoGrid {
 public:
  TwoGrid(const GroupPhysics& physics, ComplexNumber z, bool with_fission)
      : physics_(&physics),
        slowest_(physics, z.imag() == 0 ? z.real() : std::abs(z), with_fission) {
    if (slowest_.modes.empty()) return;
    // A medium that multiplies could make this solve singular. One that absorbs as much cannot.
    const double below = z.imag() == 0 ? std::min(z.real(), 0.0) : 0;
    Buffer<GreyMedium> media;
    for (const SlowestModes::Mode& mode : slowest_.modes) {
      GreyMedium& medium = media.emplace_back(mode.medium);
      medium.removal =
          std::abs(medium.removal + below * medium.slowness) + 1e-14 * sum_of(mode.lag);
    }
    slab_.emplace(physics.slab_of(media));
    resolvent_ = physics.make_resolvent(z.imag() != 0);
    resolvent_->factor(*slab_, z - below);
  }

  [[nodiscard]] Index first() const { return slowest_.first; }

  /// `change` has the moments of the groups from first() on.
  void correct(const GaussSeidel& gauss_seidel, Eigen::VectorXd& change) {
    if (!slab_) return;
    const GroupPhysics& physics = *physics_;
    const Index count = physics.zones.groups - first();
    const Index stride = physics.order * (1 + slab_->ordinates);
    const auto for_each_zone = [&](Index part, auto&& visit) {
      for (Index i = 0; i < physics.zones.count(); ++i) {
        const Index start = physics.zones[i].first_cell * physics.order;
        visit(slowest_.modes[i], start, physics.zones[i].cells * physics.order,
              &change[gauss_seidel.at(0, part) + start]);
      }
    };
    ComplexField field;
    Buffer<double> grey(physics.field_size());
    for (Index part = 0; part < gauss_seidel.parts(); ++part) {
      std::fill(grey.begin(), grey.end(), 0.0);
      for_each_zone(part, [&](const auto& mode, Index start, Index rows, const double* rho) {
        add_columns(&grey[start], rows, rho, gauss_seidel.at(1), &mode.lag[first()], count);
      });
      field[part] = Buffer<Lanes>(slab_->layout.rows() * stride);
      physics.pack(grey.data(), field[part].data(), stride);
    }
    resolvent_->solve(*slab_, field, Buffer<ComplexNumber>(slab_->ordinates).data());
    for (Index part = 0; part < gauss_seidel.parts(); ++part) {
      physics.unpack(field[part].data(), stride, grey.data());
      for_each_zone(part, [&](const auto& mode, Index start, Index rows, double* rho) {
        for (Index e = 0; e < count; ++e) {
          Eigen::VectorXd::Map(rho + gauss_seidel.at(e), rows) +=
              mode.spectrum[first() + e] * Eigen::VectorXd::Map(&grey[start], rows);
        }
      });
    }
  }

 private:
  const GroupPhysics* physics_;
  SlowestModes slowest_;
  std::optional<Discretisation> slab_;
  std::unique_ptr<FieldResolvent> resolvent_;
};

}  // namespace micromacro::detail
