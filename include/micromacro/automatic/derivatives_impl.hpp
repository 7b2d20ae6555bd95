#pragma once

#include "micromacro/automatic/derivatives.hpp"
#include "micromacro/automatic/exact_layers.hpp"

namespace micromacro {
namespace detail {

/// Where one derivative stands in a Jacobian.
///
/// More scattering takes from each ray as much as more absorption would, and gives it back to the
/// others. In a thick layer the two nearly cancel, and leave the rounding of what was taken. That
/// is `cancelled` times the derivative in the column `absorption`.
struct DerivativeColumn {
  DerivativeColumn(const Stack& stack, std::size_t i, Property property)
      : own(Jacobian::column(i, property)), absorption(Jacobian::column(i, Property::absorption)) {
    const Layer& layer = stack.layers[i];
    // In the order of Property. Thickness and g change the scattering by these rates, or less.
    const std::array rates{0.0, 1.0, layer.scattering, layer.scattering / layer.thickness};
    cancelled = rates.at(static_cast<std::size_t>(property)) / (stack.epsilon * stack.epsilon);
  }

  Index own, absorption;
  double cancelled;
};

/// The errors of a curve of derivatives, from the levels of their answer. of(jacobian, n, column)
/// gives a point, which is real or complex.
std::vector<double> derivative_errors(const Levels& levels, Index points,
                                      const DerivativeColumn& column,
                                      std::invocable<const Jacobian&, Index, Index> auto&& of) {
  const auto at = [&](std::size_t level, Index n) {
    return of(*levels.runs[level]->jacobian, n, column.own);
  };
  FixedArray<std::vector<double>, 2> differences;
  std::vector<double> sizes;
  std::vector<double> noise;
  for (Index n = 0; n < points; ++n) {
    sizes.push_back(std::abs(at(0, n)));
    // Up to 3.3 roundings were seen in layers of 1e6 to 1e14 mean free paths.
    const double taken = std::abs(of(*levels.runs[0]->jacobian, n, column.absorption));
    noise.push_back(levels.rounding * sizes.back() + 8 * round_off * column.cancelled * taken);
    for (std::size_t k = 1; k < levels.runs.size(); ++k)
      differences.entries[k - 1].push_back(std::abs(at(k - 1, n) - at(k, n)));
  }
  const std::vector scales(sizes.size(), 1.0);
  Convergence list(std::move(differences[0]), differences[1], sizes, scales, levels.most_gain);
  list.spread(fade_along(sizes.size()), sizes.size());
  list.raise_to(levels.least_share, sizes);
  return list.errors(noise);
}

inline Sensitivity sensitivity_of(const Answer& answer, const std::array<double, 2>& incoming,
                                  const DerivativeColumn& column, double factor) {
  const Levels& levels = *answer.levels;
  const Jacobian& newest = *answer.outputs.jacobian;
  const int lit = incoming[0] == 0 ? 1 : 0;
  const double per_light = answer.reflectance ? factor / incoming.begin()[lit] : 0;
  Sensitivity found{{}, {}, {}, {}, answer.responses};
  for (int side = 0; side < 2; ++side) {
    const auto curve = [&](Index points, auto&& of) {
      std::vector<Estimate> estimates;
      for (const double error : derivative_errors(levels, points, column, of))
        estimates.push_back(
            {factor * of(newest, std::ssize(estimates), column.own), factor * error});
      return estimates;
    };
    const Estimate total = found.outgoing.begin()[side] =
        curve(1, [&](const Jacobian& run, Index, Index k) { return run.tally[k][side]; })[0];
    found.currents.begin()[side] =
        curve(newest.currents.count(),
              [&](const Jacobian& run, Index n, Index k) { return run.currents[n][k][side]; });
    if (answer.reflectance) {
      (side == lit ? found.reflectance : found.transmittance) = {total.value * per_light,
                                                                 total.error * std::abs(per_light)};
    }
    if (newest.harmonics.empty()) continue;
    const auto of = [&](const Jacobian& run, Index n, Index k) {
      return per_light * run.harmonics[n][k][side];
    };
    for (Index n = 0;
         const double error : derivative_errors(levels, newest.harmonics.count(), column, of)) {
      FrequencyResponse& one = found.responses.begin()[n];
      (side == lit ? one.reflectance : one.transmittance) = of(newest, n++, column.own);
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
      return detail::sensitivity_of(found.answer, incoming, {stack, i, property},
                                    exists ? 1 : std::numeric_limits<double>::quiet_NaN());
    };
    found.layers.push_back({of(Property::absorption), of(Property::scattering, !method->traps(i)),
                            of(Property::anisotropy), of(Property::thickness)});
  }
  return found;
}

}  // namespace micromacro
