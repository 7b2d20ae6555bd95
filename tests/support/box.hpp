#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <vector>

namespace support {

/// de/dt = c Sigma_a (rho - a T^4),    d(e + rho)/dt = c Q
///
/// Matter and radiation in a uniform box, with Sigma_a = opacity T^opacity_power and
/// de/dT = capacity T^capacity_power. It shares no code with the library.
struct Box {
  struct State {
    double energy, radiation;
  };

  double speed = 2.99792458e10;  // in cm, s, erg and K
  double radiation_constant = 7.565733e-15;
  double opacity = 1, opacity_power = 0;
  double capacity = 1, capacity_power = 0;
  double temperature = 1, radiation_temperature = 0;  // at t = 0; the first is above 0
  double source = 0;

  [[nodiscard]] double glow(double heat) const { return radiation_constant * std::pow(heat, 4); }
  [[nodiscard]] double energy(double heat) const {
    return capacity * std::pow(heat, capacity_power + 1) / (capacity_power + 1);
  }
  [[nodiscard]] double temperature_of(const State& state) const {
    return std::pow(state.energy * (capacity_power + 1) / capacity, 1 / (capacity_power + 1));
  }
  [[nodiscard]] double rate(double heat) const {
    return speed * opacity * std::pow(heat, opacity_power);
  }

  /// The states at increasing times, by extrapolating the linearly implicit Euler scheme to a step
  /// of 0. The error of each step is within `tolerance` of both energies, however unlike they are.
  [[nodiscard]] std::vector<State> at(const std::vector<double>& times,
                                      double tolerance = 1e-13) const {
    std::vector<State> states;
    State now{energy(temperature), glow(radiation_temperature)};
    double t = 0;
    double step = 1e-20 * times.at(0);
    int attempts = 0;
    for (const double stop : times) {
      while (t < stop) {
        if (++attempts > 1'000'000) throw std::runtime_error("the box takes too many steps");
        const double dt = std::min(step, stop - t);
        const auto [gain, doubt] = extrapolated_gain(now, dt);
        const State next = moved(now, gain, dt);
        const double allowed = tolerance * std::min(next.energy, next.radiation);
        const bool is_good = doubt <= allowed;
        const double ideal = allowed > 0 ? std::pow(allowed / (doubt + 1e-9 * allowed), 0.2) : 0;
        step = dt * std::clamp(0.8 * ideal, 0.1, 4.0);
        if (!is_good) continue;
        now = next;
        t = dt == stop - t ? stop : t + dt;
      }
      states.push_back(now);
    }
    return states;
  }

 private:
  [[nodiscard]] State moved(const State& from, double gain, double dt) const {
    return {from.energy + gain, from.radiation + (speed * source * dt - gain)};
  }

  /// What the matter gains in `parts` equal steps. It loses all, if it would on the way.
  [[nodiscard]] double euler_gain(const State& from, double dt, int parts) const {
    const double h = dt / parts;
    const double first = temperature_of(from);
    const double coupling = rate(first);
    const double by_energy = coupling *
                             (opacity_power * (from.radiation - glow(first)) - 4 * glow(first)) /
                             ((capacity_power + 1) * from.energy);
    double gain = 0;
    for (int n = 0; n < parts && gain > -from.energy; ++n) {
      const State now = moved(from, gain, n * h);
      const double heat = temperature_of(now);
      gain += h * (rate(heat) * (now.radiation - glow(heat)) + h * coupling * speed * source) /
              (1 + h * (coupling - by_energy));
    }
    return gain;
  }

  /// The gain, and its difference from that of one order less, by Neville's scheme.
  [[nodiscard]] std::array<double, 2> extrapolated_gain(const State& from, double dt) const {
    constexpr std::array<int, 6> parts{1, 2, 4, 6, 8, 12};
    std::array<double, parts.size()> gains{};
    for (std::size_t i = 0; i < parts.size(); ++i) {
      gains.at(i) = euler_gain(from, dt, parts.at(i));
      for (std::size_t k = i; k-- > 0;) {
        gains.at(k) = gains.at(k + 1) +
                      (gains.at(k + 1) - gains.at(k)) * parts.at(k) / (parts.at(i) - parts.at(k));
      }
    }
    return {gains[0], std::abs(gains[0] - gains[1])};
  }
};

}  // namespace support
