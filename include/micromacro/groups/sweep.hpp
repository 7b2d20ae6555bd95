#pragma once

#include <algorithm>
#include <memory>

#include "micromacro/groups/model.hpp"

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
  GroupFields(const GroupModel& model, ComplexNumber z)
      : state{Buffer<Lanes>(model.state_size()),
              Buffer<Lanes>(z.imag() == 0 ? 0 : model.state_size())},
        inflow(model.zones.groups * model.frame.ordinates),
        walls(model.zones.groups) {}

  ComplexField state;
  Buffer<ComplexNumber> inflow;  // [group][ordinate]
  Buffer<PerWall<ComplexNumber>> walls;
};

/// (z / c_e - L_e) w_e = b_e + sum_h transfer(h -> e) w_h + spectrum_e births,    e = 0, 1, ...
///
/// One pass over the groups, from fast to slow. Each is solved directly, with its own scattering
/// inside, so a pass is exact unless something scatters upward or fissions. Groups meet only
/// through the Legendre moments of f: [group][real or imaginary][l][cell][mode].
class Sweep {
 public:
  void factor(const GroupModel& model, ComplexNumber z) {
    const Index wanted = z.imag() == 0 ? 1 : 2;
    if (model_ != &model || parts_ != wanted) prepare(model, wanted);
    z_ = z;
    const FlushSubnormals mode;
    for (Index e = 0; e < resolvents_.count(); ++e) {
      if (resolvents_[e]) resolvents_[e]->factor(*model.slabs[e], z);
    }
  }

  /// Where the moments of a group begin, and their whole length.
  [[nodiscard]] Index at(Index e, Index part = 0, Index l = 0) const {
    return ((e * parts_ + part) * model_->moments + l) * model_->field_size();
  }
  [[nodiscard]] Index size() const { return at(resolvents_.count()); }
  [[nodiscard]] Index parts() const { return parts_; }

  [[nodiscard]] Index bytes() const {
    Index total = 0;
    for (const auto& resolvent : resolvents_) total += resolvent ? resolvent->bytes() : 0;
    return total;
  }

  /// births = decay / (z + decay) (b + sum_e nu_fission_e rho_e), for each family.
  void breed(const Eigen::VectorXd& moments, const GroupFields* load) {
    births.setZero();
    for (const Zone& zone : model_->zones) {
      const Index first = zone.first_cell * model_->order;
      const Index rows = zone.cells * model_->order;
      for (Index n = 0; n < zone.families.count(); ++n) {
        const Medium::Family& family = zone.families[n];
        for (Index part = 0; part < parts_; ++part) {
          add_columns(born(n, part) + first, rows, &moments[at(0, part) + first], at(1),
                      family.nu_fission.data(), family.nu_fission.count());
          if (load == nullptr || family.slot < 0) continue;
          for_each_precursor(zone, family, [&](Index number, Index entry, int lane) {
            born(n, part)[number] += get(load->state[part][entry], lane);
          });
        }
        const ComplexNumber share = family.slot < 0 ? 1 : family.decay / (z_ + family.decay);
        for (Index i = first; i < first + rows && share != 1.0; ++i) {
          const ComplexNumber value =
              share * ComplexNumber(born(n, 0)[i], parts_ == 1 ? 0 : born(n, 1)[i]);
          born(n, parts_ - 1)[i] = value.imag();
          born(n, 0)[i] = value.real();
        }
      }
    }
  }

  /// Stores the precursors whose decay gives the births.
  void store_precursors(GroupFields& result) {
    for (const Zone& zone : model_->zones) {
      for (Index n = 0; n < zone.families.count(); ++n) {
        const Medium::Family& family = zone.families[n];
        for (Index part = 0; part < parts_ && family.slot >= 0; ++part) {
          for_each_precursor(zone, family, [&](Index number, Index entry, int lane) {
            set(result.state[part][entry], lane, born(n, part)[number] / family.decay);
          });
        }
      }
    }
  }

  /// Replaces the moments of the groups from `first` on. With no load, the faster ones count as 0.
  void pass(Eigen::VectorXd& moments, Index first, bool with_births, const GroupFields* load,
            GroupFields* result) {
    const FlushSubnormals mode;
    for (Index e = first; e < resolvents_.count(); ++e) {
      if (!resolvents_[e]) continue;
      for (Index part = 0; part < parts_; ++part) {
        collect(moments, e, part, load == nullptr ? first : 0, with_births);
        spread(e, part, load);
      }
      const ComplexNumber* inflow =
          load == nullptr ? dark_.data() : &load->inflow[e * dark_.count()];
      const PerWall<ComplexNumber> walls = resolvents_[e]->solve(*model_->slabs[e], field_, inflow);
      if (result != nullptr) result->walls[e] = walls;
      for (Index part = 0; part < parts_; ++part) gather(e, part, moments, result);
    }
  }

  Eigen::VectorXd births;  // [family][real or imaginary][cell][mode]

