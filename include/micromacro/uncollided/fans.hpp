#pragma once

#include "micromacro/discrete/metadata.hpp"
#include "micromacro/uncollided/fan_paths.hpp"

namespace micromacro::detail {

/// G = sigma_s sum_l strength_l B_l(v) <P_l f_uncollided> / eps^2
///
/// The inflows, the sources and the initial data of a slab, as the uncollided part of f. This is
/// the first-collision source of Bennett and McClarren. It is a template, with cold overrides, for
/// the reason that Beams is.
template <class Unused>
class Fans final : public Uncollided {
 public:
  explicit Fans(const Discretisation& slab) : paths_(std::make_shared<const FanPaths>(slab)) {
    for (const Collision& kind : slab.phases.kinds) {
      Columns& excess = excess_.emplace_back(1);
      if (kind.phase.is_isotropic()) continue;
      const Truncation cut(kind.phase, slab.problem.velocities);
      excess = zero_columns(slab.ordinates, cut.basis.count());
      for (Index l = 1; l < excess.count(); ++l)
        add_multiple(excess[l], slab.sign(l) * cut.strength[l] / (1 - cut.peak), cut.basis[l]);
    }
    for (Index j = 0; j < slab.layout.cells(); ++j)
      moments_.emplace_back(excess_[slab.phases.kind(j)].count());
  }

  [[nodiscard]] MICROMACRO_COLD std::unique_ptr<Uncollided> clone() const override {
    return std::make_unique<Fans>(*this);
  }

  MICROMACRO_COLD bool sample(const Discretisation& slab, Forcing& forcing) override {
    for (Buffer<CellModes>& cell : moments_) std::ranges::fill(cell, CellModes{});
    emission_ = 0;
    for (const Emitter& emitter : paths_->emitters) add(slab, emitter, forcing);
    for (Index j = 0; j < moments_.count(); ++j) {
      const Place at = slab.layout.place(slab.cell(j));
      const double absorbed =
          paths_->cells[j].absorption * paths_->mesh.width(j) * moments_[j][0][0];
      forcing.uncollided_losses[at.row] += only(at.lane, absorbed / slab.problem.epsilon);
    }
    return true;
  }

  MICROMACRO_COLD void add_source(const Discretisation& slab, Forcing& forcing) const override {
    forcing.emission += emission_ / slab.problem.epsilon;
    for (Index j = 0; j < moments_.count(); ++j) {
      const Place at = slab.layout.place(slab.cell(j));
      const double rate = paths_->cells[j].scattering / slab.problem.epsilon;
      slab.add(&forcing.source[at.row * slab.order], at.lane, rate * moments_[j][0]);
      const Columns& excess = excess_[slab.phases.kind(j)];
      for (Index k = 0; k < slab.ordinates && excess.count() > 1; ++k) {
        CellModes modes{};
        for (Index l = 1; l < excess.count(); ++l) modes = modes + excess[l][k] * moments_[j][l];
        slab.add(&forcing.micro_source[slab.offset(at.row, k)], at.lane, rate * modes);
      }
    }
  }

  [[nodiscard]] MICROMACRO_COLD PerWall<double> entering(const Discretisation& slab,
                                                         double t) const override {
    PerWall<double> currents{};
    for (const Emitter& emitter : paths_->emitters) {
      const int side = static_cast<int>(emitter.kind);
      if (emitter.is_wall() && emitter.on.contains(t))
        currents[slab.side(side)] += passed(paths_->surfaces[side], 1) * emitter.strength;
    }
    return currents;
  }

  MICROMACRO_COLD void add_moments(const Discretisation& slab, double t,
                                   Moments& sum) const override {
    sum.fans = 0 * sum.current;
    for (const Emitter& emitter : paths_->emitters) {
      paths_->project(
          emitter, t, [](Index /*cell*/) { return 2; },
          [&](Index j, Index l, const CellModes& modes) {
            for (int i = 0; i < slab.order; ++i)
              (l == 0 ? sum.fans : sum.current)(i, j) +=
                  modes[i] / (l == 0 ? 1 : slab.problem.epsilon);
          });
    }
  }

  /// A fan arrives little by little, and so with no jump.
  MICROMACRO_COLD void add_arrivals(const Problem& /*problem*/,
                                    std::vector<double>& /*breakpoints*/) const override {}

  MICROMACRO_COLD void describe(const Problem& /*problem*/, Metadata& metadata) const override {
    std::vector<double> samples{0};  // a file holds no empty list
    for (const auto& [kind, from, to, strength, on] : paths_->emitters)
      samples.insert(samples.end(), {static_cast<double>(kind), from, strength, on.from});
    metadata.add("exact_uncollided", std::move(samples));
    metadata.fans = paths_;
  }

 private:
  void add(const Discretisation& slab, const Emitter& emitter, Forcing& forcing) {
    UncollidedTally& tally = forcing.uncollided;
    const Mesh& mesh = paths_->mesh;
    const int origin = emitter.is_wall() ? slab.side(static_cast<int>(emitter.kind)) : from_within;
    double& unspent = tally.rates[place_of(Account::unspent, origin)];
    paths_->project(
        emitter, tally.time, [&](Index j) { return moments_[j].count(); },
        [&](Index j, Index l, const CellModes& modes) {
          moments_[j][l] = moments_[j][l] + modes;
          if (l > 0) return;
          tally.in_flight[origin] += slab.problem.epsilon * mesh.width(j) * modes[0];
          unspent -= paths_->cells[j].total() * mesh.width(j) * modes[0];
        });
    const bool emits = emitter.on.contains(tally.time) && emitter.kind != Emitter::Kind::initial;
    const double rate =
        emits ? emitter.strength * (emitter.is_layer() ? emitter.to - emitter.from : 1) : 0;
    for (int side = 0; side < 2; ++side) {
      const Surface& surface = paths_->surfaces[side];
      const int s = slab.side(side);
      const double arriving =
          paths_->current(emitter, 1 - side, mesh.edge(side * mesh.cells()), tally.time);
      tally.book(s, origin, surface, passed(surface, 1), s == origin ? rate : 0, arriving);
    }
    (origin == from_within ? emission_ : forcing.incoming[origin]) += rate;
    if (origin == from_within) unspent += rate;
  }

  std::shared_ptr<const FanPaths> paths_;  // which copies share
  /// For each kind of medium, what each moment adds to each ordinate.
  Buffer<Columns> excess_;
  Buffer<Buffer<CellModes>> moments_;  // <P_l f> in each cell
  double emission_ = 0;
};

template <class Unused>
std::unique_ptr<Uncollided> make_fans(const Discretisation& slab, bool is_steady) {
  const std::string obstacle = is_steady ? "a steady state" : obstacle_to_emitters(slab.problem);
  if (!obstacle.empty()) refuse({"exact_uncollided is not allowed with ", obstacle});
  return std::make_unique<Fans<Unused>>(slab);
}

}  // namespace micromacro::detail
