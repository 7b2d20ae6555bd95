#pragma once

#include "micromacro/core/subnormals.hpp"
#include "micromacro/layers/adding.hpp"
#include "micromacro/layers/adjoint.hpp"

namespace micromacro::detail {

/// Gives the Readings of a slab that has been solved, but for the derivatives.
template <RealOrComplex Scalar>
void read_values(const RaySlab& slab, const Adding<Scalar>& solved, Buffer<Scalar>& values) {
  const Readings& at = slab.readings;
  const Rays& rays = slab.rays;
  const Index n = rays.count();
  values.resize(static_cast<std::size_t>(at.size));
  const auto sum = [](const Buffer<double>& weights, const Panel<Scalar>& psi, Index first,
                      Index end) {
    Scalar total = 0;
    for (Index j = first; j < end; ++j) total += weights[j] * psi(j, 0);
    return total;
  };
  const Index last = slab.sublayers() - 1;
  for (Index k = 0; k <= last; ++k) values[Readings::content + k] = solved.content(k);
  for (Index face = 0; face < 2 * (last + 2); ++face) {
    const Index k = std::min(face / 2, last);
    const Panel<Scalar> psi = solved.on_face(k, face / 2 > last ? 1 : 0, face % 2 == 0 ? 0 : 1);
    values[at.faces + face] = sum(rays.roots, psi, 0, rays.weighted);
  }
  for (int side = 0; side < 2; ++side) {
    const Panel<Scalar> psi = solved.on_face(side * last, side, 1 - side);
    const Buffer<double> passing = slab.leaving(side);
    for (Index j = 0; j < n; ++j) values[at.arriving + side * n + j] = psi(j, 0);
    values[at.leaving + side] = sum(passing, psi, 0, rays.weighted);
    values[at.beams_leaving + side] = sum(passing, psi, rays.first_beam, n);
  }
  for (Index k = 0; k <= last && solved.has_profile(); ++k) {
    const Buffer<double>& density = rays.medium(k).density;
    for (Index p = slab.subdivision.parts[k].first_point; p <= slab.subdivision.parts[k].last_point;
         ++p) {
      values[at.density + p] = values[at.beam_density + p] = 0;
      for (int way = 0; way < 2; ++way) {
        const Panel<Scalar> psi = solved.at_point(p, way);
        values[at.density + p] += sum(density, psi, 0, rays.weighted);
        values[at.beam_density + p] += sum(density, psi, rays.first_beam, n);
        values[at.flows[way] + p] = sum(rays.roots, psi, 0, rays.weighted);
        for (Index j = 0; j < n; ++j) values[at.rays_at + (2 * p + way) * n + j] = psi(j, 0);
      }
    }
  }
}

/// Solves a slab that has been factored, and gives its Readings. It keeps its memory between calls.
template <RealOrComplex Scalar>
class Reader {
 public:
  /// The result holds until the next call.
  const Buffer<Scalar>& operator()(const RaySlab& slab, Adding<Scalar>& factored,
                                   const std::vector<Drive>& drives) {
    factored.solve(drives);
    read_values(slab, factored, values_);
    if (slab.resolution.varied) differentiate(slab, factored);
    return values_;
  }

 private:
  static void gather(const Adding<Scalar>& solved, Index k, Entering<Scalar>& entering) {
    const Index n = solved.response(k).size();
    entering.source = solved.source(k);
    for (const int end : {0, 1}) {
      Buffer<Scalar>& psi = end == 0 ? entering.left : entering.right;
      psi.resize(static_cast<std::size_t>(n));
      for (Index j = 0; j < n; ++j) psi[j] = solved.on_face(k, end, end)(j, 0);
    }
  }

  void differentiate(const RaySlab& slab, Adding<Scalar>& solved) {
    const FlushSubnormals mode;
    const Readings& at = slab.readings;
    std::fill(&values_[at.derivatives], &values_[at.density], 0);
    forward_.resize(static_cast<std::size_t>(slab.sublayers()));
    for (Index k = 0; k < slab.sublayers(); ++k) gather(solved, k, forward_[k]);
    for (int side = 0; side < 2; ++side) {
      if (!slab.resolution.varied.walls[side]) continue;
      Buffer<double> weights = slab.leaving(side);
      const bool is_in_time = slab.resolution.frequencies > 0;
      std::fill(weights.begin() + slab.rays.weighted,
                is_in_time ? weights.end() : weights.begin() + slab.rays.first_beam, 0);
      solved.solve_adjoint(side, weights);
      for (Index k = 0; k < slab.sublayers(); ++k) {
        if (slab.is_varied(k)) add_sublayer(slab, solved, k, side);
      }
      values_[at.density - 2 + side] = solved.z() * values_[at.leaving + side];
    }
  }

  /// A sublayer's response depends on its cross sections only by their products with its thickness.
  void add_sublayer(const RaySlab& slab, const Adding<Scalar>& solved, Index k, int side) {
    const Response<Scalar>& layer = solved.response(k);
    gather(solved, k, backward_);
    adjoint_.run(layer, forward_[k], backward_, slab.by_scattering[k].strengths.count());
    const double d = layer.thickness;
    const auto derivative = [&](Property property) -> Scalar& {
      const Index place = Varied::properties * k + static_cast<Index>(property);
      return values_[slab.readings.derivatives + 2 * place + side];
    };
    derivative(Property::absorption) = d * adjoint_.by_depth;
    derivative(Property::scattering) = d * adjoint_.along(slab.by_scattering[k]);
    derivative(Property::anisotropy) = d * adjoint_.along(slab.by_anisotropy[k]);
    derivative(Property::thickness) =
        adjoint_.along(slab.scattering[k]) +
        (layer.loss * adjoint_.by_depth + forward_[k].source * adjoint_.by_source) / d;
  }

  Buffer<Scalar> values_;
  Buffer<Entering<Scalar>> forward_;
  Entering<Scalar> backward_;
  Adjoint<Scalar> adjoint_;
};

}  // namespace micromacro::detail
