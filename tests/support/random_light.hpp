#pragma once

#include "support/doubling.hpp"
#include "support/exact_stack.hpp"
#include "support/random_layers.hpp"

// Seeded problems of light, and their solutions by codes that are not the library's.

inline micromacro::Stack random_steady_light(int seed) {
  support::Random random(static_cast<std::uint64_t>(16 + seed));
  return random_optics(random, 4, 1e4);
}

/// R, T and what each layer absorbs. The doubt is twice the distance to a rougher reference, and
/// the rounding of the doubling.
inline Known steady_light(const micromacro::Stack& stack) {
  const Eigen::ArrayXXd fine = Doubling(stack, 80).steady();
  const double gap = (fine - Doubling(stack, 64).steady().array()).abs().maxCoeff();
  return {fine, 0 * fine + (2 * gap + 1e-10)};
}

/// Light that comes on, and mostly goes off again. Half of the stacks have optics, and a quarter
/// have a curve of evenly spaced times.
struct RandomPulse {
  explicit RandomPulse(int seed) : has_optics(seed % 12 >= 6) {
    support::Random random(static_cast<std::uint64_t>(500 + seed));
    stack = has_optics ? random_optics(random, 2, 1e3) : random_layers(random, 3, 1e4);
    times = make_transient(random, stack);
    const double last = times.back();
    times.insert(times.begin(), last * random.uniform(0.25, 0.4));
    checked = {0, 1, 2};
    if (!random.chance(0.25)) return;
    times.clear();
    for (int n = 1; n <= 20; ++n) times.push_back(last * n / 20);
    checked = {5, 11, 19};
  }

  RandomPulse(micromacro::Stack isotropic, std::vector<double> two_times)
      : has_optics(false),
        stack(std::move(isotropic)),
        times(std::move(two_times)),
        checked{0, 1} {}

  /// A row for each wall. The columns are its outgoing current at the checked times, and last what
  /// has left by the end, as a share of the light.
  [[nodiscard]] Known exact() const {
    Known fine = inverted(4);
    const Eigen::VectorXd steady = Doubling(stack, 16).steady().head(2).cwiseAbs();
    // Aliasing and rounding leave the inversion 1e-7 of the steady response.
    const Eigen::ArrayXXd floor = (1e-7 * steady.array() + 1e-11).replicate(1, fine.values.cols());
    // Each direction has a front, so two sets of them can agree by chance.
    const auto gap = [&](Eigen::Index quality) {
      return (fine.values - inverted(quality).values).abs().eval();
    };
    fine.doubts += 2 * gap(3) + gap(2) + floor;
    return fine;
  }
  [[nodiscard]] double light() const {
    return std::min(times.back(), stack.left_on.until) - stack.left_on.from;
  }

  bool has_optics;
  micromacro::Stack stack;
  std::vector<double> times;
  std::vector<std::size_t> checked;

 private:
  [[nodiscard]] Known at(double t, Eigen::Index quality) const {
    if (!has_optics) {
      const auto [current, total, doubts] = ExactStack(stack, 10 * quality).at(t);
      Eigen::ArrayXXd values(2, 2);
      values << current.reflected, total.reflected, current.transmitted, total.transmitted;
      return {values, doubts};
    }
    const Doubling layers(stack, 8 * quality);
    const auto transform = [&](std::complex<double> s) { return layers.leaving(s); };
    const Known on = switch_on(transform, t - stack.left_on.from, 27);
    const Known off = switch_on(transform, t - stack.left_on.until, 27);
    Known both{on.values - off.values, on.doubts + off.doubts};
    both.doubts.col(0) += jumps_near(t - stack.left_on.from) + jumps_near(t - stack.left_on.until);
    // Nothing comes through sooner than at the speed of light, though the sums ring before then.
    const std::vector<double> x = stack.edges();
    if (stack.speed * (t - stack.left_on.from) < x.back() - x.front()) both.values.row(1) = 0;
    return both;
  }

  /// A bound on the jumps that the beam makes within a tenth of t, as it comes to either wall. The
  /// sums cannot tell on which side of such a jump t lies, and yet hardly wander.
  [[nodiscard]] double jumps_near(double t) const {
    const double cosine = stack.left.surface.inner_cosine(stack.left.beam.cosine);
    double flight = 0;
    double depth = 0;
    for (const micromacro::Layer& layer : stack.layers) {
      flight += layer.thickness / stack.speed / cosine;
      depth += layer.thickness * (layer.absorption + layer.scattering) / cosine;
    }
    const double crossings = std::max(std::ceil(0.9 * t / flight), 1.0);
    const bool is_near = t > 0 && crossings * flight < 1.1 * t;
    return is_near && !stack.left.beam.current.is_zero() ? std::exp(-crossings * depth) : 0;
  }

  [[nodiscard]] Known inverted(Eigen::Index quality) const {
    const Eigen::Index count = std::ssize(checked);
    Known all{Eigen::ArrayXXd(2, count + 1), Eigen::ArrayXXd(2, count + 1)};
    for (Eigen::Index n = 0; n < count; ++n) {
      const Known now = at(times[checked.begin()[n]], quality);
      for (Eigen::ArrayXXd Known::*part : {&Known::values, &Known::doubts}) {
        (all.*part).col(n) = (now.*part).col(0);
        (all.*part).col(count) = (now.*part).col(1) / light();
      }
    }
    return all;
  }
};
