#pragma once

#include "micromacro/groups/physics.hpp"

namespace micromacro::detail {

/// out += sum_n weights[n] column_n, where the columns have `rows` numbers and are `stride` apart.
inline void add_columns(double* out, Index rows, const double* columns, Index stride,
                        const double* weights, Index count) {
  using Strided = Eigen::Map<const ByColumns, 0, Eigen::OuterStride<>>;
  if (count <= 0) return;
  Eigen::VectorXd::Map(out, rows).noalias() +=
      Strided(columns, rows, count, stride) * Eigen::VectorXd::Map(weights, count);
}

/// Both sides of a solve for all groups: b and what enters, or w and the currents on the walls.
struct GroupFields {
  GroupFields(const GroupPhysics& physics, ComplexNumber z)
      : state{Buffer<Lanes>(physics.state_size()),
              Buffer<Lanes>(z.imag() == 0 ? 0 : physics.state_size())},
        inflow(physics.zones.groups * physics.frame.ordinates),
        walls(physics.zones.groups) {}

  ComplexField state;
  Buffer<ComplexNumber> inflow;  // [group][ordinate]
  Buffer<PerWall<ComplexNumber>> walls;
};

/// (z / c_e - L_e) w_e = b_e + sum_h transfer(h -> e) w_h + spectrum_e q,    e = 0, 1, ...
///
/// One pass over the groups, from fast to slow, with the fission source q. Each is solved directly,
/// with its own scattering inside, so a pass is exact without upscatter and fission. Groups meet
/// only through the Legendre moments of f: [group][real or imaginary][l][cell][mode].
class GaussSeidel {
 public:
  void factor(const GroupPhysics& physics, ComplexNumber z) {
    const Index wanted = z.imag() == 0 ? 1 : 2;
    if (physics_ != &physics || parts_ != wanted) prepare(physics, wanted);
    z_ = z;
    const FlushSubnormals mode;
    for (Index e = 0; e < resolvents_.count(); ++e) {
      if (resolvents_[e]) resolvents_[e]->factor(*physics.slabs[e], z);
    }
  }

  /// Where the moments of a group begin, and their whole length.
  [[nodiscard]] Index at(Index e, Index part = 0, Index l = 0) const {
    return ((e * parts_ + part) * physics_->moments + l) * physics_->field_size();
  }
  [[nodiscard]] Index size() const { return at(resolvents_.count()); }
  [[nodiscard]] Index parts() const { return parts_; }

  [[nodiscard]] Index bytes() const {
    Index total = 0;
    for (const auto& resolvent : resolvents_) total += resolvent ? resolvent->bytes() : 0;
    return total;
  }

  /// q = decay / (z + decay) (b + sum_e nu_fission_e rho_e), for each family.
  void update_fission_source(const Eigen::VectorXd& moments, const GroupFields* load) {
    fission_source.setZero();
    for (const Zone& zone : physics_->zones) {
      const Index first = zone.first_cell * physics_->order;
      const Index rows = zone.cells * physics_->order;
      for (Index n = 0; n < zone.families.count(); ++n) {
        const SplitMaterial::Family& family = zone.families[n];
        for (Index part = 0; part < parts_; ++part) {
          add_columns(q(n, part) + first, rows, &moments[at(0, part) + first], at(1),
                      family.nu_fission.data(), family.nu_fission.count());
          if (load == nullptr || family.slot < 0) continue;
          for_each_precursor(zone, family, [&](Index number, Index entry, int lane) {
            q(n, part)[number] += get(load->state[part][entry], lane);
          });
        }
        const ComplexNumber share = family.slot < 0 ? 1 : family.decay / (z_ + family.decay);
        for (Index i = first; i < first + rows && share != 1.0; ++i) {
          const ComplexNumber value =
              share * ComplexNumber(q(n, 0)[i], parts_ == 1 ? 0 : q(n, 1)[i]);
          q(n, parts_ - 1)[i] = value.imag();
          q(n, 0)[i] = value.real();
        }
      }
    }
  }

