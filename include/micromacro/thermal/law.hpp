#pragma once

#include <cmath>
#include <functional>
#include <utility>

#include "micromacro/model/coefficients.hpp"

namespace micromacro::thermal {

/// A property of matter, given as a number, power_law(), u(T) or u(x, T).
class Law {
 public:
  Law(double value) : factor_(value) {}

  template <RealFunction<double> F>
  Law(F u)
      : function_([u = detail::callable("a law", std::move(u))](
                      double, double temperature) mutable -> double { return u(temperature); }) {}

  template <RealFunction<double, double> F>
  Law(F u) : function_(detail::callable("a law", std::move(u))), depends_on_place_(true) {}

  template <detail::OtherFunction<1, 2> F>
  Law(F /*function*/) {
    static_assert(detail::never<F>, "a law must be a number, a power law, u(T) or u(x, T)");
  }

  double operator()(double x, double temperature) const {
    if (function_) return function_(x, temperature);
    if (power_ == 0 || factor_ == 0) return factor_;
    if (temperature == 0 && power_ < 0) return factor_ * detail::infinity;
    return factor_ * (power_ == 1 ? temperature : std::pow(temperature, power_));
  }

  /// T du/dT, given the `value` of u there. For a function it is a difference toward lower T.
  [[nodiscard]] double log_slope(double x, double temperature, double value) const {
    constexpr double step = 0x1p-20;
    return function_ ? (value - function_(x, temperature * (1 - step))) / step : power_ * value;
  }

  [[nodiscard]] bool is_constant() const { return !function_ && (factor_ == 0 || power_ == 0); }
  [[nodiscard]] bool is_zero() const { return !function_ && factor_ == 0; }
  [[nodiscard]] bool depends_on_place() const { return depends_on_place_; }

  friend Law power_law(double factor, double power);

 private:
  double factor_ = 0;
  double power_ = 0;
  std::function<double(double, double)> function_;
  bool depends_on_place_ = false;
};

/// factor T^power
inline Law power_law(double factor, double power) {
  detail::require_between("power_law: power", power, -100, 100);
  Law law(factor);
  law.power_ = power;
  return law;
}

/// The energy of matter whose de/dT is capacity T^power.
inline Law heat_capacity(double capacity, double power = 0) {
  if (detail::is_nan(power) || power <= -1) {
    detail::refuse({"heat_capacity: power = ", power,
                    " is not allowed: it must be above -1, or the energy is infinite"});
  }
  return power_law(capacity / (power + 1), power + 1);
}

}  // namespace micromacro::thermal
