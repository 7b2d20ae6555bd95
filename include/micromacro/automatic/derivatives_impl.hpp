#pragma once

#include "micromacro/automatic/derivative_errors.hpp"
#include "micromacro/automatic/derivatives.hpp"
#include "micromacro/automatic/exact_layers.hpp"

namespace micromacro {
namespace detail {

inline Sensitivity sensitivity_of(const Answer& answer, const DerivativeErrors& errors,
                                  double factor) {
  const Jacobian& newest = *answer.outputs.jacobian;
  const std::array<double, 2> incoming = data_of(*answer.outputs.last).tally.incoming;
  const int lit = incoming[0] == 0 ? 1 : 0;
  const double per_light = answer.reflectance ? 1 / incoming.begin()[lit] : 0;
  Sensitivity found{{}, {}, {}, {}, answer.responses};
  for (int side = 0; side < 2; ++side) {
    const auto curve = [&](std::vector<Estimate> points, auto&& of) {
      std::vector<double> own(points.size());
      std::ranges::transform(points, own.begin(), &Estimate::error);
      for (Index n = 0; const double error : errors.along(own, of)) {
        points.begin()[n] = {factor * of(newest, n, errors.column), factor * error};
        ++n;
      }
      return points;
    };
    const Estimate total = found.outgoing.begin()[side] =
        curve({answer.outgoing.begin()[side]},
              [&](const Jacobian& run, Index, Index k) { return run.tally[k][side]; })[0];
    found.currents.begin()[side] =
        curve(answer.currents.begin()[side],
              [&](const Jacobian& run, Index n, Index k) { return run.currents[n][k][side]; });
    if (answer.reflectance) {
      (side == lit ? found.reflectance : found.transmittance) = {total.value * per_light,
                                                                 total.error * std::abs(per_light)};
    }
    if (newest.harmonics.empty()) continue;
    const auto value =
        side == lit ? &FrequencyResponse::reflectance : &FrequencyResponse::transmittance;
    const auto error = side == lit ? &FrequencyResponse::reflectance_error
                                   : &FrequencyResponse::transmittance_error;
    const auto of = [&](const Jacobian& run, Index n, Index k) {
      return per_light * run.harmonics[n][k][side];
    };
    std::vector<double> own(answer.responses.size());
    std::ranges::transform(answer.responses, own.begin(), error);
    for (Index n = 0; const double radius : errors.along(own, of)) {
      FrequencyResponse& one = found.responses.begin()[n];
      one.*value = factor * of(newest, n++, errors.column);
      one.*error = factor * radius;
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
  for (std::size_t i = 0; i < stack.layers.size(); ++i) {
    const auto of = [&](Property property, bool exists = true) {
      return detail::sensitivity_of(found.answer,
                                    {*found.answer.levels, stack, i, property, !goal.times.empty()},
                                    exists ? 1 : std::numeric_limits<double>::quiet_NaN());
    };
    found.layers.push_back({of(Property::absorption), of(Property::scattering, !method->traps(i)),
                            of(Property::anisotropy), of(Property::thickness)});
  }
  return found;
}

}  // namespace micromacro
