#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <utility>

#include "micromacro/groups/resolvent.hpp"
#include "micromacro/implicit/pole.hpp"
#include "micromacro/implicit/resolvent_cache.hpp"

namespace micromacro::detail {

/// The state of a level, as a sum over poles, and the accounts that go with it.
struct GroupSum {
  /// Adds Re(w), and Re(span w) to the integrals over time.
  void add(const GroupModel& model, const GroupFields& w, ComplexNumber span) {
    for (Index at = 0; at < state.count(); at += model.entries) {
      for (Index i = at + model.flux(0); i < at + model.fluence(0); ++i) state[i] += w.state[0][i];
      for (Index e = 0; e < model.zones.groups; ++e) {
        Lanes& fluence = state[at + model.fluence(e)];
        fluence += span.real() * w.state[0][at + model.flux(e)];
        if (!w.state[1].empty()) fluence -= span.imag() * w.state[1][at + model.flux(e)];
      }
    }
    for (const PerWall<ComplexNumber>& currents : w.walls) {
      for (int s = 0; s < 2; ++s) {
        net[s] += inward(s) * currents[s].real();
        if (model.frame.is_open(s)) totals[s] += inward(s) * std::real(span * currents[s]);
      }
    }
  }

  /// Hands the state to a level, whose other fields become the sums over the groups.
  void show(const GroupModel& model, Level& level) {
    const Slab& frame = model.frame;
    level.overlay.swap(state);
    for (const auto field : {&Level::micro, &Level::density, &Level::current})
      std::fill((level.*field).begin(), (level.*field).end(), Lanes{});
    for (Index row = 0; row < frame.layout.rows(); ++row) add_up(model, row, level);
    count_particles(model, level);
    totals[Level::absorbed] = 0;
    for (const Lanes& loss : level.losses) totals[Level::absorbed] += sum(loss);
    level.totals = totals;
    level.net = net;
    level.size = largest(level.density);
  }

  Buffer<Lanes> state;
  Small<double, 4> totals{};
  PerWall<double> net{};

 private:
  static void add_up(const GroupModel& model, Index row, Level& level) {
    const Slab& frame = model.frame;
    const Lanes* own = &level.overlay[row * model.entries];
    for (Index e = 0; e < model.zones.groups; ++e) {
      for (int i = 0; i < model.order; ++i)
        level.density[row * model.order + i] += own[model.flux(e) + i];
    }
    for (Index k = 0; k < frame.ordinates; ++k) {
      for (int i = 0; i < model.order; ++i) {
        Lanes g{};
        for (Index e = 0; e < model.zones.groups; ++e) g += own[model.micro(e, k) + i];
        level.micro[frame.offset(row, k) + i] = g;
        level.current[row * model.order + i] += frame.w[k] * frame.v[k] * g;
      }
    }
  }

  static void count_particles(const GroupModel& model, Level& level) {
    model.for_each_cell([&](const Zone& zone, Index j, Place at) {
      Lanes* own = &level.overlay[at.row * model.entries];
      double content = 0;
      double absorbed = 0;
      double produced = 0;
      for (Index e = 0; e < model.zones.groups; ++e) {
        content += zone.slowness[e] * get(own[model.flux(e)], at.lane);
        absorbed += zone.absorption[e] * get(own[model.fluence(e)], at.lane);
        produced += zone.production[e] * get(own[model.fluence(e)], at.lane);
      }
      for (Index slot = 0; slot < model.precursors; ++slot)
        content += get(own[model.precursor(slot)], at.lane);
      set(own[Overlay::content], at.lane, content);
      set(own[Overlay::produced], at.lane, produced / model.k);
      set(level.losses[at.row], at.lane, model.outline.mesh.width(j) * absorbed);
    });
  }
};

/// load += factor u / c for each group, and factor u for the precursors.
inline void add_inertia(const GroupModel& model, const Buffer<Lanes>& u, double factor,
                        Buffer<Lanes>& load) {
  for (Index row = 0, at = 0; row < model.frame.layout.rows(); ++row, at += model.entries) {
    const auto add = [&](Index first, Index end, const Lanes& scale) {
      for (Index i = at + first; i < at + end; ++i) load[i] += scale * u[i];
    };
    for (Index e = 0; e < model.zones.groups; ++e) {
      if (!model.slabs[e]) continue;
      add(model.flux(e), model.flux(e + 1), factor * model.slabs[e]->slowness[row]);
      add(model.micro(e), model.micro(e + 1), factor * model.slabs[e]->slowness[row]);
    }
    add(model.precursor(0), model.fluence(0), splat(factor));
  }
}

/// u = sum over poles of Re(weight w),    (z - L) w = z sum_k alpha_k u_k + spectrum data
///
/// The fully implicit stage, with all the groups and the precursors in L. The slab that it is given
/// has the data, summed over the groups.
class GroupStage final : public Stage {
 public:
  explicit GroupStage(GroupSystem system)
      : system_(std::move(system)), spectra_(model().frame.layout.rows() * model().zones.groups) {
    model().for_each_cell([&](const Zone& zone, Index /*cell*/, Place at) {
      for (Index e = 0; e < zone.spectrum.count(); ++e)
        set(spectra_[at.row * zone.spectrum.count() + e], at.lane, zone.spectrum[e]);
    });
  }

