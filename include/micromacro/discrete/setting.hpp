#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "micromacro/discrete/level.hpp"

namespace micromacro::detail {

/// Where a signal is known to jump, and its value from the start and from each jump on.
MICROMACRO_COLD void add_samples(const Signal& signal, double start, std::vector<double>& samples) {
  samples.push_back(signal(start));
  for (const double t : jumps_of(signal))
    samples.insert(samples.end(), {t, signal(std::max(t, start))});
}

MICROMACRO_COLD void add_optics(const Slab& slab, Setting& setting) {
  const Problem& problem = slab.problem;
  setting.surfaces = {problem.left.surface, problem.right.surface};
  std::array<std::vector<double>, 4> samples;
  auto& [phase, surfaces, beams, planes] = samples;
  for (Index j = 0; j < problem.mesh.cells() && !slab.phases.is_isotropic(); ++j)
    phase.push_back(static_cast<double>(slab.phases.kind(j)));
  for (Index kind = 1; kind < slab.phases.kinds.count(); ++kind) {
    for (Index l = 1; l <= slab.ordinates; ++l)
      phase.push_back(slab.phases.kinds[kind].phase.moment(l));
  }
  for (const auto& [albedo, specular, index] : setting.surfaces) {
    if (slab.walls[0].reflects || slab.walls[1].reflects)
      surfaces.insert(surfaces.end(), {albedo, specular, index});
  }
  for (int side = 0; side < 2 && !slab.beams.empty(); ++side) {
    beams.push_back(wall_of(problem, side).beam.cosine);
    add_samples(wall_of(problem, side).beam.current, problem.start_time, beams);
  }
  for (const PlaneSource& plane : problem.planes) {
    planes.push_back(plane.position);
    add_samples(plane.strength, problem.start_time, planes);
  }
  for (std::size_t n = 0; n < samples.size(); ++n) {
    if (!samples.at(n).empty())
      setting.samples.emplace_back(optional_samples.at(n), std::move(samples.at(n)));
  }

  for (const BeamDeposits& beam : slab.beams) {
    setting.beams = [other = setting.beams, path = beam.path](int from, double x, double t) {
      const Flow flow = other ? other(from, x, t) : Flow{};
      const double direct = path.current(BeamPath::direct, from, x, t);
      return Flow{flow.direct + direct,
                  flow.diffuse + path.current(BeamPath::carried, from, x, t) - direct};
    };
  }
}

/// `initial` is null for a steady state.
inline std::shared_ptr<const Setting> setting_of(const Slab& slab, const Forcing& forcing,
                                                 const Level* initial) {
  const Problem& problem = slab.problem;
  const double epsilon = problem.epsilon;
  Setting setting{{problem.left.kind, problem.right.kind},
                  Buffer<double>(slab.layout.cells()),
                  {},
                  interfaces_in(problem),
                  initial == nullptr};
  std::erase_if(setting.interfaces, [&](double x) { return problem.mesh.edge_at(x) < 0; });
  for (Index j = 0; j < slab.layout.cells(); ++j) {
    const double absorption = epsilon * slab.absorption.mean[j];
    setting.attenuation[j] =
        problem.mesh.width(j) *
        std::sqrt(absorption * (absorption + 3 * slab.scattering.mean[j] / epsilon));
  }
  const auto means = [&](const Buffer<Lanes>& field) {
    Buffer<double> values(slab.layout.cells());
    if (field.empty()) return values;
    slab.layout.for_each_cell([&](Index j, Place at) {
      values[slab.cell(j)] = get(field[at.row * slab.order], at.lane);
    });
    return values;
  };
  Buffer<double> inflow(slab.ordinates);
  for (Index k = 0; k < slab.ordinates; ++k) inflow[slab.ordinate(k)] = forcing.inflow[k];
  std::vector<double> times = problem.breakpoints;
  std::sort(times.begin(), times.end());
  times.push_back(problem.start_time);
  setting.samples.reserve(7);
  setting.samples.emplace_back("scattering", slab.scattering.mean);
  setting.samples.emplace_back("absorption", slab.absorption.mean);
  setting.samples.emplace_back("source", means(forcing.source));
  setting.samples.emplace_back("initial", initial == nullptr ? means({}) : means(initial->density));
  setting.samples.emplace_back("inflow", std::move(inflow));
  setting.samples.emplace_back("ends", std::vector{static_cast<double>(problem.left.kind),
                                                   static_cast<double>(problem.right.kind)});
  setting.samples.emplace_back("times", std::move(times));
  add_optics(slab, setting);
  setting.overlay = slab.overlay;
  if (slab.overlay) setting.samples.emplace_back(slab.overlay->name, slab.overlay->samples);
  return std::make_shared<const Setting>(std::move(setting));
}

}  // namespace micromacro::detail
