#pragma once

#include <algorithm>
#include <cmath>

#include "micromacro/solver/stepper.hpp"

namespace micromacro::detail {

/// The size of the initial layer relative to the solution, from 0 to 1. Walls, sources and changes
/// of material count as 1. Otherwise it is the anisotropy, or the largest jump in rho or its slope.
inline double roughness(const Slab& slab, const Level& level) {
  if (!slab.is_periodic() || !slab.problem.source.is_zero() || !slab.problem.planes.empty() ||
      slab.phases.kinds.count() > 2)
    return 1;
  for (const Material* material : {&slab.scattering, &slab.absorption}) {
    for (Index j = 0; j < slab.layout.cells(); ++j) {
      if (material->least[j] != material->most[0]) return 1;
    }
  }
  const double size = size_of(slab, level);
  if (size == 0) return 0;
  Eigen::MatrixXd rho;
  slab.unpack(level.density, rho);
  double defect = slab.problem.epsilon * largest_micro(slab, level);
  for (Index j = 0; j < rho.cols(); ++j) {
    for (int m = 0; m < 2; ++m) {
      defect = std::max(defect, std::abs(scaled_derivative(rho, j, m, 1) -
                                         scaled_derivative(rho, (j + 1) % rho.cols(), m, -1)));
    }
  }
  return std::min(1.0, defect / size);
}

/// m in the graded start dt 2^-m, dt 2^-m, dt 2^(1-m), ..., dt / 2. Its first step makes an error
/// of about roughness * dt 2^-m, which should be below the dt^order of all the others. There is no
/// gain in going on once that step resolves everything.
inline int graded_levels(const Slab& slab, int order, double dt, double roughness) {
  const double steps =
      std::max(static_cast<double>(slab.layout.cells()), slab.problem.mesh.length() / dt);
  const double accurate = 16 * roughness * std::pow(steps, order - 1);
  const double resolved = 4 * dt * fastest_rate(slab);
  return static_cast<int>(
      std::ceil(std::log2(std::clamp(std::min(accurate, resolved), 1.0, 0x1p32))));
}

/// The next of the first steps of Start::bdf_ramp, by step doubling (Yan, Pugh and Dawson). `span`
/// has the largest step allowed.
inline double ramp_step(Stepper& stepper, const History& history, Span span,
                        const Partition& partition, Slots held, const Options& options, int order) {
  const Slab& slab = stepper.slab();
  const double tolerance = options.ramp_tolerance.value_or(
      1e-4 * std::pow(10 / static_cast<double>(slab.layout.cells()), order));
  const double old = history.gaps[0];
  const double most = history.size == 1 ? span.dt : old;
  const double least = most / (history.size == 1 ? 0x1p32 : options.ramp_ratio);
  const auto step = [&](const History& from, double start, double dt, Slots kept) {
    const TableRow row = from.bdf(dt);
    return stepper.take({&row, 1}, from, {start, dt, span.segment}, partition, held | kept,
                        no_slot);
  };
  double dt = most;
  for (int tries = 0; tries < 20; ++tries) {
    const int whole = step(history, span.from, dt, 0);
    History halfway = history;
    halfway.push(step(history, span.from, dt / 2, slot_bit(whole)), dt / 2, history.size);
    const int halves = step(halfway, span.from + dt / 2, dt / 2, slot_bit(whole) | halfway.all());
    const Small<Term, 2> terms{{{&stepper.level(whole), 1, 0}, {&stepper.level(halves), -1, 0}}};
    Level& difference = stepper.claim(whole);
    combine({&terms[0], 2}, difference);
    const double error = std::max(largest(difference.density), largest_micro(slab, difference)) *
                         (history.size == 1 ? 4.0 / 3 : 8 * (old + dt) / (7 * old + 5 * dt));
    if (is_nan(error) || std::abs(error - tolerance) <= tolerance / 3) break;
    const double factor = std::pow(quotient(tolerance, error), 1.0 / (history.size + 1));
    const double next = std::clamp(dt * factor, least, most);
    if (next == dt) break;
    dt = next;
  }
  return dt;
}

}  // namespace micromacro::detail
