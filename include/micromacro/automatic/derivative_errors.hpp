#pragma once

#include "micromacro/automatic/error_bars.hpp"
#include "micromacro/layers/jacobian.hpp"

namespace micromacro::detail {

/// error = max(that of the levels + rounding, what it inherits from its result)
///
/// The errors of the derivatives with respect to one property of one layer. The differences between
/// levels give them as they do those of an answer. Two floors cover what all levels miss alike, and
/// the seeded families of docs/verification.md check them.
class DerivativeErrors {
 public:
  DerivativeErrors(const Levels& levels, const Stack& stack, std::size_t i, Property property,
                   bool is_transient)
      : column(Jacobian::column(i, property)),
        levels_(levels),
        absorption_(Jacobian::column(i, Property::absorption)) {
    const Layer& layer = stack.layers[i];
    const double epsilon = stack.epsilon;
    const double d = layer.thickness;
    const double scattering = d * layer.scattering / epsilon;
    const double absorption = d * layer.absorption * epsilon;
    // The rates at which those two optical depths change, in the order of Property.
    const std::array<std::pair<double, double>, 4> rates{
        {{0, d * epsilon}, {d / epsilon, 0}, {scattering, 0}, {scattering / d, absorption / d}}};
    const auto [scatters, absorbs] = rates.at(static_cast<std::size_t>(property));
    // More scattering takes from each ray what more absorption would, and gives it back. In a thick
    // layer the two nearly cancel. Up to 3.3 roundings were left, from 1e6 to 1e14 mean free paths.
    cancelled_ = (8 * round_off * scatters + levels.rounding * absorbs) / (d * epsilon);
    const double depth = scattering + absorption;
    if (is_transient && property == Property::thickness) {
      // A thicker layer delays the front on each ray, and fronts converge slowly.
      inherited_ = 1 / d;
    } else if (depth > 0 && depth < 0.1) {
      // Every level may miss the grazing rays that collide in so thin a layer. They are a share of
      // its effect that is a few times its depth, and could be all the error of the result.
      inherited_ = (scatters + absorbs) / depth;
      most_share_ = 4 * depth;
    }
  }

  /// Of the derivatives of a curve whose own points have those `errors`. of(jacobian, n, column)
  /// gives point n, which is real or complex.
  [[nodiscard]] std::vector<double> along(
      const std::vector<double>& errors,
      std::invocable<const Jacobian&, Index, Index> auto&& of) const {
    const auto at = [&](std::size_t level, Index n) {
      return of(*levels_.runs[level]->jacobian, n, column);
    };
    FixedArray<std::vector<double>, 2> differences;
    std::vector<double> sizes;
    std::vector<double> noise;
    for (Index n = 0; n < std::ssize(errors); ++n) {
      sizes.push_back(std::abs(at(0, n)));
      noise.push_back(levels_.rounding * sizes.back() +
                      cancelled_ * std::abs(of(*levels_.runs[0]->jacobian, n, absorption_)));
      for (std::size_t k = 1; k < levels_.runs.size(); ++k)
        differences.entries[k - 1].push_back(std::abs(at(k - 1, n) - at(k, n)));
    }
    const std::vector scales(sizes.size(), 1.0);
    Convergence list(std::move(differences[0]), differences[1], sizes, scales, levels_.most_gain);
    list.spread(fade_along(sizes.size()), sizes.size());
    list.raise_to(levels_.least_share, sizes);
    std::vector<double> found = list.errors(noise);
    for (std::size_t n = 0; n < found.size(); ++n) {
      const double floor = inherited_ * errors[n];
      found[n] = std::max(found[n], most_share_ ? std::min(floor, *most_share_ * sizes[n]) : floor);
    }
    return found;
  }

  Index column;

 private:
  const Levels& levels_;
  Index absorption_;
  double cancelled_ = 0;              // the rounding, over the derivative in the absorption
  double inherited_ = 0;              // the least error, over that of the result
  std::optional<double> most_share_;  // of the derivative, that this may be
};

}  // namespace micromacro::detail