  /// For a slab whose overlay is a GroupModel.
  static std::unique_ptr<Stage> make(const Slab& slab) {
    const auto* model = static_cast<const GroupModel*>(slab.overlay.get());
    return std::make_unique<GroupStage>(GroupSystem{model, model->families > 0});
  }

  /// A copy makes its own factors when it needs them.
  [[nodiscard]] std::unique_ptr<Stage> clone() const override {
    return std::make_unique<GroupStage>(system_);
  }

 private:
  [[nodiscard]] const GroupModel& model() const { return *system_.model; }

  void solve(const Slab& slab, const StageTask& task, Level& out) override {
    const Collocation& rule = *task.rule;
    caches_[0].set_poles(rule.real_poles());
    caches_[1].set_poles(rule.pole_count - rule.real_poles());
    Buffer<Lanes> old(model().state_size());
    for (const Term& term : task.terms) {
      for (Index i = 0; i < old.count(); ++i) old[i] += term.alpha * term.level->overlay[i];
    }
    GroupSum next{old, carried(task.terms, &Level::totals)};
    for (Index at = 0; at < old.count(); at += model().entries)
      std::fill_n(&next.state[at], model().fluence(0), Lanes{});
    for (int n = 0; n < rule.pole_count; ++n) add_pole(slab, task, rule.poles[n], old, next);
    // Nothing is written before this, so a solve that fails loses no level.
    next.show(model(), out);
  }

  void add_pole(const Slab& slab, const StageTask& task, const Pole& pole, const Buffer<Lanes>& old,
                GroupSum& next) {
    const PoleTask<ComplexNumber> part(slab, task, pole);
    GroupResolvent& resolvent = caches_[pole.is_real() ? 0 : 1].at(system_, part.z);
    GroupFields load(model(), part.z);
    GroupFields w(model(), part.z);
    Eigen::VectorXd moments = Eigen::VectorXd::Zero(resolvent.sweep.size());
    for (Index p = 0; p < resolvent.sweep.parts(); ++p) {
      const auto of = [&](ComplexNumber value) { return p == 0 ? value.real() : value.imag(); };
      add_inertia(model(), old, of(part.old), load.state[p]);
      for (int n = 0; n < task.rule->node_count; ++n)
        add_source(task.forcing[n], of(part.data[n]), load.state[p]);
      for (Index e = 0; e < model().zones.groups; ++e) {
        double* guess = &moments[resolvent.sweep.at(e, p)];
        model().unpack(&old[model().flux(e)], model().entries, guess);
        Eigen::VectorXd::Map(guess, model().field_size()) *= of(pole.weight);
      }
    }
    for (Index k = 0; k < slab.ordinates; ++k) {
      const Buffer<double>& spectrum = model().zones.wall_spectra[k < slab.backward ? 1 : 0];
      for (Index e = 0; e < spectrum.count(); ++e)
        load.inflow[e * slab.ordinates + k] = spectrum[e] * part.inflow(k);
    }
    resolvent.solve(load, moments, w, task.terms.empty());
    next.add(model(), w, duration_of(task) * pole.shift);
  }

  void add_source(const Forcing& forcing, double factor, Buffer<Lanes>& load) const {
    const Slab& frame = model().frame;
    const Index count = model().zones.groups;
    for (Index row = 0; row < frame.layout.rows() && !forcing.source.empty(); ++row) {
      for (Index e = 0; e < count; ++e) {
        const auto add = [&](Index entry, const Lanes* modes) {
          for (int i = 0; i < frame.order; ++i)
            load[row * model().entries + entry + i] +=
                factor * spectra_[row * count + e] * modes[i];
        };
        add(model().flux(e), &forcing.source[row * frame.order]);
        for (Index k = 0; k < frame.ordinates && !forcing.micro_source.empty(); ++k)
          add(model().micro(e, k), &forcing.micro_source[frame.offset(row, k)]);
      }
    }
  }

  GroupSystem system_;
  Buffer<Lanes> spectra_;  // [row][group]
  std::array<ResolventCache<GroupResolvent, ComplexNumber>, 2>
      caches_;  // of real poles, and complex ones
};

}  // namespace micromacro::detail
