#pragma once

#include <span>

#include "micromacro/core/gauss_rule.hpp"
#include "micromacro/core/limits.hpp"

namespace micromacro::detail {

/// f(mu) = emitted(d / mu) exp(-tau / mu),    for longest - span < d / mu <= longest
///
/// The beams in all forward directions that one plane has sent out during some time, at the
/// distance d and the optical depth tau from it. Each is known by the path d / mu that it has
/// flown, so the fronts are the limits of an integral over mu, and not jumps within it.
struct Fan {
  /// What was emitted when the first particles had flown s: `strength` times exp(-fading s); the
  /// integral of that over s; or 1 / mu, as from a sheet.
  enum class Law : std::uint8_t { fades, grows, sheet };
  /// Up to this fading s, the series of a Law::grows is good to 1e-13.
  static constexpr double most_fading = 0.01;

  double strength;
  double longest, span;
  double fading = 0;
  Law law = Law::fades;

  [[nodiscard]] double shortest() const { return longest - span; }

  /// What the plane emits at this moment.
  [[nodiscard]] double newest() const { return span < longest ? 0 : along(0, 0, 1); }

  [[nodiscard]] double along(double d, double tau, double mu) const {
    const double s = longest - d / mu;
    if (s < 0 || s > span) return 0;
    if (law == Law::grows) return strength * grown(s) * std::exp(-tau / mu);
    return strength * std::exp(-fading * s - tau / mu) / (law == Law::sheet ? mu : 1);
  }

  /// Adds <P_l f> to each of the moments. In y = -ln mu the integrand is smooth on a scale of 1.
  void add_moments(double d, double tau, std::span<double> moments) const {
    if (d >= longest || (d == 0 && span < longest)) return;
    // The limits of 1 / mu, as far as the exponent stays within 30 of its largest.
    double least = d < shortest() ? shortest() / d : 1;
    double range = d < shortest() ? span / d : quotient(longest - d, d);
    const double slope = tau - (law == Law::fades ? fading * d : 0);
    const double kept = std::min({range, quotient(30, std::abs(slope)), 4e10 * least});
    if (slope < 0) least += range - kept;
    range = std::log1p(kept / least);
    // With these widths, 16 nodes were measured to be good to about 1e-9.
    const double turns = static_cast<double>(moments.size()) * std::min(range, 1.0) / 8;
    const double panels =
        std::ceil(std::max({range * std::max(1 / 3.5, -slope * (least + kept) / 30), turns, 1e-3}));
    for (double n = 0; n < panels; ++n) {
      const Nodes secant = least * ((n + rule().first) * (range / panels)).exp();
      const Nodes mu = secant.inverse();
      const Nodes s = longest - d * secant;
      Nodes f = (strength * range / panels / 2) * rule().second *
                (-tau * secant - (law == Law::fades ? fading : 0) * s).max(-700).exp();
      if (law != Law::sheet) f *= mu;
      if (law == Law::grows) f *= grown(s);
      Nodes before = Nodes::Zero();
      for (double l = 0; double& moment : moments) {
        moment += f.sum();
        before = std::exchange(f, (mu * f + l / (l + 1) * (mu * f - before)).eval());
        ++l;
      }
    }
  }

 private:
  using Nodes = Eigen::Array<double, 16, 1>;

  template <class T>
    requires std::same_as<T, double> || std::same_as<T, Nodes>
  [[nodiscard]] T grown(const T& s) const {
    const T z = fading * s;
    return s * (1 - z / 2 * (1 - z / 3 * (1 - z / 4 * (1 - z / 5))));
  }

  /// Gauss's nodes and weights on [0, 1].
  static const std::pair<Nodes, Nodes>& rule() {
    static const std::pair<Nodes, Nodes> gauss = [] {
      std::pair<Nodes, Nodes> made;
      for (Index i = 0; const auto& [y, weight] : gauss_rule(Nodes::SizeAtCompileTime))
        std::tie(made.first[i], made.second[i]) = std::pair((1 + y) / 2, weight), ++i;
      return made;
    }();
    return gauss;
  }
};

}  // namespace micromacro::detail
