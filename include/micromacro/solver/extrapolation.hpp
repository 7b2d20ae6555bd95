#pragma once

#include <algorithm>
#include <cmath>

#include "micromacro/discrete/sketch.hpp"
#include "micromacro/discrete/stage.hpp"
#include "micromacro/time/method.hpp"

namespace micromacro::detail {

/// error of a step = C dt^(p+1) |d^(p+1) u / dt^(p+1)|
///
/// The derivative comes from how far the new level is from the polynomial through the last p + 1,
/// so one estimate serves every scheme.
struct Extrapolation {
  static constexpr int most_points = limits::order + 1;

  Extrapolation(const Sketch& shape, TimeMethod time, const Partition& partition)
      : method(time), constant(constants[static_cast<int>(time.family)][time.index - 1]) {
    // Extrapolating a term costs as much again for each level.
    if (!partition.absorption) constant *= time.levels();
    for (int k = 0; k <= method.order(); ++k) past[k] = shape;
  }

  [[nodiscard]] bool is_ready() const { return points > method.order(); }

  /// Whether the scheme is accurate with only a few steps to a wave.
  [[nodiscard]] bool takes_long_steps() const {
    return method.family == TimeFamily::radau && method.index >= 3;
  }

  /// Takes the sketch, and leaves an old one in its place.
  void push(Sketch& sketch, double dt) {
    const int p = method.order();
    past[p].swap(sketch);
    std::rotate(&past[0], &past[p], &past[p] + 1);
    std::rotate(&gaps[0], &gaps[p], &gaps[p] + 1);
    gaps[0] = dt;
    points = std::min(points + 1, p + 1);
  }

  /// The error of a step of dt that gave `sketch`, apart from the rounding of that `size`.
  [[nodiscard]] double error(const Sketch& sketch, double dt, double size) const {
    const int p = method.order();
    const Miss full = miss(sketch, 0, p + 1, dt, size);
    if (!takes_long_steps()) {
      // A multistep scheme's error shrinks more slowly than dt^(p+1) while its old steps are long.
      return constant * std::max(full.difference, full.distance * (p + 1) / full.oldest);
    }
    // With such steps the differences may stop falling, and then understate. What only decays is
    // harmless, and shows that by a larger difference one step earlier.
    const double ratio =
        full.difference / std::max({miss(sketch, 0, p, dt, size).difference,
                                    miss(past[0], 1, p, dt, size).difference, full.difference / 2});
    return full.difference > 0 ? constant * full.difference * (1 + std::pow(ratio, 8))
                               : full.difference;
  }

  TimeMethod method;
  double constant;
  int points = 0;
  Small<double, most_points> gaps{};
  Small<Sketch, most_points> past{};  // newest first

 private:
  struct Miss {
    double distance;    // from the polynomial
    double difference;  // what that would be if all the steps had been dt
    double oldest;      // the age of the oldest level, in steps of dt
  };

  /// Of a sketch, from the `count` levels before it, which start at past[first].
  [[nodiscard]] Miss miss(const Sketch& sketch, int first, int count, double dt,
                          double size) const {
    Small<double, most_points> ages{first == 0 ? 1 : gaps[first - 1] / dt};
    for (int k = 1; k < count; ++k) ages[k] = ages[k - 1] + gaps[first + k - 1] / dt;
    Small<double, most_points> weights{};
    double spread = 1;
    double noise = 1;
    for (int k = 0; k < count; ++k) {
      weights[k] = 1;
      for (int j = 0; j < count; ++j) weights[k] *= j == k ? 1 : ages[j] / (ages[j] - ages[k]);
      spread *= ages[k] / (k + 1);
      noise += std::abs(weights[k]);
    }
    const double apart = std::max(
        distance(sketch, &past[first], &weights[0], count) - 64 * round_off * noise * size, 0.0);
    return {apart, apart / spread, ages[count - 1]};
  }

  /// C, by family and index. tests/solver/time_accuracy.cpp holds each scheme to its tolerance.
  static constexpr Small<Small<double, 5>, 4> constants{
      {{0.5, 0.3, 0.1, 0.15, 0.15}, {0.5, 0.1, 0.03}, {0.5, 0.007, 1e-4, 2e-6}, {0.5, 0.05, 0.03}}};
};

}  // namespace micromacro::detail