 private:
  void prepare(const GroupModel& model, Index parts) {
    const Slab& frame = model.frame;
    model_ = nullptr;  // until nothing more can throw
    resolvents_.clear();
    for (const auto& slab : model.slabs)
      resolvents_.push_back(slab ? model.make_resolvent(parts == 2) : nullptr);
    for (Index part = 0; part < 2; ++part)
      field_[part] = Buffer<Lanes>(part < parts ? frame.macro_size() + frame.micro_size() : 0);
    lanes_ = Buffer<Lanes>(frame.macro_size() * model.moments);
    sources_ = Buffer<double>(model.field_size() * model.moments);
    shares_ = Buffer<double>(model.families);
    dark_ = Buffer<ComplexNumber>(frame.ordinates);
    births.setZero(model.families * parts * model.field_size());
    // The basis is that of a group's own scattering, so it is all one which group takes a particle.
    std::vector<double> halves(static_cast<std::size_t>(model.moments), 0.5);
    halves[0] = 1;
    const Truncation cut(legendre_moments(halves), model.outline.velocities);
    spread_ = gather_ = cut.basis;
    for (Index l = 1; l < model.moments; ++l) {
      for (Index k = 0; k < frame.ordinates; ++k) {
        spread_[l][k] *= 2 * cut.strength[l];
        gather_[l][k] *= cut.weights[k];
      }
    }
    parts_ = parts;
    model_ = &model;
  }

  double* born(Index family, Index part) {
    return births.data() + (family * parts_ + part) * model_->field_size();
  }

  /// Calls visit(its place in a field, its place in a state, its lane) for each mode in a zone.
  void for_each_precursor(const Zone& zone, const Medium::Family& family,
                          std::invocable<Index, Index, int> auto&& visit) const {
    for (Index j = zone.first_cell; j < zone.first_cell + zone.cells; ++j) {
      const Place at = model_->frame.layout.place(j);
      const Index entry = at.row * model_->entries + model_->precursor(family.slot);
      for (int i = 0; i < model_->order; ++i) visit(j * model_->order + i, entry + i, at.lane);
    }
  }

  /// The moments of what group e takes from the groups from `least` on, into the lanes.
  void collect(const Eigen::VectorXd& moments, Index e, Index part, Index least, bool with_births) {
    const Index size = model_->field_size();
    std::fill(sources_.begin(), sources_.end(), 0.0);
    for (const Zone& zone : model_->zones) {
      const Index first = zone.first_cell * model_->order;
      const Index rows = zone.cells * model_->order;
      for (Index l = 0; l < zone.inflows.count(); ++l) {
        const Medium::Band& band = zone.inflows[l][e];
        const Index from = std::max(band.first, least);
        if (from >= band.end()) continue;
        add_columns(&sources_[l * size + first], rows, &moments[at(from, part, l) + first], at(1),
                    &band.weights[from - band.first], band.end() - from);
      }
      if (!with_births || zone.families.empty()) continue;
      for (Index n = 0; n < zone.families.count(); ++n) shares_[n] = zone.families[n].spectrum[e];
      add_columns(&sources_[first], rows, born(0, part) + first, parts_ * size, shares_.data(),
                  zone.families.count());
    }
    for (Index l = 0; l < model_->moments; ++l)
      model_->pack(&sources_[l * size], &lanes_[l * model_->order],
                   model_->moments * model_->order);
  }

  /// From the lanes and the load to the right-hand side of each ordinate.
  void spread(Index e, Index part, const GroupFields* load) {
    const GroupModel& model = *model_;
    const Index order = model.order;
    const Index micro = model.frame.ordinates * order;
    for (Index row = 0; row < model.frame.layout.rows(); ++row) {
      Lanes* rho = &field_[part][row * (order + micro)];
      const Lanes* source = &lanes_[row * model.moments * order];
      if (load == nullptr) {
        std::fill_n(rho, order + micro, Lanes{});
      } else {
        std::copy_n(&load->state[part][row * model.entries + model.flux(e)], order, rho);
        std::copy_n(&load->state[part][row * model.entries + model.micro(e)], micro, rho + order);
      }
      for (Index i = 0; i < order; ++i) rho[i] += source[i];
      for (Index l = 1; l < model.moments; ++l) {
        for (Index i = 0; i < order; ++i) {
          const Lanes moment = source[l * order + i];
          Lanes* g = rho + i;
          for (const double weight : spread_[l]) *(g += order) += weight * moment;
        }
      }
    }
  }

  void gather(Index e, Index part, Eigen::VectorXd& moments, GroupFields* result) {
    const GroupModel& model = *model_;
    const Index order = model.order;
    const Index micro = model.frame.ordinates * order;
    for (Index row = 0; row < model.frame.layout.rows(); ++row) {
      const Lanes* rho = &field_[part][row * (order + micro)];
      Lanes* out = &lanes_[row * model.moments * order];
      std::copy_n(rho, order, out);
      for (Index l = 1; l < model.moments; ++l) {
        for (Index i = 0; i < order; ++i) {
          Lanes moment{};
          const Lanes* g = rho + i;
          for (const double weight : gather_[l]) moment += weight * *(g += order);
          out[l * order + i] = moment;
        }
      }
      if (result == nullptr) continue;
      std::copy_n(rho, order, &result->state[part][row * model.entries + model.flux(e)]);
      std::copy_n(rho + order, micro, &result->state[part][row * model.entries + model.micro(e)]);
    }
    for (Index l = 0; l < model.moments; ++l)
      model.unpack(&lanes_[l * order], model.moments * order, &moments[at(e, part, l)]);
  }

  const GroupModel* model_ = nullptr;
  ComplexNumber z_;
  Index parts_ = 1;
  Buffer<std::unique_ptr<FieldResolvent>> resolvents_;
  Columns spread_, gather_;  // [l][ordinate]
  ComplexField field_;
  Buffer<Lanes> lanes_;  // [row][l][mode]
  Buffer<double> sources_, shares_;
  Buffer<ComplexNumber> dark_;
};

}  // namespace micromacro::detail