  /// Stores the precursors whose decay gives the fission source.
  void store_precursors(GroupFields& result) {
    for (const Zone& zone : physics_->zones) {
      for (Index n = 0; n < zone.families.count(); ++n) {
        const SplitMaterial::Family& family = zone.families[n];
        for (Index part = 0; part < parts_ && family.slot >= 0; ++part) {
          for_each_precursor(zone, family, [&](Index number, Index entry, int lane) {
            set(result.state[part][entry], lane, q(n, part)[number] / family.decay);
          });
        }
      }
    }
  }

  /// Replaces the moments of the groups from `first` on. With no load, the faster ones count as 0.
  void pass(Eigen::VectorXd& moments, Index first, bool with_fission, const GroupFields* load,
            GroupFields* result) {
    const FlushSubnormals mode;
    for (Index e = first; e < resolvents_.count(); ++e) {
      if (!resolvents_[e]) continue;
      for (Index part = 0; part < parts_; ++part) {
        collect(moments, e, part, load == nullptr ? first : 0, with_fission);
        spread(e, part, load);
      }
      const ComplexNumber* inflow =
          load == nullptr ? no_inflow_.data() : &load->inflow[e * no_inflow_.count()];
      const PerWall<ComplexNumber> walls =
          resolvents_[e]->solve(*physics_->slabs[e], field_, inflow);
      if (result != nullptr) result->walls[e] = walls;
      for (Index part = 0; part < parts_; ++part) gather(e, part, moments, result);
    }
  }

  Eigen::VectorXd fission_source;  // [family][real or imaginary][cell][mode]

 private:
  void prepare(const GroupPhysics& physics, Index parts) {
    const Discretisation& frame = physics.frame;
    physics_ = nullptr;  // until nothing more can throw
    resolvents_.clear();
    for (const auto& slab : physics.slabs)
      resolvents_.push_back(slab ? physics.make_resolvent(parts == 2) : nullptr);
    for (Index part = 0; part < 2; ++part)
      field_[part] = Buffer<Lanes>(part < parts ? frame.macro_size() + frame.micro_size() : 0);
    lanes_ = Buffer<Lanes>(frame.macro_size() * physics.moments);
    sources_ = Buffer<double>(physics.field_size() * physics.moments);
    shares_ = Buffer<double>(physics.families);
    no_inflow_ = Buffer<ComplexNumber>(frame.ordinates);
    fission_source.setZero(physics.families * parts * physics.field_size());
    // The basis is that of a group's own scattering, so a transfer is expanded in the same way.
    std::vector<double> halves(static_cast<std::size_t>(physics.moments), 0.5);
    halves[0] = 1;
    const Truncation cut(legendre_moments(halves), physics.problem.velocities);
    spread_ = gather_ = cut.basis;
    for (Index l = 1; l < physics.moments; ++l) {
      for (Index k = 0; k < frame.ordinates; ++k) {
        spread_[l][k] *= 2 * cut.strength[l];
        gather_[l][k] *= cut.weights[k];
      }
    }
    parts_ = parts;
    physics_ = &physics;
  }

  double* q(Index family, Index part) {
    return fission_source.data() + (family * parts_ + part) * physics_->field_size();
  }

  /// Calls visit(its place in a field, its place in a state, its lane) for each mode in a zone.
  void for_each_precursor(const Zone& zone, const SplitMaterial::Family& family,
                          std::invocable<Index, Index, int> auto&& visit) const {
    for (Index j = zone.first_cell; j < zone.first_cell + zone.cells; ++j) {
      const Place at = physics_->frame.layout.place(j);
      const Index entry = at.row * physics_->entries + physics_->precursor(family.slot);
      for (int i = 0; i < physics_->order; ++i) visit(j * physics_->order + i, entry + i, at.lane);
    }
  }

