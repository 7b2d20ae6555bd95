#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "micromacro/core/block_tridiagonal.hpp"
#include "micromacro/discrete/stage.hpp"
#include "micromacro/implicit/implicit_cell.hpp"

namespace micromacro::detail {

/// Refuses a problem whose factors could pass their limit, for a rule with that many poles.
inline void require_factors_fit(const Problem& problem, Index order, Index poles) {
  const std::int64_t ordinates = problem.velocities.size();
  const std::int64_t ports = (ordinates + 1) / 2 + 2;
  const std::int64_t per_cell =
      BlockTridiagonal<Complex>::blocks_per_cell * ports * ports + order * (order + 2) * ordinates;
  require_between("the bytes of the implicit factors (they grow as cells x ordinates^2)",
                  per_cell * poles * problem.mesh.cells() * Index{sizeof(Complex)}, 0,
                  limits::factor_bytes);
}

/// u = sum over poles of Re(weight w),    z w - L w = z sum_k alpha_k u_k + data
///
/// A stage with the whole operator L implicit, where z = 1 / (c shift). With c infinite and no
/// terms it is the steady state. Each pole is a direct solve: cells are reduced to their ports, the
/// ports form a block tridiagonal system, and the cells are then filled in.
template <int Order>
  requires ValidOrder<Order>
class ImplicitStage final : public Stage {
 public:
  explicit ImplicitStage(const Slab& slab)
      : ports_(slab),
        kind_(slab.layout.cells()),
        old_(Order, slab.ordinates + 1),
        new_(Order, slab.ordinates + 1),
        values_(Order, slab.ordinates + 1),
        port_values_(2 * ports_.count),
        closed_(Cell::PortValues::Zero(2 * ports_.count)) {
    // Runs of equal cells, as in a layer with a uniform mesh, share their factors.
    slab.layout.for_each_cell([&](Index j, Place at) {
      const typename Cell::Matrices cell = matrices(slab, j, at);
      if (j == 0 || !(cell == kinds_.back())) kinds_.push_back(cell);
      kind_[j] = kinds_.count() - 1;
    });
    equations_ = implicit_wall_equations(slab).template cast<Complex>();
  }

  [[nodiscard]] std::unique_ptr<Stage> clone() const override {
    return std::make_unique<ImplicitStage>(*this);
  }

  void solve(const Slab& slab, const StageTask& task, Level& out) override {
    factor(slab, task);
    // Nothing damps an error in the mass of a closed scatterer. A constant solves it exactly, so
    // taking one out makes the rounding fade as the slab settles.
    const bool keeps_mass = !slab.absorbs() && !slab.is_open(0) && !slab.is_open(1);
    constant_ = keeps_mass ? get(task.terms[0].level->density[0], 0) : 0;
    slab.layout.for_each_cell([&](Index j, Place at) {
      gather(slab, task, at);
      for (System& system : systems_) {
        load(slab, task, system, j, at);
        system.cells[kind_[j]].solve(slab, closed_.data(), values_, system.chain.load(j).data());
      }
    });
    for (System& system : systems_) close(slab, task, system);

    Small<double, 4> rates{};  // averaged over the stage, for the totals
    out.size = 0;
    slab.layout.for_each_cell([&](Index j, Place at) {
      gather(slab, task, at);
      new_.setZero();
      new_(0, slab.ordinates) = constant_;
      double loss = 0;
      for (System& system : systems_) {
        load(slab, task, system, j, at);
        system.cells[kind_[j]].solve(slab, system.chain.entering(j).data(), values_,
                                     port_values_.data());
        new_ += (system.pole.weight * values_).real();
        const Complex absorbed =
            kinds_[kind_[j]].absorption.col(0).dot(values_.col(slab.ordinates));
        loss += (system.pole.weight * system.pole.shift * absorbed).real();
      }
      rates[Level::absorbed] += loss;
      const Lanes before = weighted<1>(task.terms, &Term::alpha, &Level::losses, at.row)[0];
      set(out.losses[at.row], at.lane, get(before, at.lane) + duration(task) * loss);
      scatter(slab, at, out);
    });
    keep_accounts(slab, task, rates, out);
  }

 private:
  using Cell = ImplicitCell<Order>;
  using Chain = BlockTridiagonal<typename Cell::Dense::Scalar>;

  struct System {
    Pole pole;
    Complex z;
    Buffer<Cell> cells;
    Chain chain;
  };

  /// A steady state counts for unit time.
  static double duration(const StageTask& task) { return std::isfinite(task.c) ? task.c : 1; }

  static typename Cell::Matrices matrices(const Slab& slab, Index cell_index, Place at) {
    const Block<Order> scattering = block_of<Order>(slab.scattering, at.row);
    const Block<Order> absorption = block_of<Order>(slab.absorption, at.row);
    typename Cell::Matrices cell;
    cell.is_upwind = slab.is_upwind(cell_index);
    for (int j = 0; j < Order; ++j) {
      for (int i = 0; i < Order; ++i) {
        cell.mass(i, j) = i == j ? mode_mass(i) * get(slab.width[at.row], at.lane) : 0;
        cell.scattering(i, j) = get(scattering[j][i], at.lane);
        cell.absorption(i, j) = get(absorption[j][i], at.lane);
      }
    }
    return cell;
  }

