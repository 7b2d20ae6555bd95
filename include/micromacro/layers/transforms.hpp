#pragma once

#include <functional>

#include "micromacro/layers/doubling.hpp"
#include "micromacro/layers/reader.hpp"

// The results of a slab at values z of the Laplace variable, where Sigma_a + z / c takes the place
// of Sigma_a. The steady state is z = 0, and a frequency f is z = 2 pi i f.
namespace micromacro::detail {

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
  Transforms(const RaySlab& slab, bool with_profile, bool is_read = true) {
    // Many sublayers fill the lanes by themselves, and take less memory so.
    const int copies = slab.sublayers() > Index{4} * lane_count ? 1 : lane_count;
    for (int n = 0; n < copies; ++n) slabs_.emplace_back(slab, with_profile, is_read);
  }

  /// Calls visit(place, the slab factored there, whether it is subcritical) for each z. Returns
  /// false if it was stopped.
  bool for_each(const Buffer<Scalar>& z, std::invocable<Index, Adding<Scalar>&, bool> auto&& visit,
                const std::function<bool()>& should_stop = {}) {
    for (std::size_t first = 0; first < z.size(); first += slabs_.size()) {
      if (should_stop && should_stop()) return false;
      const std::size_t count = std::min(slabs_.size(), z.size() - first);
      const std::vector<bool> fine =
          factor_all<Scalar>(slabs_, {z.data() + first, count}, doubling_);
      for (std::size_t n = 0; n < count; ++n)
        visit(static_cast<Index>(first + n), slabs_[n], fine[n]);
    }
    return true;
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
  Transforms<double> trials(slab, false, false);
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