  /// The moments of what group e takes from the groups from `least` on, into the lanes.
  void collect(const Eigen::VectorXd& moments, Index e, Index part, Index least,
               bool with_fission) {
    const Index size = physics_->field_size();
    std::fill(sources_.begin(), sources_.end(), 0.0);
    for (const Zone& zone : physics_->zones) {
      const Index first = zone.first_cell * physics_->order;
      const Index rows = zone.cells * physics_->order;
      for (Index l = 0; l < zone.inflows.count(); ++l) {
        const SplitMaterial::Band& band = zone.inflows[l][e];
        const Index from = std::max(band.first, least);
        if (from >= band.end()) continue;
        add_columns(&sources_[l * size + first], rows, &moments[at(from, part, l) + first], at(1),
                    &band.weights[from - band.first], band.end() - from);
      }
      if (!with_fission || zone.families.empty()) continue;
      for (Index n = 0; n < zone.families.count(); ++n) shares_[n] = zone.families[n].spectrum[e];
      add_columns(&sources_[first], rows, q(0, part) + first, parts_ * size, shares_.data(),
                  zone.families.count());
    }
    for (Index l = 0; l < physics_->moments; ++l)
      physics_->pack(&sources_[l * size], &lanes_[l * physics_->order],
                     physics_->moments * physics_->order);
  }

  /// From the lanes and the load to the right-hand side of each ordinate.
  void spread(Index e, Index part, const GroupFields* load) {
    const GroupPhysics& physics = *physics_;
    const Index order = physics.order;
    const Index micro = physics.frame.ordinates * order;
    for (Index row = 0; row < physics.frame.layout.rows(); ++row) {
      Lanes* rho = &field_[part][row * (order + micro)];
      const Lanes* source = &lanes_[row * physics.moments * order];
      if (load == nullptr) {
        std::fill_n(rho, order + micro, Lanes{});
      } else {
        std::copy_n(&load->state[part][row * physics.entries + physics.flux(e)], order, rho);
        std::copy_n(&load->state[part][row * physics.entries + physics.micro(e)], micro,
                    rho + order);
      }
      for (Index i = 0; i < order; ++i) rho[i] += source[i];
      for (Index l = 1; l < physics.moments; ++l) {
        for (Index i = 0; i < order; ++i) {
          const Lanes moment = source[l * order + i];
          Lanes* g = rho + i;
          for (const double weight : spread_[l]) *(g += order) += weight * moment;
        }
      }
    }
  }

  void gather(Index e, Index part, Eigen::VectorXd& moments, GroupFields* result) {
    const GroupPhysics& physics = *physics_;
    const Index order = physics.order;
    const Index micro = physics.frame.ordinates * order;
    for (Index row = 0; row < physics.frame.layout.rows(); ++row) {
      const Lanes* rho = &field_[part][row * (order + micro)];
      Lanes* out = &lanes_[row * physics.moments * order];
      std::copy_n(rho, order, out);
      for (Index l = 1; l < physics.moments; ++l) {
        for (Index i = 0; i < order; ++i) {
          Lanes moment{};
          const Lanes* g = rho + i;
          for (const double weight : gather_[l]) moment += weight * *(g += order);
          out[l * order + i] = moment;
        }
      }
      if (result == nullptr) continue;
      std::copy_n(rho, order, &result->state[part][row * physics.entries + physics.flux(e)]);
      std::copy_n(rho + order, micro,
                  &result->state[part][row * physics.entries + physics.micro(e)]);
    }
    for (Index l = 0; l < physics.moments; ++l)
      physics.unpack(&lanes_[l * order], physics.moments * order, &moments[at(e, part, l)]);
  }

  const GroupPhysics* physics_ = nullptr;
  ComplexNumber z_;
  Index parts_ = 1;
  Buffer<std::unique_ptr<FieldResolvent>> resolvents_;
  Columns spread_, gather_;  // [l][ordinate]
  ComplexField field_;
  Buffer<Lanes> lanes_;  // [row][l][mode]
  Buffer<double> sources_, shares_;
  Buffer<ComplexNumber> no_inflow_;
};

}  // namespace micromacro::detail