  void factor(const Slab& slab, const StageTask& task) {
    if (task.c == c_ && task.rule == rule_) return;
    rule_ = nullptr;
    const Index cells = slab.layout.cells();
    while (systems_.count() > task.rule->pole_count) systems_.pop_back();
    while (systems_.count() < task.rule->pole_count) {
      systems_.push_back({{}, {}, {}, Chain(cells, ports_.count)});
    }
    for (Index n = 0; n < systems_.count(); ++n) {
      System& system = systems_[n];
      system.pole = task.rule->poles[n];
      system.z = 1 / task.c / system.pole.shift;
      system.cells.clear();
      for (const auto& kind : kinds_) system.cells.emplace_back(slab, kind, system.z);
      typename Cell::Dense whole;
      typename Cell::Dense used;
      const auto scattering = [&](Index j) -> const typename Cell::Dense& {
        if (j == cells - 1 || kind_[j] != kind_[j + 1])
          whole = system.cells[kind_[j]].scattering(slab);
        used = whole;
        // Between cells the extra ports carry nothing.
        if (j > 0) used.row(ports_.extra).setZero();
        if (j < cells - 1) used.row(ports_.count + ports_.extra).setZero();
        return used;
      };
      system.chain.factor(scattering, equations_);
    }
    c_ = task.c;
    rule_ = task.rule;
  }

  /// old_ = sum alpha u - constant_ in one cell.
  void gather(const Slab& slab, const StageTask& task, Place at) {
    old_.setZero();
    for (const Term& term : task.terms) {
      for (int i = 0; i < Order; ++i) {
        for (Index k = 0; k < slab.ordinates; ++k) {
          old_(i, k) += term.alpha * term.level->g(slab, at, k, i);
        }
        old_(i, slab.ordinates) +=
            term.alpha * get(term.level->density[at.row * Order + i], at.lane);
      }
    }
    old_(0, slab.ordinates) -= constant_;
  }

  /// values_ = the right-hand sides of cell j.
  void load(const Slab& slab, const StageTask& task, const System& system, Index j, Place at) {
    const double epsilon = slab.problem.epsilon;
    values_ = system.z * old_;
    values_.leftCols(slab.ordinates) *= epsilon * epsilon;
    for (int n = 0; n < task.rule->node_count; ++n) {
      const Forcing& forcing = task.forcing[n];
      for (int i = 0; i < Order && !forcing.source.empty(); ++i) {
        const Complex share = system.pole.data[n];
        values_(i, slab.ordinates) += share * get(forcing.source[at.row * Order + i], at.lane);
        for (Index k = 0; k < slab.ordinates && !forcing.micro_source.empty(); ++k) {
          values_(i, k) +=
              share * (epsilon * get(forcing.micro_source[slab.offset(at.row, k) + i], at.lane));
        }
      }
    }
    values_ = kinds_[kind_[j]].mass.diagonal().asDiagonal() * values_;
  }

  void close(const Slab& slab, const StageTask& task, System& system) {
    port_values_.setZero();
    for (int s = 0; s < 2; ++s) {
      for (Index i = 0; i < slab.backward && slab.is_open(s); ++i) {
        for (int n = 0; n < task.rule->node_count; ++n) {
          port_values_[s * ports_.count + i] +=
              system.pole.data[n] * task.forcing[n].inflow[slab.entering(s, i)];
        }
      }
    }
    for (Index j = 0; j < slab.layout.cells(); ++j) {
      if (j > 0) system.chain.load(j)[ports_.extra] = 0;
      if (j < slab.layout.cells() - 1) system.chain.load(j)[ports_.count + ports_.extra] = 0;
    }
    system.chain.solve(port_values_);
  }

  void scatter(const Slab& slab, Place at, Level& out) const {
    for (int i = 0; i < Order; ++i) {
      double current = 0;
      for (Index k = 0; k < slab.ordinates; ++k) {
        set(out.micro[slab.offset(at.row, k) + i], at.lane, new_(i, k));
        current += slab.w[k] * slab.v[k] * new_(i, k);
      }
      set(out.current[at.row * Order + i], at.lane, current);
      set(out.density[at.row * Order + i], at.lane, new_(i, slab.ordinates));
      out.size += std::abs(new_(i, slab.ordinates)) / static_cast<double>(slab.layout.cells());
    }
  }

  void keep_accounts(const Slab& slab, const StageTask& task, Small<double, 4> rates,
                     Level& out) const {
    out.net = {};
    PerWall<double> incoming{};
    for (const System& system : systems_) {
      const Complex weight = system.pole.weight;
      for (int s = 0; s < 2; ++s) {
        const Complex gain = inward(s) * system.chain.ends()[(2 - s) * ports_.count + ports_.main];
        out.net[s] += (weight * gain).real();
        if (slab.is_open(s)) rates[s] += (weight * system.pole.shift * gain).real();
      }
      for (int n = 0; n < task.rule->node_count; ++n) {
        const double share = (weight * system.pole.shift * system.pole.data[n]).real();
        rates[Level::emitted] += share * task.forcing[n].emission;
        incoming = incoming + share * task.forcing[n].incoming;
      }
    }
    out.totals = carried(task.terms, &Level::totals) + duration(task) * rates;
    out.supplied = carried(task.terms, &Level::supplied) + duration(task) * incoming;
    out.take_inflow(task.forcing[task.rule->node_count - 1]);
  }

  Ports ports_;
  Buffer<typename Cell::Matrices> kinds_;
  Buffer<Index> kind_;  // of each cell
  typename Cell::Dense equations_;
  double c_ = 0;
  const Collocation* rule_ = nullptr;
  Buffer<System> systems_;

  double constant_ = 0;
  Eigen::Matrix<double, Order, Eigen::Dynamic> old_, new_;
  typename Cell::Values values_;
  typename Cell::PortValues port_values_, closed_;
};

template <int Order>
  requires ValidOrder<Order>
std::unique_ptr<Stage> make_implicit_stage(const Slab& slab) {
  return std::make_unique<ImplicitStage<Order>>(slab);
}

}  // namespace micromacro::detail
