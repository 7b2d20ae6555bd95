#pragma once

#include "micromacro/thermal/data.hpp"

namespace micromacro::detail {

/// e(T), B = a T^4 and the opacities at one point, each checked as it is taken.
///
/// e and B are odd in T, since the polynomials undershoot at a front.
class Matter {
 public:
  /// The layer must outlive this. Its functions are taken `inset` from the place.
  Matter(const thermal::Layer& layer, double place, double inset, double radiation_constant)
      : x(place + inset),
        initial(checked_temperature("temperature", layer.temperature(x), "x", place)),
        initial_radiation(layer.radiation_temperature
                              ? checked_temperature("radiation_temperature",
                                                    (*layer.radiation_temperature)(x), "x", place)
                              : initial),
        layer_(&layer),
        place_(place),
        a_(radiation_constant),
        offset_(layer.energy(x, 0)) {
    if (!is_finite(offset_)) refuse_value("energy", offset_, 0, "it must be finite");
    if (is_void()) return;
    static_cast<void>(capacity(initial));
    static_cast<void>(absorption(initial));
  }

  [[nodiscard]] const thermal::Layer& layer() const { return *layer_; }
  /// Whether it takes no part in the exchange. It then keeps its initial temperature.
  [[nodiscard]] bool is_void() const { return layer_->opacity.is_zero(); }

  [[nodiscard]] double absorption(double temperature) const {
    return opacity("opacity", layer_->opacity, temperature);
  }
  [[nodiscard]] double scattering(double temperature) const {
    return opacity("scattering", layer_->scattering, temperature);
  }

  [[nodiscard]] double total(double temperature) const {
    return absorption(temperature) + scattering(temperature);
  }

  [[nodiscard]] double emission(double temperature) const {
    return std::copysign(a_ * fourth(temperature), temperature);
  }

  [[nodiscard]] double energy(double temperature) const {
    const double size = std::abs(temperature);
    const double value = layer_->energy(x, size) - offset_;
    if (!(is_finite(value) && value >= 0))
      refuse_capacity(is_finite(value) ? value / size : value, size);
    return std::copysign(value, temperature);
  }

  /// de/dB. It is huge where B is flat.
  [[nodiscard]] double capacity(double temperature) const {
    // At T = 0 it may have a finite limit, as when e is in proportion to B.
    const double size = std::max(std::abs(temperature), near_zero);
    const double slope = log_slope(size, energy(size));
    return slope > 0 ? std::min(slope / (4 * emission(size)), 1e200) : 1e200;
  }

  /// The root of e(T) + share B(T) = total. Newton's method in the logarithms is exact for a power
  /// law, and a bracket makes it safe for any other. It converges quadratically, so the step after
  /// a residual of 1e-10 is at rounding. The counts and the strides are not critical.
  [[nodiscard]] double temperature(double total, double share, double guess) const {
    const double wanted = std::abs(total);
    if (wanted < 1e-280) return 0;
    double low = 0;
    double high = share > 0 ? 2 * std::sqrt(std::sqrt(wanted / (share * a_))) : infinity;
    double root = std::min(guess == 0 ? 1 : std::abs(guess), high);
    for (int n = 0; n < 200 && root <= 1e60; ++n) {
      const double e = energy(root);
      const double radiant = share * emission(root);
      const double ratio = wanted / (e + radiant);
      const double power = (log_slope(root, e) + 4 * radiant) / (e + radiant);
      (ratio > 1 ? low : high) = root;
      double next = root * (power == 1 ? ratio : std::pow(ratio, 1 / power));
      if (std::abs(ratio - 1) < 1e-10 && power > 0) return std::copysign(next, total);
      if (low >= high * (1 - 4 * round_off) || high < 1e-280) break;
      if (!(next > low && next < high) || (n > 12 && n % 2 == 0))
        next = low == 0 ? high / 1024 : std::min(16 * low, std::sqrt(low) * std::sqrt(high));
      root = next;
    }
    if (is_finite(high)) return std::copysign(high, total);
    refuse({"the heat capacity at x = ", FormatArg(place_, 6),
            " is not allowed: no temperature up to T = ", FormatArg(root, 3), " has the energy ",
            FormatArg(wanted, 6), ". It must be positive"});
  }

  /// The laws at the initial temperature and a little above, by which files tell them from others.
  /// As logarithms, or a cold opacity would drown the rest. Files depend on these numbers.
  void add_samples(std::vector<double>& samples) const {
    const auto add = [&](double value) {
      samples.push_back(is_finite(value) && value > 0 ? std::log(value) : -1000);
    };
    add(initial);
    add(emission(initial_radiation));
    for (const double temperature : {initial, initial > 0 ? 1.01 * initial : 1e-3}) {
      for (const thermal::Law* law : {&layer_->opacity, &layer_->scattering, &layer_->energy})
        add((*law)(x, temperature));
    }
  }

  double x;
  double initial, initial_radiation;  // the temperatures at t = 0

 private:
  static constexpr double near_zero = 1e-40;  // its fourth power is still far from underflow

  /// Only matter that starts at T = 0 need have an opacity there. The floor is not critical.
  [[nodiscard]] double opacity(const char* name, const thermal::Law& law,
                               double temperature) const {
    temperature = std::max(temperature, 1e-9 * initial);
    const double value = law(x, temperature);
    if (is_finite(value) && value >= 0) return value;
    const double total = layer_->opacity(x, temperature) + layer_->scattering(x, temperature);
    if (snap_cross_section(value, total, layer_->thickness) == 0) return 0;
    refuse_value(name, value, temperature,
                 temperature == 0 ? "it must be finite and at least 0, so start above T = 0"
                                  : "it must be finite and at least 0");
  }

  [[nodiscard]] double log_slope(double temperature, double e) const {
    const double slope = layer_->energy.log_slope(x, temperature, e + offset_);
    if (!(slope >= -1e-8 * std::abs(e + offset_) && is_finite(slope)) ||
        layer_->energy.is_constant())
      refuse_capacity(slope / temperature, temperature == near_zero ? 0 : temperature);
    return std::max(slope, 0.0);
  }

  [[noreturn]] void refuse_capacity(double value, double temperature) const {
    refuse_value("the heat capacity de/dT", value, temperature,
                 "it must be finite, and positive where there is an opacity");
  }

  [[noreturn]] void refuse_value(const char* name, double value, double temperature,
                                 const char* rule) const {
    refuse({layer_->name, layer_->name.empty() ? "" : ": ", name, " = ", FormatArg(value, 6),
            " at x = ", FormatArg(place_, 6), " and T = ", FormatArg(temperature, 6),
            " is not allowed: ", rule});
  }

  const thermal::Layer* layer_;
  double place_;
  double a_;
  double offset_;  // e at T = 0
};

}  // namespace micromacro::detail
