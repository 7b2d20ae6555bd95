#pragma once

#include "micromacro/discrete/stage.hpp"
#include "micromacro/stepping/error_vector.hpp"
#include "micromacro/time/method.hpp"

namespace micromacro::detail {

/// error of a step = C dt^(p+1) |d^(p+1) u / dt^(p+1)|
///
/// The derivative comes from how far the new level is from the polynomial through the last p + 1,
/// so one estimate serves every scheme.
class Extrapolation {
 public:
  static constexpr int most_points = limits::order + 1;

  Extrapolation(const ErrorVector& shape, TimeMethod time, const Partition& partition)
      : method_(time), constant_(constants[static_cast<int>(time.family)][time.index - 1]) {
    // Extrapolating a term costs as much again for each level.
    if (!partition.absorption) constant_ *= time.levels();
    for (int k = 0; k <= method_.order(); ++k) past_[k] = shape;
  }

  [[nodiscard]] const TimeMethod& method() const { return method_; }
  [[nodiscard]] double constant() const { return constant_; }
  /// The step that made the k-th newest level.
  [[nodiscard]] double gap(int k) const { return gaps_[k]; }
  void clear() { points_ = 0; }
  [[nodiscard]] bool is_ready() const { return points_ > method_.order(); }

  /// Whether the scheme is accurate with only a few steps to a wave.
  [[nodiscard]] bool takes_long_steps() const {
    return method_.family == TimeFamily::radau && method_.index >= 3;
  }

  /// Takes the vector, and leaves an old one in its place.
  void push(ErrorVector& vector, double dt) {
    const int p = method_.order();
    past_[p].swap(vector);
    for (int k = p; k > 0; --k) {
      past_[k].swap(past_[k - 1]);
      gaps_[k] = gaps_[k - 1];
    }
    gaps_[0] = dt;
    points_ = std::min(points_ + 1, p + 1);
  }

  /// The error of a step of dt that gave `vector`, apart from the rounding of that `size`.
  template <class Norm = LevelNorm>
  [[nodiscard]] double error(const ErrorVector& vector, double dt, double size,
                             const Norm& norm = {}) const {
    const int p = method_.order();
    const Miss full = miss(vector, 0, p + 1, dt, size, norm);
    if (!takes_long_steps()) {
      // A multistep scheme's error shrinks more slowly than dt^(p+1) while its old steps are long.
      return constant_ * std::max(full.difference, full.distance * (p + 1) / full.oldest);
    }
    // With such steps the differences may stop falling, and then understate. What only decays is
    // harmless, and shows that by a larger difference one step earlier.
    const double ratio =
        full.difference /
        std::max({miss(vector, 0, p, dt, size, norm).difference,
                  miss(past_[0], 1, p, dt, size, norm).difference, full.difference / 2});
    return full.difference > 0 ? constant_ * full.difference * (1 + std::pow(ratio, 8))
                               : full.difference;
  }

  void transfer(auto& archive) {
    archive.count("control/points", points_, 0, method_.order() + 1);
    archive.list("control/gaps", gaps_.entries);
    for (int k = 0; k < points_; ++k) archive.field(text({"control/", k}), past_[k], false);
  }

 private:
  struct Miss {
    double distance;    // from the polynomial
    double difference;  // what that would be if all the steps had been dt
    double oldest;      // the age of the oldest level, in steps of dt
  };

  /// Of a vector, from the `count` levels before it, which start at past[first].
  [[nodiscard]] Miss miss(const ErrorVector& vector, int first, int count, double dt, double size,
                          const auto& norm) const {
    FixedArray<double, most_points> ages{first == 0 ? 1 : gaps_[first - 1] / dt};
    for (int k = 1; k < count; ++k) ages[k] = ages[k - 1] + gaps_[first + k - 1] / dt;
    FixedArray<double, most_points> weights{};
    double spread = 1;
    double noise = 1;
    for (int k = 0; k < count; ++k) {
      weights[k] = lagrange_weight(k, count, 0, [&](int j) { return ages[j]; });
      spread *= ages[k] / (k + 1);
      noise += std::abs(weights[k]);
    }
    const double apart = std::max(
        norm(vector, &past_[first], &weights[0], count) - 64 * round_off * noise * size, 0.0);
    return {apart, apart / spread, ages[count - 1]};
  }

  /// C, by family and index. They were set by hand, and tests/solver/time_accuracy.cpp holds each
  /// scheme to its tolerance.
  static constexpr FixedArray<FixedArray<double, 5>, 4> constants{
      {{0.5, 0.3, 0.1, 0.15, 0.15}, {0.5, 0.1, 0.03}, {0.5, 0.007, 1e-4, 2e-6}, {0.5, 0.05, 0.03}}};

  TimeMethod method_;
  double constant_;
  int points_ = 0;
  FixedArray<double, most_points> gaps_{};
  FixedArray<ErrorVector, most_points> past_{};  // newest first
};

}  // namespace micromacro::detail
