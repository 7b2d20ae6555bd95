#pragma once

#include "micromacro/thermal/fleck.hpp"

namespace micromacro::detail {

/// (1 / gamma - L) u = sum_k alpha_k u_k / gamma + data + source
///
/// The radiation in a stage, where L and the source are those of the cells' linear media. Every
/// face is upwind, since the paper's flux would make a mirror of the cold cell ahead of a wave.
class Radiation {
 public:
  Radiation(const Discretisation& slab, const ThermalPhysics& physics)
      : physics_(&physics),
        slab_(slab),
        per_row_((1 + slab.ordinates) * slab.order),
        resolvent_(physics.make_resolvent(false)),
        load_(slab.layout.rows() * per_row_),
        inflow_(slab.ordinates) {
    slab_.upwind_except(Buffer<std::uint8_t>(slab_.layout.cells()));
    for (WeightedMass* material : {&slab_.scattering, &slab_.absorption}) {
      material->blocks = Buffer<Lanes>(slab_.macro_size() * slab_.order);
      material->varies_in_cells = material->varies_in_time = true;
    }
  }

  [[nodiscard]] const Discretisation& slab() const { return slab_; }

  void begin(const StageTask& task) {
    const Forcing& forcing = *task.forcing;
    const double epsilon = slab_.problem.epsilon;
    z_ = 1 / task.c;
    std::ranges::copy(forcing.inflow, inflow_.begin());
    const auto gather = [&](Index to, Buffer<Lanes> Level::*field, const Buffer<Lanes>& source,
                            Index from, double scale) {
      for (int i = 0; i < slab_.order; ++i) {
        Lanes old{};
        for (const Term& term : task.terms) old += term.alpha * (term.level->*field)[from + i];
        load_[to + i] = scale * (scale * z_ * old + (source.empty() ? Lanes{} : source[from + i]));
      }
    };
    for (Index row = 0; row < slab_.layout.rows(); ++row) {
      gather(row * per_row_, &Level::density, forcing.source, row * slab_.order, 1);
      for (Index k = 0; k < slab_.ordinates; ++k)
        gather(micro(row, k), &Level::micro, forcing.micro_source, slab_.offset(row, k), epsilon);
    }
  }

  void solve(std::invocable<Index> auto&& medium_of) {
    field_[0] = load_;
    slab_.layout.for_each_cell([&](Index j, Place at) { put(medium_of(j), j, at); });
    const FlushSubnormals mode;
    resolvent_->factor(slab_, z_);
    currents_ = resolvent_->solve(slab_, field_, inflow_.data());
  }

  /// The modes of rho in a cell.
  [[nodiscard]] CellModes density(Index j) const {
    const Place at = slab_.layout.place(j);
    return physics_->read(&field_[0][at.row * per_row_], at.lane);
  }

  /// Writes the radiation of a level, and what has passed the walls.
  void store(const StageTask& task, Level& out) const {
    out.totals = carried(task.terms, &Level::totals);
    for (int s = 0; s < 2; ++s) {
      out.net[s] = inward(s) * currents_[s].real();
      if (slab_.is_open(s)) out.totals[s] += task.c * out.net[s];
    }
    for (Index row = 0, at = 0; row < slab_.layout.rows(); ++row) {
      for (int i = 0; i < slab_.order; ++i, ++at) {
        out.density[at] = field_[0][row * per_row_ + i];
        out.current[at] = Lanes{};
        for (Index k = 0; k < slab_.ordinates; ++k) {
          const Lanes g = out.micro[slab_.offset(row, k) + i] = field_[0][micro(row, k) + i];
          out.current[at] += slab_.w[k] * slab_.v[k] * g;
        }
      }
    }
    out.size = largest(out.density);
  }

 private:
  [[nodiscard]] Index micro(Index row, Index k) const {
    return row * per_row_ + (1 + k) * slab_.order;
  }

  void put(const FleckCell::LinearMedium& medium, Index j, Place at) {
    const Lobatto& rule = physics_->rule;
    const int order = rule.count;
    const auto put_block = [&](const CellModes& sigma, WeightedMass& material) {
      for (int k = 0; k < order; ++k) {
        CellModes product{};
        for (int n = 0; n < order; ++n)
          product[n] = slab_.problem.mesh.width(j) * sigma[n] * rule.basis[n][k];
        slab_.put(&material.blocks[(at.row * order + k) * order], at.lane, rule.moments(product));
      }
    };
    put_block(medium.scattering, slab_.scattering);
    put_block(medium.absorption, slab_.absorption);
    CellModes source = rule.moments(medium.source);
    for (int i = 0; i < order; ++i) source[i] /= mode_mass(i);
    slab_.add(&field_[0][at.row * per_row_], at.lane, source);
  }

  const ThermalPhysics* physics_;
  Discretisation slab_;
  Index per_row_;
  std::unique_ptr<FieldResolvent> resolvent_;
  double z_ = 0;
  Buffer<Lanes> load_;
  Buffer<ComplexNumber> inflow_;
  ComplexField field_;
  PerWall<ComplexNumber> currents_{};
};

}  // namespace micromacro::detail
