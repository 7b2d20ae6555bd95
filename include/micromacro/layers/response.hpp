#pragma once

#include "micromacro/core/panel.hpp"
#include "micromacro/layers/scattering.hpp"

namespace micromacro::detail {

/// leaving = r psi + t psi' + source path,    integral of rho = path . (psi + psi') + source own
///
/// A uniform sublayer whose response is wanted, and where to put that. psi enters on the same side
/// and psi' on the other. Its lengths are in units of its thickness.
template <RealOrComplex Scalar>
struct Response {
  const Rays* rays;
  const Medium* medium;
  const RayScattering* scattering;
  double thickness;
  Scalar loss;  // (Sigma_a + z / c) thickness
  int doublings;
  /// The columns of r, of t and of `path`; and `own`.
  Panel<Scalar> matrices;
  Scalar own = 0;
  /// For the profile, what finds the middle of each of the first `scales` of the whole, a half, a
  /// quarter and so on: the columns of (1 - r)^-1 (t, path) and of (1 + r)^-1 t of their halves.
  /// For an Adjoint they go on past the doublings. The next has 1 - Z and (1/2 + p/12) path of the
  /// start, for each parity, and the last has its E and its path.
  int scales = 0;
  Panel<Scalar> halves = {};
  /// False if the flux would grow without bound in it, as it may where a real z is negative.
  bool is_subcritical = true;
  /// By what correct_beam() has scaled each beam; 0 if it has not.
  FixedArray<double, 2> corrections{};

  [[nodiscard]] Index size() const { return rays->count(); }
  [[nodiscard]] Scalar depth() const { return loss + scattering->rate * thickness; }
  [[nodiscard]] Panel<Scalar> halves_at(int scale) const {
    return halves.from(scale * (2 * size() + 1));
  }
};

/// The doublings after which the start is good to that tolerance. It has the true modes, and gets
/// exp(-y) of each wrong by y^5 exp(-y) / 720 over the fourth power of the number of parts.
template <RealOrComplex Scalar>
int doublings_for(const Response<Scalar>& layer, double tolerance) {
  const Medium& medium = *layer.medium;
  const double depth = std::abs(layer.depth());
  const Scalar transport = layer.loss + layer.scattering->transport * layer.thickness;
  // A mode that oscillates lasts for so many more of its lengths. y^5 exp(-y) is at most 1.85^5.
  const double turns = 1 / std::max(std::real(transport) / (std::abs(transport) + 1e-300), 1e-9);
  const auto error = [](double y) { return y * y * y * y * y / 720; };
  const double worst = 1.85 * turns;
  const double cosine = std::clamp(depth / worst, medium.flattest, 1.0);
  // The slowest mode keeps its relative digits until it underflows.
  const double decay = std::min(depth, std::sqrt(3 * std::abs(layer.loss) * std::abs(transport)));
  const double kept = decay < 1300 * turns ? decay : 0;
  const double whole =
      std::max({error(std::min(depth / medium.flattest_extra, worst)),
                error(std::min(depth / cosine, worst)) * std::min(1.0, 4 * cosine * cosine),
                error(kept) / 10});
  // A mode that the start does not resolve must still die away. Beyond 64 of its lengths in the
  // start, or fewer for a fine tolerance, rounding would show.
  const double fastest = depth / medium.flattest;
  const double parts =
      std::max({std::sqrt(std::sqrt(whole / tolerance)),
                std::min(fastest / 2, std::sqrt(fastest * (kept + 20) * turns / 12)),
                fastest / (tolerance < 1e-11 ? 8 : 64)});
  return parts > 1 ? std::ilogb(parts) + 1 : 0;
}

/// (1 - exp(-y)) / y and (exp(-y) - 1 + y) / y^2.
template <RealOrComplex Scalar>
FixedArray<Scalar, 2> escape_factors(Scalar y) {
  if (std::abs(y) > 0.5) {
    const Scalar first = (1.0 - std::exp(-y)) / y;
    return {first, (1.0 - first) / y};
  }
  Scalar series = 1;
  for (int k = 17; k > 2; --k) series = 1.0 - y * series / static_cast<double>(k);
  return {1.0 - y * series / 2.0, series / 2.0};
}

/// A sublayer that does not scatter only attenuates each ray.
template <RealOrComplex Scalar>
void attenuate(Response<Scalar>& layer) {
  const Index n = layer.size();
  layer.own = 0;
  for (Index j = 0; j < n; ++j) {
    const double density = layer.medium->density[j];
    const Scalar depth = layer.loss * layer.medium->secant[j];
    const FixedArray<Scalar, 2> factors = escape_factors(depth);
    layer.matrices.set(j, n + j, std::exp(-depth));
    layer.matrices.set(j, 2 * n, density * factors[0]);
    layer.own += 2 * density * density * factors[1];
    for (int scale = 0; scale < layer.scales; ++scale) {
      const double half = std::ldexp(0.5, -scale);
      for (const Index column : {j, n + 1 + j})
        layer.halves_at(scale).set(j, column, std::exp(-half * depth));
      layer.halves_at(scale).set(j, n, half * density * escape_factors(half * depth)[0]);
    }
  }
}

/// Gives a beam its exact attenuation, and scales what it scatters so that nothing is lost.
inline void correct_beam(Response<double>& layer, Index beam) {
  const Index n = layer.size();
  const Panel<double> r = layer.matrices;
  const Panel<double> t = r.from(n);
  const Buffer<double>& roots = layer.rays->roots;
  const double depth = layer.depth() * layer.medium->secant[beam];
  double collided = layer.loss * t(beam, n);
  for (Index i = 0; i < layer.rays->weighted; ++i) collided += roots[i] * (r(i, beam) + t(i, beam));
  if (!(collided > 0)) return;
  const double factor = -roots[beam] * std::expm1(-depth) / collided;
  layer.corrections[beam - layer.rays->first_beam] = factor;
  for (const Panel<double>& matrix : {r, t}) {
    for (Index i = 0; i < n; ++i) {
      matrix.set(i, beam, factor * matrix(i, beam));
      matrix.set(beam, i, matrix(i, beam));
    }
  }
  t.set(beam, n, factor * t(beam, n));
  r.set(beam, beam, 0);
  t.set(beam, beam, std::exp(-depth));
}

}  // namespace micromacro::detail
