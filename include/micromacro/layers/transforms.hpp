#pragma once

#include "micromacro/core/subnormals.hpp"
#include "micromacro/layers/adding.hpp"
#include "micromacro/layers/doubling.hpp"

// The results of a slab at values z of the Laplace variable, where Sigma_a + z / c takes the place
// of Sigma_a. The steady state is z = 0, and a frequency f is z = 2 pi i f.
namespace micromacro::detail {

/// Gives the Readings of a slab that has been solved.
template <RealOrComplex Scalar>
void read(const RaySlab& slab, const Adding<Scalar>& solved, Buffer<Scalar>& values) {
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
    Buffer<double> passing = rays.roots;
    for (Index j = 0; j < n; ++j) {
      if (slab.slab.is_open(side)) passing[j] *= slab.passing(side * (last + 1), j);
      values[at.arriving + side * n + j] = psi(j, 0);
    }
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

/// Factors each slab at its z. Their sublayers share the lanes, and no result depends on which do.
/// Returns whether each is subcritical.
template <RealOrComplex Scalar>
std::vector<bool> factor_all(std::span<Adding<Scalar>> slabs, std::span<const Scalar> z,
                             Doubling<Scalar>& doubling) {
  const FlushSubnormals mode;
  std::vector<Response<Scalar>*> wanted;
  for (std::size_t n = 0; n < z.size(); ++n) slabs[n].begin(z[n], wanted);
  doubling.respond(wanted);
  std::vector<bool> are_subcritical;
  for (std::size_t n = 0; n < z.size(); ++n) are_subcritical.push_back(slabs[n].factor());
  return are_subcritical;
}

/// One slab at many z.
template <RealOrComplex Scalar>
class Transforms {
 public:
  Transforms(const RaySlab& slab, bool with_profile) {
    // Many sublayers fill the lanes by themselves, and take less memory so.
    const int copies = slab.sublayers() > Index{4} * lane_count ? 1 : lane_count;
    for (int n = 0; n < copies; ++n) slabs_.emplace_back(slab, with_profile);
  }

  /// Calls visit(place, the slab factored there, whether it is subcritical) for each z.
  void for_each(const Buffer<Scalar>& z,
                std::invocable<Index, Adding<Scalar>&, bool> auto&& visit) {
    for (std::size_t first = 0; first < z.size(); first += slabs_.size()) {
      const std::size_t count = std::min(slabs_.size(), z.size() - first);
      const std::vector<bool> fine =
          factor_all<Scalar>(slabs_, {z.data() + first, count}, doubling_);
      for (std::size_t n = 0; n < count; ++n)
        visit(static_cast<Index>(first + n), slabs_[n], fine[n]);
    }
  }

 private:
  std::vector<Adding<Scalar>> slabs_;
  Doubling<Scalar> doubling_;
};

/// A rate at which every result dies away in the end, within about 1 / `duration` of the slowest.
/// That is where the slab turns critical as z goes down from 0. It is 0 if that is too slow to
/// tell.
inline double decay_rate(const RaySlab& slab, double duration) {
  // exp(-700) is near the least double. In a clear layer a grazing ray may gain exp(30).
  double high = 700 / duration;
  for (Index k = 0; k < slab.sublayers(); ++k) {
    const Sublayer& part = slab.slab.sublayers[k];
    const double rate = part.scattering > 0 ? slab.scattering[k].rate
                                            : 30 * slab.rays.medium(k).flattest / part.thickness;
    high = std::min(high, (part.absorption + rate) / part.slowness);
  }
  double low = 0;
  Transforms<double> trials(slab, false);
  while ((high - low) * duration > 1) {
    constexpr Index count = 4;
    const double step = (high - low) / (count + 1);
    Buffer<double> z;
    for (Index n = 1; n <= count; ++n) z.push_back(-low - static_cast<double>(n) * step);
    bool holds = true;
    trials.for_each(z, [&](Index n, Adding<double>& /*slab*/, bool is_subcritical) {
      holds &= is_subcritical;
      if (holds) low = -z[n];
    });
    high = low + step;
  }
  return low;
}

}  // namespace micromacro::detail
