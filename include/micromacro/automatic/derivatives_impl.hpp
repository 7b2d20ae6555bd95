#pragma once

#include "micromacro/automatic/derivatives.hpp"
#include "micromacro/automatic/exact_layers.hpp"

namespace micromacro {
namespace detail {

/// The errors of a curve of derivatives, from the levels of their answer. of(jacobian, n) gives a
/// point, which is real or complex.
std::vector<double> derivative_errors(const Levels& levels, Index points,
                                      std::invocable<const Jacobian&, Index> auto&& of) {
  FixedArray<std::vector<double>, 2> differences;
  std::vector<double> sizes;
  for (Index n = 0; n < points; ++n) {
    sizes.push_back(std::abs(of(*levels.runs[0]->jacobian, n)));
    for (std::size_t k = 1; k < levels.runs.size(); ++k) {
      differences.entries[k - 1].push_back(
          std::abs(of(*levels.runs[k - 1]->jacobian, n) - of(*levels.runs[k]->jacobian, n)));
    }
  }
  const std::vector scales(sizes.size(), 1.0);
  Convergence list(std::move(differences[0]), differences[1], sizes, scales, levels.most_gain);
  list.spread(fade_along(sizes.size()), sizes.size());
  list.raise_to(levels.least_share, sizes);
  for (double& size : sizes) size *= levels.rounding;
  return list.errors(sizes);
}

inline Sensitivity sensitivity_of(const Answer& answer, const std::array<double, 2>& incoming,
                                  Index column, double factor) {
  const Levels& levels = *answer.levels;
  const Jacobian& newest = *answer.outputs.jacobian;
  const int lit = incoming[0] == 0 ? 1 : 0;
  const double per_light = answer.reflectance ? factor / incoming.begin()[lit] : 0;
  Sensitivity found{{}, {}, {}, {}, answer.responses};
  for (int side = 0; side < 2; ++side) {
    const auto curve = [&](Index points, auto&& of) {
      std::vector<Estimate> estimates;
      for (const double error : derivative_errors(levels, points, of))
        estimates.push_back({factor * of(newest, std::ssize(estimates)), factor * error});
      return estimates;
    };
    const Estimate total = found.outgoing.begin()[side] =
        curve(1, [&](const Jacobian& run, Index) { return run.tally[column][side]; })[0];
    found.currents.begin()[side] =
        curve(newest.currents.count(),
              [&](const Jacobian& run, Index n) { return run.currents[n][column][side]; });
    if (answer.reflectance) {
      (side == lit ? found.reflectance : found.transmittance) = {total.value * per_light,
                                                                 total.error * std::abs(per_light)};
    }
    if (newest.harmonics.empty()) continue;
    const auto of = [&](const Jacobian& run, Index n) {
      return per_light * run.harmonics[n][column][side];
    };
    for (Index n = 0;
         const double error : derivative_errors(levels, newest.harmonics.count(), of)) {
      FrequencyResponse& one = found.responses.begin()[n];
      (side == lit ? one.reflectance : one.transmittance) = of(newest, n++);
      (side == lit ? one.reflectance_error : one.transmittance_error) = error;
    }
  }
  return found;
}

}  // namespace detail

MICROMACRO_DEFINE Derivatives derivatives(const Stack& stack, const Goal& goal,
                                          const Monitor<>& monitor) {
  const auto method =
      detail::exact_layers(stack, goal, "", {{true, true}, std::vector(stack.layers.size(), true)});
  Derivatives found{detail::solve_by(method, monitor, [] { return Answer(); }), {}};
  const std::array<double, 2> incoming = data_of(*found.answer.outputs.last).tally.incoming;
  for (std::size_t i = 0; i < stack.layers.size(); ++i) {
    const auto of = [&](Property property, bool exists = true) {
      return detail::sensitivity_of(found.answer, incoming, detail::Jacobian::column(i, property),
                                    exists ? 1 : std::numeric_limits<double>::quiet_NaN());
    };
    found.layers.push_back({of(Property::absorption), of(Property::scattering, !method->traps(i)),
                            of(Property::anisotropy), of(Property::thickness)});
  }
  return found;
}

}  // namespace micromacro
