#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "micromacro/model/solution.hpp"

namespace micromacro {
namespace detail {

/// f = rho(x) + f(x, v) + epsilon g(x, v), of which any may be missing; or an earlier solution.
struct InitialParts {
  double constant = 0;
  Layers layers = {};  // of rho
  std::function<double(double)> rho = {};
  std::function<double(double, double)> f = {};
  std::function<double(double, double)> g = {};
  std::optional<Solution> solution = {};
};

}  // namespace detail

/// f(x, v) at the start, given as a number, f(x), f(x, v), micro_macro(rho, g) or a Solution.
///
/// A Solution may have another mesh, order and epsilon, but must have the same ordinates.
class Initial {
 public:
  Initial(double value) : parts_{.constant = value} {}
  template <RealFunction<double> F>
  Initial(F f)
      : parts_{.layers = detail::Layers(detail::interfaces_of(f)),
               .rho = detail::callable("initial", std::move(f))} {}
  template <RealFunction<double, double> F>
  Initial(F f) : parts_{.f = detail::callable("initial", std::move(f))} {}
  Initial(Solution solution) : parts_{.solution = std::move(solution)} {}
  explicit Initial(detail::InitialParts parts) : parts_(std::move(parts)) {}

  template <detail::OtherFunction<1, 2> F>
  Initial(F /*function*/) {
    static_assert(
        detail::never<F>,
        "initial data must be a number, f(x), f(x, v), micro_macro(rho, g) or a Solution");
  }

  /// For the library's own use.
  friend const detail::InitialParts& parts_of(const Initial& initial) { return initial.parts_; }

 private:
  detail::InitialParts parts_;
};

/// f = rho(x) + epsilon g(x, v). Give it so when epsilon is small, since f would lose the digits of
/// g. If <g> is not zero, it moves into rho.
template <RealFunction<double> Rho, RealFunction<double, double> G>
Initial micro_macro(Rho rho, G g) {
  return Initial(detail::InitialParts{.layers = detail::Layers(detail::interfaces_of(rho)),
                                      .rho = detail::callable("initial rho", std::move(rho)),
                                      .g = detail::callable("initial g", std::move(g))});
}

}  // namespace micromacro
