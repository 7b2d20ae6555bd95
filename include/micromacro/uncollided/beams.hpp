#pragma once

#include "micromacro/discrete/metadata.hpp"
#include "micromacro/uncollided/beam_source.hpp"

namespace micromacro::detail {

/// The beams of both walls, as the uncollided part of f. It is a template only so that it is
/// compiled when it is used. Its overrides are cold, or g++ would guess that they are called, and
/// compile them into every program.
template <class Unused>
class Beams final : public Uncollided {
 public:
  Beams(const Discretisation& slab, bool is_steady) {
    for (int s = 0; s < 2; ++s) {
      if (slab.boundary(s).beam.current.is_zero()) continue;
      beams_->emplace_back(slab.problem.changes
                               ? changing_path(slab, slab.side(s))
                               : BeamPath(slab.problem, slab.side(s), opacities(slab), is_steady));
    }
  }

  [[nodiscard]] MICROMACRO_COLD std::unique_ptr<Uncollided> clone() const override {
    return std::make_unique<Beams>(*this);
  }

  MICROMACRO_COLD bool sample(const Discretisation& slab, Forcing& forcing) override {
    bool has_changed = false;
    for (Index n = 0; const BeamDeposits& beam : *beams_) {
      if (n == sources_.count()) sources_.emplace_back(slab, beam.path);
      has_changed |= sources_[n++].sample(slab, beam, forcing);
    }
    return has_changed;
  }

  MICROMACRO_COLD void add_source(const Discretisation& slab, Forcing& forcing) const override {
    for (const BeamSource& beam : sources_) beam.add_to(slab, forcing.source, forcing.micro_source);
  }

  [[nodiscard]] MICROMACRO_COLD PerWall<double> entering(const Discretisation& slab,
                                                         double t) const override {
    PerWall<double> currents{};
    for (const BeamDeposits& beam : *beams_)
      currents[slab.side(beam.path.side)] = beam.path.admitted * beam.path.falling(t);
    return currents;
  }

  MICROMACRO_COLD void add_moments(const Discretisation& slab, double t,
                                   Moments& sum) const override {
    sum.beams = 0 * sum.current;
    Projector projector(Sampling::checked);
    for (const BeamDeposits& beam : *beams_) {
      beam.for_each(t, projector, [&](int from, Index j, const Deposit& part) {
        for (int i = 0; i < slab.order; ++i) {
          sum.beams(i, j) += part.density[i];
          sum.current(i, j) +=
              inward(from) * beam.path.cosine / slab.problem.epsilon * part.density[i];
        }
      });
    }
  }

  MICROMACRO_COLD void add_arrivals(const Problem& problem,
                                    std::vector<double>& breakpoints) const override {
    for (const BeamDeposits& beam : *beams_) {
      for (const double t : beam.path.arrivals(interfaces_in(problem))) add_once(breakpoints, t);
    }
  }

  MICROMACRO_COLD void describe(const Problem& problem, Metadata& metadata) const override {
    std::vector<double> samples;
    for (const Beam* beam : {&problem.left.beam, &problem.right.beam}) {
      samples.push_back(beam->cosine);
      add_samples(beam->current, problem.start_time, samples);
    }
    metadata.add("beams", std::move(samples));
    metadata.uncollided = [beams = beams_](int from, double x, double t) {
      Flow flow;
      for (const BeamDeposits& beam : *beams) {
        const double direct = beam.path.current(BeamPath::direct, from, x, t);
        flow = {flow.direct + direct,
                flow.diffuse + beam.path.current(BeamPath::carried, from, x, t) - direct};
      }
      return flow;
    };
  }

 private:
  static Buffer<CellOpacity> opacities(const Discretisation& slab) {
    const int order = slab.order;
    Buffer<CellOpacity> result(slab.layout.cells());
    slab.layout.for_each_cell([&](Index n, Place at) {
      const auto modes = [&](const WeightedMass& material, double scale) {
        CellModes sigma{};
        for (int i = 0; i < order && !material.blocks.empty(); ++i) {
          sigma[i] = scale * slab.sign(i) *
                     get(material.blocks[at.row * order * order + i], at.lane) /
                     (mode_mass(i) * get(slab.width[at.row], at.lane));
        }
        return flattened(sigma);
      };
      const Collision& collision = slab.phases.of(slab.cell(n));
      const CellModes transport = modes(slab.scattering, 1 / slab.problem.epsilon);
      result[slab.cell(n)] = {collision.total * transport,
                              modes(slab.absorption, slab.problem.epsilon),
                              std::max(0.0, 1 / collision.transport - collision.total) * transport};
    });
    return result;
  }

  static BeamPath changing_path(const Discretisation& slab, int side) {
    const Mesh& mesh = slab.problem.mesh;
    for (const double x : interfaces_in(slab.problem))
      required_edge(mesh, x, "a beam in materials that change");
    const std::vector<double> times = slab.problem.changes.extremes();
    Buffer<Buffer<ChangingOpacity::Rates>> rates;
    for (const double t : times) {
      const Discretisation then = slab.at(t);
      rates.emplace_back();
      for (Index j = 0; const auto& [scattering, absorption, peak] : opacities(then)) {
        if (scattering[0] > 0 && then.phases.of(j).phase != slab.phases.of(j).phase)
          refuse({"a beam is not allowed with a phase function that changes: use an inflow"});
        rates.back().push_back({scattering[0], absorption[0], peak[0]});
        ++j;
      }
    }
    ChangingOpacity changing(mesh, times, rates);
    Buffer<CellOpacity> least(mesh.cells());
    for (Index j = 0; j < mesh.cells(); ++j) least[j].absorption[0] = changing.least(j);
    return {slab.problem, side, std::move(least), false, std::move(changing)};
  }

  // Copies share the beams, which never change.
  std::shared_ptr<Buffer<BeamDeposits>> beams_ = std::make_shared<Buffer<BeamDeposits>>();
  Buffer<BeamSource> sources_;
};

template <class Unused>
std::unique_ptr<Uncollided> make_beams(const Discretisation& slab, bool is_steady) {
  return std::make_unique<Beams<Unused>>(slab, is_steady);
}

}  // namespace micromacro::detail
