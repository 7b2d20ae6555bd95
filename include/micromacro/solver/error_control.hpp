#pragma once

#include <algorithm>
#include <cmath>

#include "micromacro/solver/start.hpp"

namespace micromacro::detail {

/// error of a step = C dt^(p+1) |d^(p+1) u / dt^(p+1)|  <=  tolerance * scale * dt / t
///
/// u is rho and <v f>, and the derivative comes from their last p + 2 values, so one estimate
/// serves every scheme. The norm is L1, in which the equation never lets an error grow, and t is
/// the time since the start. The errors of all steps then add up to a few tolerances, whatever the
/// problem's time scale. Steps change by powers of 2, since each change costs a factorisation.
struct ErrorControl {
  static constexpr int most_points = limits::order + 1;
  struct Moments {
    Buffer<Lanes> density, current;
  };

  ErrorControl(const Slab& slab, TimeMethod time, double wanted) : tolerance(wanted), method(time) {
    for (int k = 0; k <= method.order(); ++k)
      past[k] = {Buffer<Lanes>(slab.macro_size()), Buffer<Lanes>(slab.macro_size())};
  }

  /// A first step so short that the steps taken before an estimate exists do no harm. `usual` is
  /// the step without error control, and `gap` the time to the first output.
  [[nodiscard]] double first_step(const Slab& slab, double usual, double gap) const {
    const double resolving =
        0.1 * std::pow(tolerance, 1.0 / (method.order() + 1)) / fastest_rate(slab);
    return std::min(0.1 * usual, std::max(0.1 * tolerance * std::min(usual, gap), resolving));
  }

  /// Forgets the past, as after a jump in the data.
  void restart(double first) {
    points = held = 0;
    shortest = first;
  }

  /// The error of a step of dt that gave `level`, over what is allowed. It is 0 until there is an
  /// estimate. `elapsed` is the time from the start to that level.
  [[nodiscard]] double excess(const Slab& slab, const Level& level, const Forcing& forcing,
                              double dt, double elapsed) {
    const int p = method.order();
    const double inflow = std::max(forcing.inflow_size[0], forcing.inflow_size[1]);
    const double size =
        std::max(content_of(slab, level).magnitude, inflow * slab.problem.mesh.length());
    pending_scale = std::max(scale, size);
    if (points <= p || pending_scale == 0) return 0;

    Small<double, most_points> ages{1};
    for (int k = 1; k <= p; ++k) ages[k] = ages[k - 1] + gaps[k - 1] / dt;
    Small<double, most_points> weights{};  // extrapolate the past to the new time
    double spread = 1;                     // of the ages, relative to equal steps
    double noise = 1;
    for (int k = 0; k <= p; ++k) {
      weights[k] = 1;
      for (int j = 0; j <= p; ++j) weights[k] *= j == k ? 1 : ages[j] / (ages[j] - ages[k]);
      spread *= ages[k] / (k + 1);
      noise += std::abs(weights[k]);
    }
    // A multistep scheme's error shrinks more slowly than dt^(p+1) while its old steps are long.
    const double factor = constant() * std::max(1 / spread, (p + 1) / ages[p]);
    const double miss = distance(slab, level, weights) / pending_scale;
    return factor * std::max(0.0, miss - 64 * round_off * noise) / (tolerance * dt / elapsed);
  }

  /// The step to try in place of one with this excess; `dt` itself if that one must do.
  [[nodiscard]] double retry(double dt, double excess, double elapsed) const {
    // Even a jump in the data leaves less than the tolerance in a step this short.
    const double least = std::max(shortest, 0.1 * tolerance * elapsed);
    if (excess <= 1 || dt <= least) return dt;
    const double halvings =
        std::isfinite(excess) ? std::ceil(std::log2(excess / safety) / method.order()) : 4;
    return std::max(least, dt * std::exp2(-std::min(halvings, 4.0)));
  }

  /// Records a step and returns the next.
  double accept(const Level& level, double dt, double excess) {
    const int p = method.order();
    const bool estimated = points > p;
    held = dt == gaps[0] ? std::min(held, most_points) + 1 : 1;
    std::rotate(&past[0], &past[p], &past[p] + 1);
    std::rotate(&gaps[0], &gaps[p], &gaps[p] + 1);
    gaps[0] = dt;
    points = std::min(points + 1, p + 1);
    scale = pending_scale;
    past[0].density = level.density;
    past[0].current = level.current;
    // BDF must rest between changes to stay zero-stable.
    const bool multistep = method.levels() > 1;
    if (!estimated || held <= (multistep ? p : 2)) return dt;
    const double doublings = std::floor(std::log2(safety / excess) / p);
    return dt * std::exp2(std::clamp(doublings, 0.0, multistep ? 1.0 : 2.0));
  }

  double tolerance;
  TimeMethod method;
  double shortest = 0;
  double scale = 0;  // the largest size of the solution so far
  double pending_scale = 0;
  int points = 0;
  int held = 0;  // the steps since the size last changed
  Small<double, most_points> gaps{};
  Small<Moments, most_points> past{};  // newest first

 private:
  static constexpr double safety = 0.6;

  /// C, measured so that the error comes near the tolerance: much of each step's error decays.
  [[nodiscard]] double constant() const {
    constexpr Small<Small<double, 5>, 3> constants{
        {{0.5, 0.3, 0.08, 0.15, 0.15}, {0.5, 0.1, 0.03}, {0.5, 0.003, 1e-4, 2e-6}}};
    return constants[static_cast<int>(method.family)][method.index - 1];
  }

  [[nodiscard]] double distance(const Slab& slab, const Level& level,
                                const Small<double, most_points>& weights) const {
    Lanes total{};
    for (Index row = 0, i = 0; row < slab.layout.rows(); ++row) {
      for (int mode = 0; mode < slab.order; ++mode, ++i) {
        Lanes density = level.density[i];
        Lanes current = level.current[i];
        for (int k = 0; k <= method.order(); ++k) {
          density -= weights[k] * past[k].density[i];
          current -= weights[k] * past[k].current[i];
        }
        total += slab.width[row] * mode_mass(mode) *
                 (magnitude(density) + slab.problem.epsilon * magnitude(current));
      }
    }
    return sum(total);
  }
};

}  // namespace micromacro::detail
